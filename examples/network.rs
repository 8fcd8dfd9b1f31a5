//! A true black box: the reliability of a network, by simulation, under a limit on its cost.
//!
//! Which links should be built so that all towns stay connected as often as possible? Each trial's
//! failures are drawn once, so a design always gets the same answer, and one more link never
//! makes it worse. Fresh random numbers at each call would break both.

use resolvent::{BlackBoxProblem, Options, Sense};

const TOWNS: usize = 7;
/// The two towns, the cost, and the chance of working.
const LINKS: [(usize, usize, f64, f64); 15] = [
    (0, 1, 4.0, 0.95),
    (0, 2, 3.0, 0.85),
    (0, 3, 7.0, 0.97),
    (1, 2, 2.0, 0.80),
    (1, 4, 6.0, 0.92),
    (1, 5, 8.0, 0.96),
    (2, 3, 4.0, 0.90),
    (2, 4, 5.0, 0.88),
    (2, 6, 9.0, 0.98),
    (3, 4, 3.0, 0.82),
    (3, 6, 5.0, 0.91),
    (4, 5, 3.0, 0.89),
    (4, 6, 4.0, 0.86),
    (5, 6, 6.0, 0.94),
    (0, 5, 10.0, 0.99),
];
const BUDGET: f64 = 45.0;
const TRIALS: usize = 2000;

fn connects_all(usable: impl Fn(usize) -> bool) -> bool {
    let mut region: [usize; TOWNS] = std::array::from_fn(|town| town);
    for (_, &(a, b, ..)) in LINKS.iter().enumerate().filter(|&(link, _)| usable(link)) {
        let (gone, kept) = (region[a], region[b]);
        region = region.map(|own| if own == gone { kept } else { own });
    }
    region.iter().all(|&own| own == region[0])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let trials: Vec<_> =
        (0..TRIALS).map(|_| LINKS.map(|(.., chance)| rng.f64() < chance)).collect();
    let mut simulate = |built: &[bool]| {
        let survived =
            trials.iter().filter(|works| connects_all(|link| built[link] && works[link]));
        let cost: f64 =
            LINKS.iter().zip(built).filter(|(_, built)| **built).map(|(link, _)| link.2).sum();
        (survived.count() as f64 / TRIALS as f64, vec![cost - BUDGET])
    };
    let problem = BlackBoxProblem::new(LINKS.len(), Sense::Maximize);
    let outcome =
        resolvent::optimize_black_box(&mut simulate, &problem, &Options::default(), &mut ())?
            .outcome;

    let best = outcome.solution.ok_or("no design fits the budget")?;
    let built = LINKS.iter().zip(best.assignment.values()).filter(|(_, built)| **built);
    println!(
        "build {}",
        built.map(|((a, b, ..), _)| format!("{a}-{b}")).collect::<Vec<_>>().join(" ")
    );
    println!("reliability {} ({})", best.value.unwrap_or_default(), outcome.status);
    println!("{} of the {} designs were simulated", outcome.stats.calls, 1 << LINKS.len());
    Ok(())
}
