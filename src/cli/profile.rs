//! `solve --stats`: where the time went, as a table and as JSON.

use std::fmt::Write;
use std::time::Duration;

use resolvent::{Activity, Profile};
use serde_json::{Value, json};

/// The engine's activities, after the time that reading took.
fn activities(profile: &Profile, reading: Duration) -> Vec<Activity> {
    let mut first = Activity::default();
    (first.name, first.time) = ("reading", reading);
    [vec![first], profile.activities()].concat()
}

pub(super) fn table(profile: &Profile, reading: Duration) -> String {
    let activities = activities(profile, reading);
    let total: f64 = activities.iter().map(|activity| activity.time.as_secs_f64()).sum();
    let mut text = format!("{:<20} seconds  share  solutions  bounds  work", "part");
    for Activity { name, time, solutions, bounds, counts, .. } in activities {
        let (seconds, count) = (time.as_secs_f64(), |(what, count)| format!("{count} {what}"));
        let share = 100.0 * seconds / total.max(f64::MIN_POSITIVE);
        let work = counts.into_iter().map(count).collect::<Vec<_>>().join(", ");
        let line =
            format!("{name:<20} {seconds:7.3}  {share:4.0}%  {solutions:9}  {bounds:6}  {work}");
        _ = write!(text, "\n{}", line.trim_end());
    }
    for (what, name) in [
        ("best solution", profile.best_solution_by()),
        ("best bound", profile.best_bound_by()),
        ("closed", profile.closed_by()),
    ] {
        name.iter().for_each(|name| _ = write!(text, "\n{what} by {name}"));
    }
    text
}

pub(super) fn json(profile: &Profile, reading: Duration) -> Value {
    let part = |Activity { name, time, solutions, bounds, counts, .. }| {
        let mut work = json!({});
        counts.into_iter().for_each(|(what, count): (&str, u64)| work[what] = count.into());
        let seconds = Duration::as_secs_f64(&time);
        json!({ "name": name, "seconds": seconds, "solutions": solutions, "bounds": bounds, "work": work })
    };
    json!({
        "parts": activities(profile, reading).into_iter().map(part).collect::<Vec<_>>(),
        "best_solution_by": profile.best_solution_by(),
        "best_bound_by": profile.best_bound_by(),
        "closed_by": profile.closed_by(),
    })
}
