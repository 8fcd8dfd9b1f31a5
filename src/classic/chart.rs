//! The table of prime implicants (Quine 1952; McCluskey 1956): which of them cover each true point.

use hashbrown::HashSet;

use super::absorption::Dnf;
use super::consensus::add_products;
use super::effort::{Effort, Halt};
use super::term::Term;
use crate::problem::{Lit, Var};

/// Up to this many variables the table has a row for each point, as in a book.
const MAX_TABULATED: usize = 6;

pub(crate) struct ChartRow {
    /// The points.
    pub(crate) points: Term,
    /// The places of the prime implicants that cover them, in order.
    pub(crate) primes: Vec<usize>,
}

/// Rows such that what covers them covers every point of the primes that is no don't-care.
pub(crate) fn chart(
    primes: &[Term],
    dont_cares: &[Term],
    (named, variables): (&[Var], usize),
    effort: &mut Effort<'_>,
) -> Result<Vec<ChartRow>, Halt> {
    if named.len() <= MAX_TABULATED {
        let row = |number: usize| {
            let bits =
                named.iter().rev().enumerate().map(|(bit, var)| var.lit(number >> bit & 1 == 1));
            let points = Term::of(bits, variables);
            let primes: Vec<_> =
                (0..primes.len()).filter(|&one| primes[one].absorbs(&points)).collect();
            let matters =
                !primes.is_empty() && !dont_cares.iter().any(|term| term.absorbs(&points));
            matters.then_some(ChartRow { points, primes })
        };
        return Ok((0..1 << named.len()).filter_map(row).collect());
    }
    let (mut rows, mut known, mut held) = (Vec::new(), HashSet::new(), 0);
    let terms: Vec<&Term> = primes.iter().chain(dont_cares).collect();
    for own in 0..primes.len() {
        for row in hardest_rows(own, &terms, primes.len(), effort)? {
            if known.insert(row.primes.clone()) {
                held += 1 + row.primes.len() / 8;
                effort.hold(held)?;
                rows.push(row);
            }
        }
    }
    Ok(rows)
}

/// The points of one prime that the fewest others cover, apart from those of an earlier prime. `terms` has
/// the primes, and then the don't-cares.
fn hardest_rows(
    own: usize,
    terms: &[&Term],
    primes: usize,
    effort: &mut Effort<'_>,
) -> Result<Vec<ChartRow>, Halt> {
    let mut rows: Vec<ChartRow> = Vec::new();
    let mut open = vec![(terms[own].clone(), (0..terms.len()).collect::<Vec<_>>())];
    while let Some((mut cube, mut meeting)) = open.pop() {
        effort.spend(100 + (meeting.len() + rows.len()) * (4 + cube.words()))?;
        meeting.retain(|&one| !terms[one].opposes(&cube));
        let (around, across): (Vec<usize>, Vec<usize>) =
            meeting.iter().partition(|&&one| terms[one].absorbs(&cube));
        let is_easier =
            |row: &ChartRow| row.primes.iter().all(|one| around.binary_search(one).is_ok());
        if around.iter().any(|&one| one < own || one >= primes) || rows.iter().any(is_easier) {
            continue;
        }
        let mut lits: Vec<Lit> = across
            .iter()
            .flat_map(|&one| terms[one].lits())
            .filter(|&lit| !cube.contains(lit))
            .collect();
        effort.spend(10 * lits.len())?;
        lits.sort_unstable();
        let of_variables = || lits.chunk_by(|a, b| a.var() == b.var());
        // Going against a literal that has no opposite leaves terms behind, and meets no new one.
        let unate: Vec<Lit> =
            of_variables().filter(|all| all.first() == all.last()).map(|all| all[0]).collect();
        match of_variables().max_by_key(|all| all.len()) {
            None => rows.push(ChartRow { points: cube, primes: around }),
            Some(all) if unate.is_empty() => open.extend([all[0], !all[0]].map(|lit| {
                let mut half = cube.clone();
                half.insert(lit);
                (half, meeting.clone())
            })),
            Some(_) => {
                unate.into_iter().for_each(|lit| cube.insert(!lit));
                open.push((cube, meeting));
            }
        }
    }
    Ok(rows)
}

/// Multiplies the rows out, each as a disjunction of its primes (Petrick 1956). Returns, after each
/// row, the sets of primes that cover the rows so far, and have none to spare.
pub(crate) fn multiply_rows(
    rows: &[&[usize]],
    primes: usize,
    effort: &mut Effort<'_>,
) -> Result<Vec<Vec<Vec<usize>>>, Halt> {
    let (mut covers, mut products) = (vec![Term::one(primes)], Vec::new());
    for row in rows {
        let choices: Vec<Term> =
            row.iter().map(|&one| Term::of([Var::new(one).into()], primes)).collect();
        let mut product = Dnf::zero(primes);
        add_products(&covers, &choices, &mut product, effort)?;
        covers = product.terms().cloned().collect();
        products.push(
            covers
                .iter()
                .map(|cover| cover.lits().map(|lit| lit.var().index()).collect())
                .collect(),
        );
    }
    Ok(products)
}
