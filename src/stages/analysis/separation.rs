//! The lightest weights that part true points from false ones, as an exact linear program.
//!
//! It is the lexicographic dual simplex method, which ends whichever violated row it is given next. So
//! rows can be found one at a time. The unknowns are the weights and the bound, each as a difference
//! of two numbers that are not negative.

use crate::problem::Number;

/// A point, and the function's value there.
pub(super) type Example = (Vec<bool>, bool);

pub(super) struct Separation {
    /// The total weight, and then the two parts of each weight and of the bound.
    vertex: Vec<Number>,
    /// How that changes with the slack of each tight row. The row is an example's, or else a sign's.
    edges: Vec<(Vec<Number>, Option<Example>)>,
}

/// By how much a true point outweighs the bound, or the bound a false one.
fn lead((point, value): &Example, unknowns: &[Number]) -> Number {
    let of = |place: usize| &unknowns[2 * place + 1] - &unknowns[2 * place + 2];
    let lead = (0..point.len())
        .filter(|&place| point[place])
        .fold(-of(point.len()), |sum, place| sum + of(place));
    if *value { lead } else { -lead }
}

fn add_multiple(vector: &mut [Number], factor: &Number, other: &[Number]) {
    let pairs = vector.iter_mut().zip(other).filter(|(_, entry)| !entry.is_zero());
    pairs.for_each(|(sum, entry)| *sum += &(factor * entry));
}

impl Separation {
    pub(super) fn new(variables: usize) -> Self {
        let vertex = vec![Number::ZERO; 2 * variables + 3];
        let edge = |unknown: usize| {
            let mut edge = vertex.clone();
            (edge[0], edge[unknown]) = (u8::from(unknown <= 2 * variables).into(), Number::ONE);
            (edge, None)
        };
        Self { edges: (1..vertex.len()).map(edge).collect(), vertex }
    }

    /// The weights, and then the bound.
    pub(super) fn solution(&self) -> Vec<Number> {
        self.vertex[1..].chunks(2).map(|parts| &parts[0] - &parts[1]).collect()
    }

    /// Positive where the example is violated. A false point must stay 1 below the bound.
    pub(super) fn shortfall(&self, example: &Example) -> Number {
        Number::from(u8::from(!example.1)) - lead(example, &self.vertex)
    }

    /// Meets a violated example. If nothing can, returns examples with multipliers, under which the true
    /// points add up to the same as the false ones.
    pub(super) fn meet(&mut self, example: Example) -> Result<(), Vec<(Number, Example)>> {
        let slopes = self.edges.iter().map(|(edge, _)| lead(&example, edge)).collect();
        let shortfall = self.shortfall(&example);
        self.pivot(slopes, shortfall, Some(example))?;
        while let Some(unknown) = self.vertex.iter().skip(1).position(Number::is_negative) {
            let slopes = self.edges.iter().map(|(edge, _)| edge[unknown + 1].clone()).collect();
            self.pivot(slopes, -&self.vertex[unknown + 1], None)?;
        }
        Ok(())
    }

    fn pivot(
        &mut self,
        slopes: Vec<Number>,
        shortfall: Number,
        row: Option<Example>,
    ) -> Result<(), Vec<(Number, Example)>> {
        let scaled = |column: usize| {
            let slope = &slopes[column];
            self.edges[column]
                .0
                .iter()
                .map(move |entry| entry.checked_div(slope).unwrap_or_default())
        };
        let rising = (0..slopes.len()).filter(|&column| slopes[column] > Number::ZERO);
        let Some(column) = rising.min_by(|&a, &b| scaled(a).cmp(scaled(b))) else {
            let tight = self.edges.iter().zip(&slopes).filter(|(_, slope)| !slope.is_zero());
            let tight = tight.filter_map(|((_, example), slope)| Some((-slope, example.clone()?)));
            return Err(tight.chain(row.map(|example| (Number::ONE, example))).collect());
        };
        let edge: Vec<Number> = scaled(column).collect();
        add_multiple(&mut self.vertex, &shortfall, &edge);
        for ((other, _), slope) in
            self.edges.iter_mut().zip(&slopes).filter(|(_, slope)| !slope.is_zero())
        {
            add_multiple(other, &-slope, &edge);
        }
        self.edges[column] = (edge, row);
        Ok(())
    }
}
