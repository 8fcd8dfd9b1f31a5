//! Texts that are easily taken for something else: counting comments, rounded decimals, guards.

use fastrand::Rng;
use resolvent::{Options, Query};

use crate::exhaustive::{Exact, exact};
use crate::oracle::points;
use crate::support::{run, seeds};

fn assert_prints(words: &str, text: &str, out: &str, err: &str) {
    let run = run(&format!("{words} -"), text);
    assert!(run.out.contains(out) && run.err.contains(err), "{text}\n{}", run.transcript());
    assert_eq!(run.status, i32::from(out.is_empty()), "{text}\n{}", run.transcript());
}

#[test]
fn counting_comments_are_obeyed_or_stop_the_count() {
    let with = |comments: &str| format!("p cnf 2 1\n1 2 0\n{comments}\n");
    for (words, comments, out, err) in [
        ("count", "c p weight 1 -2 0\nc p weight -1 3 0", "-1\n", ""),
        ("count", "c p weight 1 1/2 0 0\nc p weight -1 2 0", "3\n", ""),
        (
            "count",
            "c p weight 1 3/2 0",
            "4\n",
            "warning: <stdin>:3:1: this weight is no probability",
        ),
        ("count", "c p weight 1 0.2 0\nc p weight 1 0.5 0", "1.5\n", "the last one counts"),
        ("count", "w 1 0.5\nw 2 -1", "1.5\n", ""),
        ("count", "c p weight of the world", "3\n", ""),
        ("count", "c MUST MULTIPLY BY 8 0", "24\n", "multiplied by 8"),
        ("count", "c ind 1 0\nc MUST MULTIPLY BY 2**3", "16\n", ""),
        ("count --plain", "c MUST MULTIPLY BY 8 0", "3\n", ""),
        ("count --weights x1=1", "c MUST MULTIPLY BY 8 0", "1\n", ""),
        ("count --show x1", "c MUST MULTIPLY BY 8 0", "", "multiplier"),
        ("count", "c MUST MULTIPLY BY 1+2i", "", "multiplier is not a real number"),
        ("count", "c p weight 1 1/2 4 0", "", "not a real number"),
        ("count", "c p weight 1 0.5+4i 0", "", "not a real number"),
        ("solve", "c p weight 1 1/2 4 0", "s SATISFIABLE", "not a real number"),
        ("sample --limit 1", "c p weight 1 -2 0\nc p weight -1 3 0", "", "negative weight"),
        ("count --marginals", "c p weight 1 -2 0\nc p weight -1 3 0", "", "negative weight"),
    ] {
        assert_prints(words, &with(comments), out, err);
    }
    assert_prints("count", "p pcnf 2 1 1\nvp 1 0\n1 2 0\n", "2\n", "");
    assert_prints("count", "p wcnf 2 1\nw 1 0.4 0\nw -1 0.6 0\n1 2 0\n", "1.4\n", "");
    assert_prints(
        "count",
        "models: count ;\n+1 x1 +1 x2 >= 1 ;\n",
        "",
        "1:9: `count` is in no constraint",
    );
    assert_prints("count", "models: open ;\n+1 open +1 x2 >= 1 ;\n", "2\n", "");
}

#[test]
fn counts_with_negative_weights_agree_with_enumeration() {
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let lit = |rng: &mut Rng| rng.i64(1..=7) * if rng.bool() { 1 } else { -1 };
        let rows: Vec<(bool, [i64; 3])> = (0..rng.u8(..7))
            .map(|_| (seed % 2 == 0 || rng.bool(), [(); 3].map(|()| lit(&mut rng))))
            .collect();
        let shown = if rng.bool() { 7 } else { 4 };
        let weights: Vec<[&str; 2]> = (0..shown)
            .map(|_| [(); 2].map(|()| rng.choice(["1", "1", "-1", "0", "-2/3", "0.5"]).unwrap()))
            .collect();
        let mut text = format!("p cnf 7 {}\n", rows.len());
        for (is_xor, [a, b, c]) in &rows {
            text += &format!("{}{a} {b} {c} 0\n", if *is_xor { "x" } else { "" });
        }
        for (var, [low, high]) in (1..).zip(&weights) {
            text += &format!(
                "c p show {var} 0\nc p weight -{var} {low} 0\nc p weight {var} {high} 0\n"
            );
        }
        let holds = |point: &Vec<bool>| {
            rows.iter().all(|(is_xor, lits)| {
                let count = lits
                    .iter()
                    .filter(|&&lit| point[lit.unsigned_abs() as usize - 1] == (lit > 0))
                    .count();
                if *is_xor { count % 2 == 1 } else { count > 0 }
            })
        };
        let projected: std::collections::BTreeSet<_> =
            points(7).filter(holds).map(|point| point[..shown].to_vec()).collect();
        let weight = |point: &Vec<bool>| {
            point
                .iter()
                .zip(&weights)
                .map(|(&value, both)| exact(both[usize::from(value)]))
                .product::<Exact>()
        };
        let (parsed, mut query) = (resolvent::parse(&text).unwrap(), Query::default());
        (query.projection, query.weights) = (parsed.projection, parsed.weights);
        let count = query.count(&parsed.problem, &Options::default()).unwrap();
        assert_eq!(exact(count), projected.iter().map(weight).sum(), "{text}");
    }
}

#[test]
fn a_negative_weight_of_a_clause_counts_as_written() {
    let text = "h -1 2 4 0\nh -2 -3 0\n-3 1 0\n2 2 0\n4 3 0\n-1 -4 2 0\n";
    assert_prints(
        "solve",
        text,
        "o -2\ns OPTIMUM FOUND",
        "3:1: a negative weight counts as written",
    );
}

#[test]
fn a_rounded_decimal_that_costs_an_answer_is_told_and_can_be_read_as_its_fraction() {
    for text in [
        "Minimize\n s\nSubject To\n 0.333333333333 s >= 10\nBounds\n s <= 100\nGenerals\n s\nEnd\n",
        "NAME\nROWS\n N o\n G r\nCOLUMNS\n s o 1 r 0.333333\nRHS\n rhs r 10\nBOUNDS\n UI b s 100\nENDATA\n",
        "min: 30 a + 31 b;\n0.33333 a + b >= 1/3;\n",
        "var s in 0..100; minimize s; 0.333333 * s >= 10;",
        "min s subject to 0.333333s >= 10, s >= 0 and integer",
    ] {
        assert_prints(
            "solve",
            text,
            "o 31\ns OPTIMUM FOUND",
            "warning: the value 30 is missed only because",
        );
        let exact = run("solve --fractions -", text);
        assert!(
            exact.out.contains("o 30\ns OPTIMUM FOUND") && !exact.err.contains("missed"),
            "{}",
            exact.transcript()
        );
    }
    let harmless = run("solve -", "min: 30 a + 31 b;\n0.33333 a + b >= 0.3;\n");
    assert!(
        harmless.out.contains("o 30\n") && harmless.err.is_empty(),
        "{}",
        harmless.transcript()
    );
    assert_prints("solve --fractions", "max: a;\na <= 0.99999;\n", "o 0\n", "");
}

#[test]
fn a_model_warns_of_what_reads_otherwise_elsewhere() {
    assert_prints(
        "solve",
        "var x in 0.0..1.0; maximize x; 2*x <= 1;",
        "o 0\n",
        "1:10: this range has only whole numbers",
    );
    assert_eq!(
        run("count -", "var x in 0.0..1.0 step 0.5, y in 0..1;").transcript(),
        "6\n[status 0]"
    );
    let folder = tempfile::tempdir().unwrap();
    for (rows, warns) in [("\"big pipe,1\n\"small pipe,2\n", true), ("\"big\npipe\",1\n", false)] {
        let path = folder.path().join("t.csv");
        std::fs::write(&path, format!("n,v\n{rows}c,4\n")).unwrap();
        let model = format!(
            "table t = {:?}; var x[t]; maximize sum(i in t) t.v[i] * x[i];",
            path.display().to_string()
        );
        assert_eq!(run("solve -", model).err.contains("row 2: a quotation runs over"), warns);
    }
}

#[test]
fn a_case_that_the_guards_rule_out_together_is_no_error() {
    let twice = "(if a in {0, 1} then b else 2)";
    for (rule, count) in [
        (format!("(if {twice} != 0 then c mod {twice} else 1) <= c;"), "6\n"),
        ("(if a + b >= 1 then (if a = 0 then c / b else 0) else 0) <= 0;".to_owned(), "7\n"),
        ("a + b >= 1 and a = 0 and c div b = 1;".to_owned(), "1\n"),
        ("(if max(a, b) = 0 then 0 else if a = 1 then 0 else c / b) <= 0;".to_owned(), "7\n"),
    ] {
        assert_prints("count", &format!("var a, b, c; {rule}"), count, "");
    }
    assert_prints("count", "var a, b, c; (if a + b >= 1 then c / b else 0) <= 0;", "", "b = 0");
}

#[test]
fn a_flat_chain_of_else_if_may_be_long() {
    let chain = |arm: fn(usize) -> String| (0..500).map(arm).collect::<String>();
    let numbers = chain(|at| format!("if n <= {at} then {} else ", at * 37 % 501));
    let best = (0..500).map(|at| at * 37 % 501).max().unwrap();
    assert_prints(
        "solve",
        &format!("var n in 0..520; maximize {numbers} -1;"),
        &format!("o {best}\ns OPT"),
        "",
    );
    let conditions = chain(|at| format!("if n = {at} then b >= {} else ", at % 3));
    assert_prints("count", &format!("var b; var n in 0..500; {conditions} b = 0;"), "502\n", "");
    // The last `else` takes a condition, of which the inner `if` is only the left side.
    assert_prints(
        "count",
        "var a, b, c; if a then b >= 1 else if b then 1 else 0 <= c;",
        "5\n",
        "",
    );
}

#[test]
fn a_long_product_takes_a_cutoff_and_a_relaxation() {
    let model = "var n[1..12] in 1..4; let works = prod(i in 1..12) (1 - (0.01*i)^n[i]);\nsum(i in 1..12) n[i] <= 24;\n";
    assert_prints(
        "solve --cutoff 0.999",
        &format!("{model}maximize works;"),
        "s UNSATISFIABLE",
        "",
    );
    assert_prints(
        "solve --relax",
        &format!("{model}works >= 0.999;"),
        "all but 1 constraint; no fewer will do",
        "",
    );
}

#[test]
fn a_range_of_labels_skips_no_member_of_its_set() {
    let model = "set Day = {mon, tue, wed, thu, fri}; var x[Day];
        closed: forall(d in Day where d in {mon, wed, fri}) x[d] = 0;
        x[mon] + x[wed] + x[fri] >= 1;";
    assert_prints("solve --why", model, "closed[{mon,wed,fri}]", "");
}

#[test]
fn spins_are_analysed_as_the_bits_that_they_are() {
    let analysis =
        run("analyze --json --assume s0=1 -", "# vartype=SPIN\n0 0 5\n1 1 -2\n0 1 3\n").json();
    assert_eq!(
        [&analysis["count"], &analysis["chow"]["s0>=1"], &analysis["chow"]["s1>=1"]],
        ["2", "2", "1"]
    );
    assert_eq!(analysis["roof"]["bound"], "-10");
}
