//! lp_solve's format, and how it is told from OPB. `scripts/check_readers.py` compares with lp_solve itself.

use fastrand::Rng;
use resolvent::{Format, Method, Parsed, ReadError, ReadOptions};

use crate::support::{seeds, solve, value};

fn read(text: &str, name: &str, format: Option<Format>) -> Result<Parsed, ReadError> {
    let mut options = ReadOptions::default();
    options.format = format;
    options.read(text.as_bytes(), name)
}

/// The optimum, and the warnings.
fn outcome(parsed: &Parsed) -> (String, String) {
    let best = value(&solve(&parsed.problem, Method::Auto, 0)).unwrap_or("none".into());
    (best, parsed.warnings.iter().map(|warning| warning.message()).collect())
}

#[test]
fn statements_mean_what_they_mean_to_lp_solve() {
    let sets = "max: 3 x + y + 4 z; x <= 2; y <= 2; z <= 2; int x y z;";
    for (text, best, warning) in [
        ("min: 6 + 2 p + 3 q; need: p + q >= 4; p >= 1; q >= 1; int p,q;", "15", ""),
        ("MAX : 2x; /* a; b */ x < 4; // c\n INT x;", "8", ""),
        ("min: x; x >= -5; x <= 9; int x;", "-5", ""),
        ("min: x; c: x >= -5; x <= 9; int x;", "0", ""),
        ("min: x; x + x >= -5; x <= 9; int x;", "0", ""),
        ("max: x; -2 x + 1 >= -8; x <= 6; int x;", "4", ""),
        ("min: x; x = -2;", "-2", ""),
        ("min: x; x >= -1e30; c: 7 >= x + 1 >= -2; int x;", "-3", ""),
        ("min: x; -Inf <= x <= +inf; c: -3 <= x <= 1; int x;", "-3", ""),
        ("max: x; c: x + y + 1 >= 2; c: <= 7; int x, y;", "7", ""),
        ("max: x 2 y; c: 3 x + 2 >= 4 x - -2 y - 3 4; int x, y;", "1", ""),
        ("min: x; c: -3 <= x <= 3; free x; int x;", "-3", ""),
        ("min: x; c: x >= 1; 4 <= x <= 6; sec x; int x;", "4", ""),
        ("min: x; 4 <= x <= 6; sin x;", "0", ""),
        ("max: int + a[1,2]; int + a[1,2] <= 3; int: int <= 1; int int, a[1,2];", "3", ""),
        ("min: ; x >= 1; x <= 2; int x;", "0", ""),
        ("min: x; c: 3 >= 4; bin x;", "none", ""),
        (&format!("{sets} sos1 s: x:1, y:2, z:3;"), "8", ""),
        (&format!("{sets} sos2 s: x, y, z;"), "10", ""),
        (&format!("{sets} sos2 x:1, y:3, z:2;"), "14", ""),
        (&format!("{sets} sos s: x, y, z <= 2:5; t: y, z <= 1;"), "8", ""),
        ("x; x <= 3; int x;", "3", "the objective is maximised"),
        ("max: 3 x y; bin x, y;", "4", "added, not multiplied"),
        ("min: x; x >= 1; bin x;", "0", "replaces the bounds of `x`"),
        ("max: x; x <= 1; c: x <= 5; c: >= -5; free x; int x;", "5", "replaces the bounds"),
        ("max: x; bin x, y;", "1", "no earlier statement has `y`"),
        ("max: 2e1 + e1; bin e1;", "21", "this number's exponent"),
        ("max: x/2; bin x/2;", "1", "one name"),
    ] {
        let parsed =
            read(text, "a", Some(Format::LpSolve)).unwrap_or_else(|error| panic!("{error}"));
        let (found, said) = outcome(&parsed);
        assert_eq!(found, best, "{text}");
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{text}: {said}");
    }
}

#[test]
fn faults_are_named() {
    for (text, cause) in [
        ("c: x >= 1;", "1:1: expected the objective first"),
        ("max: x; x <= 1", "1:15: expected another term or `;`, found the end of the file"),
        ("max: x * y;", "1:8: expected another term or `;`, found `*`"),
        ("max: x; x + <= 1;", "expected a number or a variable"),
        ("max: x; min: x;", "a second objective"),
        ("max: x; 1 <= x >= 0;", "both relations of a range"),
        ("max: x; y <= x <= 4;", "only numbers"),
        ("max: x; 1 <= x <= y;", "only numbers"),
        ("max: x; c: <= 4;", "no earlier row is called `c`"),
        ("max: x; c: x <= 3; c: <= 4;", "already has a limit"),
        ("max: x; int x; bin x;", "both `bin` and `int`"),
        ("max: x; bin x; free x;", "both `bin` and `free`"),
        ("max: x; bin x; sos s: x <= 3;", "expected 1 or 2"),
        ("max: x; bin x; sos2 s: x <= 1;", "has given the set's type"),
        ("max: x; /* open", "never ends"),
    ] {
        let said = read(text, "a", Some(Format::LpSolve)).unwrap_err().to_string();
        assert!(said.contains(cause), "{text}: {said}");
    }
}

#[test]
fn a_text_stays_opb_unless_it_can_only_be_lp_solves() {
    let (opb, lp_solve) = (Format::Opb, Format::LpSolve);
    let (to_opb, to_lp_solve) = ("`--from opb`", "`--from lp-solve`");
    let plain = "max: 3 a + 2 b; a + b <= 2;";
    for (text, name, format, best, hint) in [
        ("min: 2 p + 3 q; p + q >= 4; int p, q;", "a", lp_solve, "8", to_opb),
        ("max: p; p <= 5; int p;", "a", lp_solve, "5", to_opb),
        ("max: 3 x + 2 y; x + y <= 75; int x, y;", "a", lp_solve, "225", to_opb),
        (&format!("/* a */ {plain} int a, b;"), "a", lp_solve, "6", to_opb),
        (&format!("{plain} int a, b;"), "a.lp", lp_solve, "6", to_opb),
        (&format!("/* Objective function */ {plain}"), "a", lp_solve, "6", to_opb),
        ("/* a */ max: x + y; x + y <= 9;", "a.lp", lp_solve, "9", to_opb),
        ("/* a */\nmax: x\n + y;\nx <= y; y <= 3;\nint\n x, y;", "a", lp_solve, "6", ""),
        ("max: x; x <= y; y <= 3; int x, y;", "a", lp_solve, "3", ""),
        ("min: x; c: x >= -2; c: <= 0; free x;\nint x;", "a", lp_solve, "-2", ""),
        (&format!("{plain} int a, b;"), "a", opb, "5", to_lp_solve),
        (plain, "a.lp", opb, "5", to_lp_solve),
        ("/* a */ min: a; a + b >= 3;", "a", opb, "none", to_lp_solve),
        ("max: a + b; a + b < 2; bin a, b;", "a.lp", opb, "1", to_lp_solve),
        ("max: a b; a + b <= 5; int a, b;", "a.lp", opb, "1", to_lp_solve),
        (
            "* #variable= 1 #constraint= 1\nmax: +1 p; +1 p <= 5; int p;",
            "a.lp",
            opb,
            "1",
            to_lp_solve,
        ),
        (&format!("/* a */ {plain} bin c;"), "a", opb, "5", ""),
        (&format!("{plain} bin a, b;"), "a.lp", opb, "5", ""),
        ("min: a; a + b >= 3;", "a", opb, "none", ""),
    ] {
        let parsed = read(text, name, None).unwrap_or_else(|error| panic!("{error}"));
        let (found, said) = outcome(&parsed);
        assert_eq!((parsed.format, &found[..]), (format, best), "{text}");
        assert!(
            said.contains(hint) && said.contains("--from") != hint.is_empty(),
            "{text}: {said}"
        );
    }
    let strict = read("/* a */ max: a; a < b; bin a, b;", "a", None).unwrap();
    assert!(outcome(&strict).1.contains("`<` allows equality"));
    assert!(read("max: a; a < b; bin a, b;", "a", None).is_err());
    let said = |text| read(text, "a.lp", None).unwrap_err().to_string();
    let unbounded = read("max: x + y; x - y <= 5; int x, y;", "a.lp", None).unwrap();
    assert!(outcome(&unbounded).1.contains(to_opb));
    assert!(said("/* a */\nmax: x;\nx <= y;\ny <= (3);\nint x;").contains("a.lp:4:6"));
}

#[test]
fn rows_hold_where_they_should_however_their_terms_are_placed() {
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let mut numbers = || [(); 3].map(|()| rng.i64(-5..=5));
        let (cost, left, right) = (numbers(), numbers(), numbers());
        let spelt = |[x, y, constant]: [i64; 3]| format!("{x} x + {y}y - {}", -constant);
        let (relation, holds): (_, fn(&i64, &i64) -> bool) =
            [("<", i64::le as _), (">=", i64::ge as _), ("=", i64::eq as _)][rng.usize(..3)];
        let text = format!(
            "max: {}; {} {relation} {}; 3 >= x >= -2; -y >= -4; int x, y;",
            spelt(cost),
            spelt(left),
            spelt(right)
        );
        let at =
            |[x, y, constant]: [i64; 3], point: (i64, i64)| x * point.0 + y * point.1 + constant;
        let points = (-2..=3).flat_map(|x| (0..=4).map(move |y| (x, y)));
        let feasible = points.filter(|&point| holds(&at(left, point), &at(right, point)));
        let best = feasible.map(|point| at(cost, point)).max();
        let found = outcome(&read(&text, "a", None).unwrap()).0;
        assert_eq!(found, best.map_or("none".into(), |best| best.to_string()), "{text}");
    }
}
