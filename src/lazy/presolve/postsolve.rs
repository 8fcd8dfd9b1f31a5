//! The postsolve stack: the way back from the problem that is searched to the one that was posed.
//!
//! Each step turns an *old* problem into a *new* one, such that every solution of the new problem
//! gives one of the old. So what is true in all old solutions, such as a learned clause, stays true
//! afterwards. That holds even where the step throws solutions away, as a dual reduction does.

pub(crate) use crate::canonical::Image;
use crate::problem::{Lit, Number};

/// The defaults are those of a step that leaves the variables and the cost as they are.
pub(crate) trait Step: Send {
    /// The old solution that a new one stands for; `None` if the new one misses the [`Self::goal`].
    fn restore(&self, values: Vec<bool>) -> Option<Vec<bool>>;

    /// A new point that is near an old one. It need not be a solution.
    fn project(&self, values: Vec<bool>) -> Vec<bool> {
        values
    }

    /// What gives an old literal its value in [`Self::restore`]; `None` if no single literal does.
    fn image(&self, lit: Lit) -> Option<Image> {
        Some(Image::Literal(lit))
    }

    /// If the step has given a decision problem a cost: its solutions are those that cost less than this.
    fn goal(&self) -> Option<&Number> {
        None
    }
}

/// The steps so far, oldest first.
#[derive(Default)]
pub(crate) struct Postsolve(Vec<Box<dyn Step>>);

impl Postsolve {
    pub(crate) fn push(&mut self, step: impl Step + 'static) {
        self.0.push(Box::new(step));
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn restore(&self, values: Vec<bool>) -> Option<Vec<bool>> {
        self.0.iter().rev().try_fold(values, |values, step| step.restore(values))
    }

    pub(crate) fn project(&self, values: Vec<bool>) -> Vec<bool> {
        self.0.iter().fold(values, |values, step| step.project(values))
    }

    pub(crate) fn goal(&self) -> Option<&Number> {
        self.0.iter().find_map(|step| step.goal())
    }

    /// What has become of a literal of the problem as it was when the stack had this depth.
    pub(crate) fn image(&self, depth: usize, lit: Lit) -> Option<Image> {
        self.0[depth..].iter().try_fold(Image::Literal(lit), |image, step| match image {
            Image::Literal(lit) => step.image(lit),
            constant => Some(constant),
        })
    }

    /// A clause from that depth, over the newest variables. `None` if it has become trivial, or
    /// has lost a variable to elimination. An empty result says that no solution is left.
    pub(crate) fn carry(&self, depth: usize, clause: &[Lit]) -> Option<Vec<Lit>> {
        let mut lits = Vec::with_capacity(clause.len());
        for &lit in clause {
            match self.image(depth, lit)? {
                Image::Constant(true) => return None,
                Image::Constant(false) => {}
                Image::Literal(lit) => lits.push(lit),
            }
        }
        lits.sort_unstable();
        lits.dedup();
        lits.windows(2).all(|pair| pair[0] != !pair[1]).then_some(lits)
    }
}
