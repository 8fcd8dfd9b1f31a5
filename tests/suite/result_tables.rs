//! Results in the model's shape: `--csv` and the totals of penalties.

use serde_json::json;

use crate::support::{Run, run};

/// Ann works on Tuesday in the one optimum, which costs 7. The other name could pass for a formula.
const ROTA: &str = r#"set day = {mon, tue}; set nurse = {ann, "=bo, b"};
    var shift[nurse, day]; var spare;
    forall(d in day) sum(n in nurse) shift[n, d] = 1;
    rest: forall(n in nurse) soft 2: not shift[n, mon];
    soft 5: spare; not spare;
    minimize shift[ann, mon] + 3 * shift["=bo, b", tue];"#;

/// The run, and the table if it has written one.
fn with_table(arguments: &str, model: &str) -> (Run, Option<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    let run = run(&format!("{arguments} --csv {} -", path.display()), model);
    (run, std::fs::read_to_string(path).ok())
}

fn lines(arguments: &str, model: &str) -> Vec<String> {
    let (run, table) = with_table(arguments, model);
    assert_eq!(run.status, 0, "{}", run.err);
    table.unwrap().lines().map(String::from).collect()
}

#[test]
fn columns_take_the_names_of_the_sets_when_asked() {
    let (plain, named) = (lines("solve", ROTA), lines("solve --csv-sets", ROTA));
    assert_eq!(
        [&plain[0], &named[0]],
        ["variable,index1,index2,value", "variable,nurse,day,value"]
    );
    assert_eq!(plain[1..], named[1..]);
    assert_eq!(named[2..4], ["shift,ann,tue,1", r#"shift,"'=bo, b",mon,1"#]);
}

#[test]
fn an_array_is_written_as_a_grid() {
    let grid = lines("solve --csv-grid shift", ROTA);
    assert_eq!(grid, ["nurse,mon,tue", "ann,0,1", r#""'=bo, b",1,0"#]);
    for name in ["spare", "shifts"] {
        let (run, table) = with_table(&format!("solve --csv-grid {name}"), ROTA);
        assert!(run.err.contains(&format!("no array `{name}`")), "{}", run.err);
        assert_eq!((run.out.as_str(), table), ("", None));
    }
}

#[test]
fn listed_points_and_fronts_get_a_row_each() {
    let mut listed = lines("enumerate", ROTA);
    assert!(listed.remove(0).starts_with(r#"objective,"shift[ann,mon]","shift[ann,tue]","#));
    listed.sort();
    assert_eq!(listed, ["10,0,0,1,1,0", "11,1,0,0,1,0", "7,0,1,1,0,0", "8,1,1,0,0,0"]);

    let mut front = lines("pareto", "var n in 0..2; minimize n; maximize n^2;");
    assert_eq!(front.remove(0), "objective1,objective2,proved,n");
    front.sort();
    assert_eq!(front, ["0,0,1,0", "1,1,1,1", "2,4,1,2"]);
}

#[test]
fn penalties_are_totalled_by_label() {
    let both_on_monday = ROTA.replace("shift[n, d] = 1", "shift[n, d] = 2");
    for (model, rest) in [(ROTA, "2"), (&both_on_monday, "4")] {
        let answer = run("solve --json -", model).json();
        assert_eq!(answer["penalties"], json!({"rest": rest, "": "5"}));
        let shown = run("solve --pretty -", model).out;
        assert!(shown.contains(&format!("c penalty of rest: {rest}\n")), "{shown}");
    }
}
