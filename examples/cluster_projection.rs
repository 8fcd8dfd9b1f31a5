//! Projects the time of a distributed search on many workers, by running them in turns on one core.
//!
//! `cargo run --release --example cluster_projection -- WORKERS FILE [LIMIT]`
//!
//! Each worker has a clock of its own, which the time of its tasks moves on. A task knows only what was reported
//! before it began. Reading, presolve, all splitting and the coordinator's work count, and each task is charged a delay.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

use resolvent::{Coordinator, Options, Worker};

/// For a task's way to its worker, and the report's way back.
const DELAY: Duration = Duration::from_millis(20);

/// Moves a clock on by the time that some work takes.
fn timed<T>(clock: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *clock += start.elapsed();
    result
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [count, path, rest @ ..] = &arguments[..] else {
        return Err("usage: cluster_projection WORKERS FILE [LIMIT]".into());
    };
    let limit =
        rest.first().map_or(Ok(u64::MAX), |seconds| seconds.parse()).map(Duration::from_secs)?;
    let (start, mut now) = (Instant::now(), Duration::ZERO);
    let problem = timed(&mut now, || resolvent::read_file(path))?.problem;
    let mut coordinator = timed(&mut now, || Coordinator::new(&problem))?;
    let mut idle: Vec<usize> = (0..count.parse()?).map(|_| coordinator.join()).collect();
    let mut workers: Vec<Option<Worker>> = idle.iter().map(|_| None).collect();
    let (mut reports, mut tasks) = (BinaryHeap::new(), 0);
    while !coordinator.is_done() && now < limit {
        for number in std::mem::take(&mut idle) {
            let task =
                timed(&mut now, || coordinator.task(number)).ok_or("a worker has stopped")?;
            let mut end = now + DELAY;
            let report = timed(&mut end, || match &mut workers[number] {
                Some(worker) => worker.run(&task),
                place => place.insert(Worker::new(&problem, &Options::default())?).run(&task),
            })?;
            reports.push(Reverse((end, number, report)));
            tasks += 1;
        }
        let Reverse((end, number, report)) = reports.pop().ok_or("no worker is left")?;
        now = now.max(end);
        timed(&mut now, || coordinator.take(number, &report))?;
        idle.push(number);
    }
    let outcome = coordinator.outcome()?;
    let [value, bound] = [outcome.solution.and_then(|best| best.value), outcome.bound]
        .map(|number| number.map_or("none".to_owned(), |number| number.to_string()));
    println!(
        "{path}: {} at {now:.2?} on {count} workers, value {value}, bound {bound}, {tasks} tasks, {} splits, {:.0?} of work",
        outcome.status,
        coordinator.splits(),
        start.elapsed()
    );
    Ok(())
}
