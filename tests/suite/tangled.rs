//! Seeded problems that are small enough to enumerate, made of the patterns that simplification
//! looks for and that plain random rows seldom have.

use fastrand::Rng;
use num_bigint::BigInt;

use crate::known::hard;
use crate::oracle::{Model, Row, Sum};
use crate::random::magnitude;

type Lit = (usize, bool);

fn not((var, sign): Lit) -> Lit {
    (var, !sign)
}

fn ones(lits: &[Lit]) -> Sum {
    lits.iter().map(|&lit| (1.into(), vec![lit])).collect()
}

fn clause(lits: &[Lit]) -> Row {
    hard(ones(lits), ">=", 1)
}

fn pairs(lits: &[Lit]) -> impl Iterator<Item = [Lit; 2]> {
    (0..lits.len()).flat_map(move |last| lits[..last].iter().map(move |&lit| [lit, lits[last]]))
}

/// One seed in three has products, and one has soft pairs.
pub(crate) fn tangled_model(seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let (variables, bits) = (rng.usize(8..=12), [2, 4, 9, 40, 100][rng.usize(..5)]);
    let mut rows = Vec::new();
    for _ in 0..rng.usize(2..9) {
        let mut lits: Vec<Lit> =
            rng.choose_multiple(0..variables, 7).into_iter().map(|var| (var, rng.bool())).collect();
        rng.shuffle(&mut lits);
        let (a, b, c) = (lits[0], lits[1], lits[2]);
        let (kind, some) = (rng.u8(..8), &lits[1..rng.usize(3..=7)]);
        match (kind, seed % 3) {
            (0, _) => rows.extend([[not(a), b], [a, not(b)]].map(|lits| clause(&lits))),
            (1, _) => rows.extend([[not(a), b], [a, c]].map(|lits| clause(&lits))),
            (2, _) => rows.extend(pairs(some).map(|lits| clause(&lits))),
            (3, _) => rows.push(hard(ones(some), "=", 1)),
            (4 | 5, 1) => {
                let mut sum: Sum =
                    some.iter().map(|&lit| (rng.i32(-1..4).into(), vec![not(a), lit])).collect();
                sum.push((rng.i32(-4..5).into(), vec![if rng.bool() { a } else { not(a) }]));
                rows.push(hard(sum, [">=", ">", "<=", "<"][rng.usize(..4)], rng.i32(-1..3)));
            }
            (4 | 5, 2) => {
                rows.push(clause(&lits[..3]));
                for pair in lits[..3].iter().flat_map(|&x| [3, 4].map(|at| [not(x), lits[at]])) {
                    let weight = Some(magnitude(&mut rng, bits));
                    rows.extend((rng.u8(..4) > 0).then(|| Row { weight, ..clause(&pair) }));
                }
            }
            _ => {
                let mut sum: Sum =
                    some.iter().map(|&lit| (magnitude(&mut rng, bits), vec![lit])).collect();
                let half: BigInt = sum.iter().map(|term| &term.0).sum::<BigInt>() / 2;
                sum.push((magnitude(&mut rng, bits + 1), vec![a]));
                rows.extend([hard(sum, ">=", half), clause(&[not(a), b])]);
            }
        }
    }
    // A few odd costs among multiples, so that what is left may have a common factor.
    let mut cost =
        |var| (magnitude(&mut rng, bits) * [1, 6, 6, 6, 6][var % 5], vec![(var, rng.bool())]);
    let objective = (!seed.is_multiple_of(7)).then(|| (0..variables).map(&mut cost).collect());
    Model { variables, objective, rows, ..Model::default() }
}
