//! Reruns section 6 of Masich and Kazakovtsev (2018), and writes `docs/subcube-study.md` with its
//! plots: `cargo run --release --example subcube_study`. It takes a few minutes.

mod family;
mod rivals;

use std::fmt::Write;

use family::Instance;
use resolvent::{BlackBoxOutcome, BlackBoxProblem, LimitingPoints, Options, Scheme, Sense, Status};

const AS_PRINTED: (Scheme, bool) = (Scheme::Paper(LimitingPoints::Random(1)), false);
const GREEDY_AS_PRINTED: (Scheme, bool) = (Scheme::Paper(LimitingPoints::GreedyByRatio), false);
const DEFAULT: (Scheme, bool) = (Scheme::Guided, true);
/// Seeds below this were used to choose the default's settings.
const FIRST_SEED: u64 = 1000;

fn run(
    instance: &Instance,
    (scheme, remember): (Scheme, bool),
    max_calls: Option<u64>,
    keep_history: bool,
) -> BlackBoxOutcome {
    let mut options = Options::default();
    // The study is of the calls that an optimum needs.
    options.subcube.bound_share = 0.0;
    (options.subcube.scheme, options.subcube.remember, options.subcube.max_calls) =
        (scheme, remember, max_calls);
    let mut problem =
        BlackBoxProblem::from_base(vec![false; instance.variables()], Sense::Maximize);
    problem.keep_history = keep_history;
    resolvent::optimize_black_box(&mut { instance }, &problem, &options, &mut ())
        .expect("the family is monotone")
}

fn value(result: &BlackBoxOutcome) -> i64 {
    let value = result.outcome.solution.as_ref().and_then(|best| best.value.as_ref());
    value.and_then(resolvent::Number::to_i64).expect("the base point is feasible")
}

/// Measures `count` instances, half of them on a second thread.
fn each<T: Send>(
    variables: usize,
    count: u64,
    measure: impl Fn(&Instance, u64) -> T + Sync,
) -> Vec<T> {
    let half = |parity| {
        (FIRST_SEED + parity..FIRST_SEED + count)
            .step_by(2)
            .map(|seed| measure(&Instance::new(variables, seed), seed))
            .collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        let other = scope.spawn(|| half(1));
        half(0).into_iter().chain(other.join().expect("no panic")).collect()
    })
}

fn median(values: impl Iterator<Item = u64>) -> u64 {
    let mut values: Vec<u64> = values.collect();
    values.sort_unstable();
    values[values.len() / 2]
}

fn exact_table(page: &mut String) -> std::fmt::Result {
    writeln!(
        page,
        "| n | scheme | calls to find | calls to prove | share of the printed | mean calls to prove |\n|---|---|---|---|---|---|"
    )?;
    for variables in [10, 15, 20] {
        let mut printed = None;
        for (name, variant) in [
            ("as printed: random search, L = 1", AS_PRINTED),
            ("binary, as printed", (Scheme::Binary, false)),
            ("the default", DEFAULT),
        ] {
            let calls = each(variables, 500, |instance, _| {
                let result = run(instance, variant, None, false);
                assert_eq!(
                    (result.outcome.status, value(&result)),
                    (Status::Optimum, instance.optimum())
                );
                (result.calls_to_best, result.outcome.stats.calls)
            });
            let (find, prove) =
                (median(calls.iter().map(|c| c.0)), median(calls.iter().map(|c| c.1)));
            let share = 100.0 * prove as f64 / *printed.get_or_insert(prove) as f64;
            let mean = calls.iter().map(|c| c.1).sum::<u64>() / calls.len() as u64;
            writeln!(page, "| {variables} | {name} | {find} | {prove} | {share:.1}% | {mean} |")?;
        }
    }
    Ok(())
}

fn budget_table(page: &mut String) -> std::fmt::Result {
    writeln!(
        page,
        "| n | calls | greedy | paper, random | paper, greedy | multi-start local search | the default |\n|---|---|---|---|---|---|---|"
    )?;
    for (variables, calls) in
        [(30, 1_000), (30, 10_000), (100, 3_000), (100, 20_000), (200, 10_000), (200, 30_000)]
    {
        let shares = each(variables, 20, |instance, seed| {
            let search = |variant| value(&run(instance, variant, Some(calls), false));
            let values = [
                rivals::greedy(instance, calls),
                search(AS_PRINTED),
                search(GREEDY_AS_PRINTED),
                rivals::multi_start(instance, calls, seed),
                search(DEFAULT),
            ];
            let optimum = instance.optimum();
            values.map(
                |value| if optimum == 0 { 100.0 } else { 100.0 * value as f64 / optimum as f64 },
            )
        });
        let mean = |column: usize| {
            format!(
                " {:.1}% |",
                shares.iter().map(|row| row[column]).sum::<f64>() / shares.len() as f64
            )
        };
        writeln!(page, "| {variables} | {calls} |{}", (0..5).map(mean).collect::<String>())?;
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let docs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let mut page = String::from(
        "# The subcube study\n\
         \n\
         `cargo run --release --example subcube_study` writes this page. It reruns the experiments in section 6 of Masich and\n\
         Kazakovtsev (2018). Their instances are unpublished, so the figures can match in shape only.\n\
         [Black boxes](black-boxes.md#schemes-and-limits) defines the schemes, limiting points and the record.\n\
         \n\
         Each problem has n variables, an objective to maximise and one constraint. Both functions are *cubic chains*: sums of terms\n\
         such as `x1`, `x1 x2` and `x1 x2 x3`, over up to three consecutive variables, with random integer coefficients from 0 to 20.\n\
         The constraint's limit is its value at a random point with about a quarter of ones. Each optimum comes from dynamic programming.\n\
         \n\
         A *call* is one point given to the black box. *As printed* means as the paper gives the algorithm, without reusing\n\
         the points seen (`--no-cache`). The default scheme runs with `--bound-share 0`.\n\
         \n\
         ## Calls to find and to prove the optimum\n\
         \n\
         Medians of 500 problems, except for the last column. L is the number of random climbs for each limiting point.\n\
         \"Share of the printed\" is the calls to prove, as a share of those in the first row for the same n.\n\
         \n",
    );
    exact_table(&mut page)?;
    page += "\n\
         ## Value on equal budgets of calls\n\
         \n\
         The best value found within the given calls, as a share of the optimum: the mean of 20 problems. The two \"paper\" columns\n\
         are its algorithm as printed, with random or greedy limiting points. Greedy and multi-start local search are heuristics, for comparison.\n\
         \n";
    budget_table(&mut page)?;
    page += "\n\
         ## The record and the open branches\n\
         \n\
         The plots follow the best value so far (the record) and the number of subcubes still to be searched (the open branches).\n\
         They show the paper's algorithm with greedy limiting points, as in its figures 6.5 to 6.7.\n";
    for (variables, calls) in [(20, None), (50, Some(300_000)), (100, Some(300_000))] {
        let history =
            run(&Instance::new(variables, FIRST_SEED), GREEDY_AS_PRINTED, calls, true).history;
        std::fs::write(
            docs.join(format!("images/subcube-{variables}.svg")),
            resolvent::plot_history(&history),
        )?;
        let end = calls.map_or("to the end".to_owned(), |calls| format!("for {calls} calls"));
        write!(
            page,
            "\nn = {variables}, {end}:\n\n![Open branches and record for n = {variables}](images/subcube-{variables}.svg)\n"
        )?;
    }
    print!("{page}");
    Ok(std::fs::write(docs.join("subcube-study.md"), page)?)
}
