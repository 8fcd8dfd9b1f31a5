//! Tasks and reports, and their bytes. Only one build of the crate reads what it has written.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use crate::engine::{Account, Division, Duty, LearnedRow, Order, Restart, Subtree};
use crate::problem::{Assignment, Flat, Lit, Monomial, Number};
use crate::solve::SolveError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Task {
    /// Each worker has another, and draws its seed from it.
    pub(super) worker: u64,
    /// Those that the worker has yet to take.
    pub(super) restarts: Vec<Restart>,
    /// That of the presolved problem which the order's literals are of. There are none before it is known.
    pub(super) fingerprint: Option<u64>,
    pub(super) order: Order,
    /// The best solution of all reports. Subtrees and rows rest on it.
    pub(super) best: Option<Assignment>,
}

impl Task {
    pub(super) fn seed_from(&self, common: u64) -> u64 {
        common.wrapping_add(1000 * self.worker)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Report {
    /// `None` from a worker that has ended.
    pub(super) account: Option<Account>,
    /// How many it has taken.
    pub(super) restarts: usize,
    /// Only one that beats the task's.
    pub(super) solution: Option<Assignment>,
    /// On the cost of the whole problem.
    pub(super) bound: Option<Number>,
    /// Whether nothing beats the better of this solution and the task's.
    pub(super) is_proved: bool,
}

/// Writes and reads the messages about one problem.
#[derive(Clone, Copy)]
pub(super) struct Envelope {
    mark: u64,
}

impl Envelope {
    pub(super) fn of(problem: &Flat) -> Self {
        let mut hasher = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), problem.variables().len()).hash(&mut hasher);
        let add = |term: Monomial<'_>, hasher: &mut DefaultHasher| {
            (term.coefficient, term.factors).hash(hasher);
        };
        for row in problem.constraints() {
            row.monomials().for_each(|term| add(term, &mut hasher));
            (row.relation(), row.right_side(), row.weight()).hash(&mut hasher);
        }
        for objective in problem.objectives() {
            let parts = objective.expression().parts().iter();
            parts.flat_map(|part| part.monomials()).for_each(|term| add(term, &mut hasher));
        }
        problem.sense().hash(&mut hasher);
        Self { mark: hasher.finish() }
    }

    pub(super) fn seal(self, message: &impl Wire) -> Vec<u8> {
        let mut bytes = Vec::new();
        message.write(&mut bytes);
        let checksum = self.checksum(&bytes);
        bytes.extend(checksum);
        bytes
    }

    pub(super) fn open<T: Wire>(self, bytes: &[u8]) -> Result<T, SolveError> {
        let whole = bytes.split_last_chunk().filter(|(body, end)| self.checksum(body) == **end);
        let message =
            whole.and_then(|(mut body, _)| T::read(&mut body).filter(|_| body.is_empty()));
        message.ok_or(SolveError::Unsupported(
            "a task or report is damaged, or of another problem or version; all machines need the same",
        ))
    }

    fn checksum(self, body: &[u8]) -> [u8; 8] {
        let mut hasher = DefaultHasher::new();
        (self.mark, body).hash(&mut hasher);
        hasher.finish().to_le_bytes()
    }
}

pub(super) trait Wire: Sized {
    fn write(&self, out: &mut Vec<u8>);
    /// Moves `bytes` on past what it has read.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

/// Seven bits in a byte, whose eighth says that more follow.
impl Wire for u64 {
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let digits = bytes.split_off(..=bytes.iter().position(|&byte| byte < 0x80)?)?;
        Some(digits.iter().rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f)))
    }
}

/// A type that is written as another.
macro_rules! wire_as {
    ($own:ty, $other:ty, $to:expr, $from:expr) => {
        impl Wire for $own {
            fn write(&self, out: &mut Vec<u8>) {
                let to: fn(&Self) -> $other = $to;
                to(self).write(out);
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                let from: fn($other) -> Option<Self> = $from;
                from(Wire::read(bytes)?)
            }
        }
    };
}

const DUTIES: [Duty; 5] =
    [Duty::Everything, Duty::Proof, Duty::Subtree, Duty::Solutions, Duty::Cores];

wire_as!(usize, u64, |&own| own as u64, |value| value.try_into().ok());
wire_as!(u32, u64, |&own| own.into(), |value| value.try_into().ok());
wire_as!(char, u32, |&own| own.into(), char::from_u32);
wire_as!(bool, u64, |&own| own.into(), |value| Some(value == 1));
wire_as!(Lit, usize, |own| own.code(), |code| Some(Lit::from_code(code)));
wire_as!(Duty, usize, |&own| own as usize, |place| DUTIES.get(place).copied());
wire_as!(Duration, u64, |own| own.as_micros().try_into().unwrap_or(u64::MAX), |micros| Some(
    Duration::from_micros(micros)
));
wire_as!(Number, Vec<char>, |own| own.to_string().chars().collect(), |text| String::from_iter(
    text
)
.parse()
.ok());
wire_as!(Assignment, Vec<bool>, |own| own.values().to_vec(), |values| Some(values.into()));

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        (0..usize::read(bytes)?).map(|_| T::read(bytes)).collect()
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some(if bool::read(bytes)? { Some(T::read(bytes)?) } else { None })
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        Some((A::read(bytes)?, B::read(bytes)?))
    }
}

/// A struct, field after field.
macro_rules! wire_fields {
    ($own:ty: $($field:ident),*) => {
        impl Wire for $own {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$field.write(out);)*
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Wire::read(bytes)?),* })
            }
        }
    };
}

wire_fields!(LearnedRow: terms, degree);
wire_fields!(Subtree: cube, bound);
wire_fields!(Division: cube, open);
wire_fields!(Order: duty, cube, time, pieces, rows, terms_wanted);
wire_fields!(Restart: from, units, symmetry_ticks);
wire_fields!(Account: fingerprint, division, restart, rows);
wire_fields!(Task: worker, restarts, fingerprint, order, best);
wire_fields!(Report: account, restarts, solution, bound, is_proved);
