//! Cutting planes for mixed rows.
//!
//! Floats look for sums of rows that will give a violated cut. The best of these *recipes* are then worked
//! again in exact numbers, so a cut is valid however the floats have erred, and a facet stays a facet.
//!
//! | module | gives |
//! |---|---|
//! | `mir` | the mixed-integer rounding (MIR) of a sum of rows. With variable bounds put in, that includes flow covers |
//! | `aggregation` | sums along the continuous columns, and rows of the tableau, whose MIR is Gomory's cut |
//! | `paths` | flow path inequalities, such as the (l, S) inequalities of lot sizing |
//! | `implications` | implied-bound and clique cuts, from probing |

mod aggregation;
mod implications;
mod mir;
mod paths;
mod rounding;
mod scalar;
mod site;

use std::rc::Rc;

use fastrand::Rng;
pub(super) use implications::Implications;
use scalar::{Sum, whole_multipliers};
use site::Site;

use super::kernel::Kernel;
use super::model::{Model, Row};
use super::relaxation::Relaxation;
use crate::canonical::MipRow;
use crate::lists::Lists;
use crate::problem::{LOWER, Number};
use crate::simplex::Entry;
use crate::sorting::CompactSort;
use crate::technique::{Technique, Techniques};

/// A cut must lie this far beyond the point.
const LEAST_EFFICACY: f64 = 1e-5;
/// Of two cuts whose cosine is above this, only the better is taken in one round.
const MAX_PARALLELISM: f64 = 0.8;
/// A cut that has not been violated in so many looks leaves the pool.
const MAX_POOL_AGE: u32 = 30;

/// How a cut is to be made of rows, each with its multiplier.
#[derive(Clone)]
enum Recipe {
    Mir(Vec<Entry>),
    /// The rows are a path, and only its whole sum counts if it is a dicut.
    Path {
        rows: Vec<Entry>,
        is_dicut: bool,
    },
}

pub(super) struct Separator {
    model: Rc<Model>,
    /// By column, the model's rows that have it, each with its coefficient.
    columns: Lists<Entry>,
    pub(super) implications: Implications,
    /// Cuts that are not in the relaxation, each with its age.
    pool: Vec<(Rc<Row>, u32)>,
    recipes: Vec<(f64, Recipe)>,
    techniques: Techniques,
    rng: Rng,
    pub(super) ticks: u64,
}

impl Separator {
    pub(super) fn new(model: Rc<Model>, techniques: Techniques, seed: u64) -> Self {
        let columns = Lists::new(model.columns.len(), (0, 0.0), |lists| {
            for (index, row) in (0..).zip(&model.rows) {
                row.entries
                    .iter()
                    .for_each(|&(column, weight)| lists.push(column as usize, (index, weight)));
            }
        });
        let (implications, rng) = (Implications::new(model.columns.len()), Rng::with_seed(seed));
        Self {
            model,
            columns,
            implications,
            pool: Vec::new(),
            recipes: Vec::new(),
            techniques,
            rng,
            ticks: 0,
        }
    }

    pub(super) fn keep(&mut self, cuts: Vec<Rc<Row>>) {
        self.pool.extend(cuts.into_iter().map(|cut| (cut, 0)));
    }

    /// Puts new cuts into the pool, at most about `most`, for about so many ticks. They hold at level 0.
    pub(super) fn separate(
        &mut self,
        lp: &mut Relaxation,
        kernel: &Kernel,
        most: usize,
        allowance: u64,
    ) {
        let site = Site::new(&self.model, (lp, kernel), &self.implications);
        self.ticks += 30 * site.values.len() as u64 + 4 * self.model.size as u64;
        let mut sums = [(); 3].map(|()| Sum::new(site.values.len()));
        if self.techniques.has(Technique::MirCuts) {
            self.aggregate(&site, &mut sums, self.ticks + allowance);
        }
        if self.techniques.has(Technique::PathCuts) {
            self.follow_paths(&site, &mut sums, self.ticks + allowance);
        }
        if self.techniques.has(Technique::GomoryCuts) && kernel.level() == 0 {
            self.round_tableau(&site, lp, &mut sums, self.ticks + allowance);
        }
        let mut recipes = std::mem::take(&mut self.recipes);
        recipes.compact_sort_by(|a, b| b.0.total_cmp(&a.0));
        // Two ways to one sum give one efficacy.
        recipes.dedup_by(|a, b| {
            (a.0 - b.0).abs() <= 1e-11 * b.0
                && a.1.rows().len() == b.1.rows().len()
                && a.1.rows().iter().any(|one| b.1.rows().iter().any(|other| one.0 == other.0))
        });
        let (mut exact, end) =
            ([(); 3].map(|()| Sum::<Number>::new(site.values.len())), self.ticks + 2 * allowance);
        let mut cuts: Vec<MipRow> = Vec::new();
        for (_, recipe) in recipes.iter().take(most) {
            let rows = whole_multipliers(recipe.rows());
            self.ticks += 150
                * rows
                    .iter()
                    .map(|one| site.rows[one.0 as usize].entries.len() as u64)
                    .sum::<u64>();
            cuts.extend(match *recipe {
                Recipe::Mir(_) => mir::exact_cut(&site, &rows, &mut exact, &mut self.ticks),
                Recipe::Path { is_dicut, .. } => {
                    paths::exact_cut(&site, &rows, is_dicut, &mut exact)
                }
            });
            if self.ticks > end {
                break;
            }
        }
        if self.techniques.has(Technique::ImpliedCuts) {
            self.implications.separate(&site, kernel, most, &mut cuts, &mut self.ticks);
        }
        for cut in cuts {
            self.ticks += 300 * cut.terms.len() as u64;
            let row = rounding::tidied(cut, &site, &lp.scales)
                .map(|cut| Row::new(cut, &self.model.columns));
            self.pool.extend(
                row.filter(|row| efficacy(row, &lp.values) > LEAST_EFFICACY)
                    .map(|row| (Rc::new(row), 0)),
            );
        }
    }

    /// Moves the best violated cuts of the pool into the relaxation, and returns their number.
    pub(super) fn add_violated(&mut self, lp: &mut Relaxation, most: usize) -> usize {
        let (mut violated, columns) = (Vec::new(), lp.values.len());
        self.pool.retain_mut(|(cut, age)| {
            self.ticks += 5 + cut.entries.len() as u64;
            let efficacy = efficacy(cut, &lp.values);
            if efficacy > LEAST_EFFICACY {
                // A dense cut slows every pivot.
                violated.push((
                    efficacy / (10.0 + cut.entries.len() as f64).sqrt(),
                    cut.clone(),
                    *age,
                ));
            }
            *age += 1;
            efficacy <= LEAST_EFFICACY && *age < MAX_POOL_AGE
        });
        violated.compact_sort_by(|a, b| b.0.total_cmp(&a.0));
        // By column, the cuts that were taken, each with its share of their length.
        let (mut taken, mut cosines) = (vec![Vec::<Entry>::new(); columns], Vec::<f64>::new());
        let mut room = self.model.size / 2 + 2000;
        for (_, cut, age) in violated {
            cosines.fill(0.0);
            for &(column, weight) in
                cut.entries.iter().take_while(|_| cosines.len() < most).collect::<Vec<_>>()
            {
                self.ticks += 3 + taken[column as usize].len() as u64;
                taken[column as usize].iter().for_each(|&(other, share)| {
                    cosines[other as usize] += share * weight / cut.norm
                });
            }
            let cosine = cosines.iter().copied().fold(0.0, f64::max);
            if cosines.len() < most && cosine <= MAX_PARALLELISM && cut.entries.len() <= room {
                cut.entries.iter().for_each(|&(column, weight)| {
                    taken[column as usize].push((cosines.len() as u32, weight / cut.norm))
                });
                cosines.push(0.0);
                room -= cut.entries.len();
                lp.add_cut(cut);
            } else if cosine < 1.0 - 1e-9 && age + 5 < MAX_POOL_AGE {
                self.pool.push((cut, age + 5));
            }
        }
        cosines.len()
    }
}

impl Recipe {
    fn rows(&self) -> &[Entry] {
        let (Self::Mir(rows) | Self::Path { rows, .. }) = self;
        rows
    }
}

/// How far a point is from a cut that it violates. Every cut has a lower side.
fn efficacy(cut: &Row, values: &[f64]) -> f64 {
    (cut.ends[LOWER] - cut.activity(values)) / cut.norm.max(1.0)
}
