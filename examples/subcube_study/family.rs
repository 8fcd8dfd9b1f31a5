//! The random problems of section 6 of Masich and Kazakovtsev (2018).

use fastrand::Rng;
use resolvent::{BlackBox, Response};

/// By variable: the coefficients of it alone, with the next one, and with the next two.
type Chain = Vec<[i64; 3]>;

pub(crate) struct Instance {
    objective: Chain,
    constraint: Chain,
    limit: i64,
}

fn value(chain: &Chain, point: &[bool]) -> i64 {
    let window = |(i, coefficients): (usize, &[i64; 3])| {
        coefficients.iter().zip(&point[i..]).take_while(|(_, on)| **on).map(|(c, _)| c).sum::<i64>()
    };
    chain.iter().enumerate().map(window).sum()
}

impl Instance {
    pub(crate) fn new(variables: usize, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let [objective, constraint] =
            [(); 2].map(|()| (0..variables).map(|_| [(); 3].map(|()| rng.i64(0..=20))).collect());
        let point: Vec<bool> = (0..variables).map(|_| rng.u8(..4) == 0).collect();
        Self { limit: value(&constraint, &point), objective, constraint }
    }

    pub(crate) fn variables(&self) -> usize {
        self.objective.len()
    }

    /// The objective, and by how much the constraint is exceeded.
    pub(crate) fn at(&self, point: &[bool]) -> (i64, i64) {
        (value(&self.objective, point), value(&self.constraint, point) - self.limit)
    }

    /// By dynamic programming over the room that is used and the run of ones so far.
    pub(crate) fn optimum(&self) -> i64 {
        let mut best = vec![[Some(0), None, None]; self.limit as usize + 1];
        for var in 0..self.variables() {
            let mut next = vec![[None; 3]; best.len()];
            for (used, run, gain) in (0..best.len())
                .flat_map(|u| (0..3).map(move |r| (u, r)))
                .filter_map(|(u, r)| Some((u, r, best[u][r]?)))
            {
                next[used][0] = next[used][0].max(Some(gain));
                let added =
                    |chain: &Chain| (0..=run).map(|back| chain[var - back][back]).sum::<i64>();
                if let Some(entry) = next.get_mut(used + added(&self.constraint) as usize) {
                    entry[(run + 1).min(2)] =
                        entry[(run + 1).min(2)].max(Some(gain + added(&self.objective)));
                }
            }
            best = next;
        }
        best.into_iter().flatten().flatten().max().unwrap_or(0)
    }
}

impl BlackBox for &Instance {
    fn evaluate(
        &mut self,
        point: &[bool],
    ) -> Result<Response, Box<dyn std::error::Error + Send + Sync>> {
        let (objective, excess) = self.at(point);
        Ok(Response::new(objective.into(), vec![excess.into()]))
    }
}
