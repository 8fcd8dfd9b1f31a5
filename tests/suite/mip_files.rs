//! Odd LP, MPS and solution files. The values are those of most of Gurobi, CPLEX, HiGHS and SCIP.

use resolvent::{Method, Options, Points, Problem, Target};

use crate::support::{problem, run, solve, value};

/// Its optimum is 18, at `x = 4` and `y = 3`.
const LP: &str = "Maximize\n obj: 3 x + 2 y\nSubject To\n c: x + y <= 7\nBounds\n x <= 4\n y <= 5\nGeneral\n x y\nEnd\n";
/// The same, minimised.
const MPS: &str = "NAME t\nROWS\n N obj\n L c\nCOLUMNS\n    M 'MARKER' 'INTORG'\n    x obj -3 c 1\n    \
                   y obj -2 c 1\n    M 'MARKER' 'INTEND'\nRHS\n    rhs c 7\nBOUNDS\n UP b x 4\n UP b y 5\nENDATA\n";

/// `edits` has pairs of an old and a new text.
fn edited(text: &str, edits: &[&str]) -> String {
    edits.chunks(2).fold(text.to_owned(), |text, edit| {
        assert!(text.contains(edit[0]), "{edit:?}");
        text.replace(edit[0], edit[1])
    })
}

/// Each case has its edits, its optimum or `error`, and a part of what is said; `""` for silence.
fn assert_outcomes(base: &str, cases: &[(&[&str], &str, &str)]) {
    for &(edits, best, part) in cases {
        let text = edited(base, edits);
        let (found, said) = match resolvent::parse(&text) {
            Ok(parsed) => (
                value(&solve(&parsed.problem, Method::Auto, 0)).unwrap_or("none".into()),
                parsed.warnings.iter().map(|warning| warning.to_string()).collect(),
            ),
            Err(error) => ("error".to_owned(), error.to_string()),
        };
        assert_eq!(found, best, "{text}{said}");
        assert!(said.contains(part) && said.is_empty() == part.is_empty(), "{text}{said}");
    }
}

#[test]
fn of_two_things_that_an_mps_file_says_one_holds_with_a_warning() {
    let (x, cost) = (" UP b x 4\n", "x obj -3");
    let ranges = "RANGES\n    r c 1\n    r c 3\nBOUNDS";
    assert_outcomes(
        MPS,
        &[
            (&[x, " UP b x 2\n UP b x 4\n"], "-16", "the earlier one holds"),
            (&[x, " UP b x 4\n FX b x 1\n"], "-18", "the earlier one holds"),
            (&[x, " BV b x\n UP b x 4\n"], "-13", "the earlier one holds"),
            (&[x, " UP b x 4\n UP b x 4.0\n"], "-18", ""),
            (&[x, " UP b x 4\n BV b x\n"], "-13", "both hold"),
            (&[x, " FX b x 1\n BV b x\n", cost, "x obj 3"], "-7", "both hold"),
            (&[x, " LO b x 1\n BV b x\n", cost, "x obj 3"], "-7", "both hold"),
            (&[x, " FX b x 3\n BV b x\n"], "error", "from being 0 or 1"),
            (&[x, " SC b x 0\n"], "-10", "is read as 0"),
            (&[x, " LO b x 2\n SC b x\n"], "-10", "is read as 0"),
            (&[x, " LO b x 2\n SC b x 1e30\n"], "-21", ""),
            (&["    y obj", "    x c 3\n    y obj"], "-18", "the first one holds"),
            (&["rhs c 7", "rhs c 7 c 5"], "-14", "the last one holds"),
            (&["BOUNDS", ranges, "obj -", "obj "], "13", "the first one holds"),
            (&[" -3 c 1", " -3", "    M 'MARKER' 'INTEND'", "    x c 1"], "-18", "stand apart"),
            (&["ROWS", "OBJSENSE MAX\nOBJSENSE MIN\nROWS"], "error", "only one of"),
        ],
    );
}

#[test]
fn a_star_starts_an_mps_name_wherever_its_line_is_data() {
    let fixed = "NAME\nROWS\n N  cost\nCOLUMNS\n    *my x     cost                -1\n    y         cost                -2\n\
                 BOUNDS\n BV B         *my x\n BV B         y\nENDATA\n";
    assert_outcomes(
        MPS,
        &[
            (&["ENDATA", "SOS\n S1 s\n    x 1\n    y 2\nENDATA", " x ", " *x "], "-12", ""),
            (&["ENDATA", "SOS\n S1 s\n    x:1\n    y:2\nENDATA", " x", " *x"], "-12", ""),
            (&["ENDATA", "QUADOBJ\n    x x 2\nENDATA", " x", " *x"], "-12", ""),
            (&[" x ", " * "], "-18", ""),
            (&["rhs c", "*c", " c", " *c"], "-18", ""),
            (&["ROWS", "OBJNAME\n    obj\nROWS", "obj", "*obj"], "-18", ""),
            (&[MPS, fixed], "-3", ""),
            (&["RHS\n", "  * c is the limit\nRHS\n"], "-18", ""),
            (&["BOUNDS\n", "BOUNDS\n *UP b x 1\n"], "-18", "read as a comment"),
        ],
    );
}

#[test]
fn rare_parts_of_mps_are_read() {
    let z = [
        "    M 'MARKER' 'INTEND'",
        "    z obj -4 c 2\n    M 'MARKER' 'INTEND'",
        "ENDATA",
        " UP b z 2\nENDATA",
    ];
    let marked = [
        "    x obj",
        " S2 s 'MARKER' 'SOSORG'\n    x obj",
        "RHS\n",
        "    s 'MARKER' 'SOSEND'\nRHS\n",
    ];
    let (base, cheap_y) = (edited(MPS, &z), ["y obj -2", "y obj -1"]);
    let reference = ["ROWS", "REFROW\n    obj\nROWS"];
    assert_outcomes(
        &base,
        &[
            (&["RHS\n", "RHS rhs\n", "BOUNDS", "BOUNDS b", "ROWS", "ROWS r"], "-18", ""),
            (&["    rhs c", "RHS", " c", " RHS"], "-18", ""),
            (&["UP b x 4", "BV b x $ note"], "-15", ""),
            (&["ENDATA", "SOS\n S2 s\n    x\n    z\n    y\nENDATA"], "-17", ""),
            (
                &["ENDATA", "SOS\n S1 s\n    S1\n    RHS\nENDATA", " x ", " S1 ", " y ", " RHS "],
                "-17",
                "",
            ),
            (&["ENDATA", "SOS\n S2 s\n    x 1\n    z 1\n    y 1\nENDATA"], "-17", "equal weights"),
            (&["ENDATA", "SOS\n S2 s\n    x 5\n    z\nENDATA"], "error", "or for none"),
            (&["ENDATA", "SOS\n S1 s\n    x 1\n    x 2\nENDATA"], "error", "stands twice"),
            (&[&marked[..], &cheap_y].concat(), "-15", ""),
            (&[&marked[..], &cheap_y, &reference].concat(), "-17", ""),
            (&["INTORG", "SOSORG"], "error", "`S1` or `S2`"),
        ],
    );
}

#[test]
fn names_are_compared_byte_for_byte() {
    for (one, other) in
        [("x1", "x₁"), ("a–b", "a—b"), ("ａ", "a"), ("p≤q", "a\u{a0}b"), ("é", "e\u{301}")]
    {
        for (text, best) in [(LP, "18"), (MPS, "-18")] {
            let text = edited(text, &[" x", &format!(" {one}"), " y", &format!(" {other}")]);
            assert_outcomes(&text, &[(&[], best, "")]);
            let mut problem = problem(&text);
            for solution in [run("solve -", &text).out, format!("{other} 3\n{one} 4\n")] {
                assert_eq!(point(&problem, &solution), "4 3", "{solution}");
            }
            resolvent::assume(&mut problem, &format!("{other}=0")).unwrap();
            assert_eq!(value(&solve(&problem, Method::Auto, 0)).unwrap(), best.replace("18", "12"));
        }
    }
    let subscript = problem(&edited(LP, &[" x", " x₁"]));
    assert_eq!(point(&subscript, "v x1=4 y=3"), "4 3");
    assert_eq!(point(&subscript, "v x₁=4\u{a0}y=3"), "4 3");
}

#[test]
fn typed_signs_are_signs_unless_they_are_in_a_name() {
    let gurobi =
        "\\ LP format - for model browsing. Use MPS format to capture full model detail.\nMaximize";
    assert_outcomes(
        LP,
        &[
            (&["<=", "≤"], "18", ""),
            (&[" ", "\u{a0}"], "18", ""),
            (&[" + 2 y", "−2y"], "12", "is read as `x-2y`"),
            (&["c: x ", "c: x\u{200b} "], "18", "is read as `x`"),
            (&["<=", "≤", " x", " x1", "c: x1", "c: x₁"], "18", "`x₁` and `x1` are read as one"),
            (&["<= 7", "<= 7\n d: y - a–b = 0"], "18", "`a–b` is read as one name"),
            (&[" x", " x₁", " y <= 5", " y <= ?"], "error", "7:7: expected a number"),
            (&["Maximize", gurobi, " x", " New-York"], "18", ""),
            (&["Maximize", gurobi, "x + y", "x+y"], "18", "is read as `x+y`"),
        ],
    );
    assert_outcomes(MPS, &[(&["obj -", "obj −"], "-18", "")]);
}

#[test]
fn rare_parts_of_lp_are_read() {
    let second = ["Subject To", " other: - 9 x\nSubject To"];
    let indicator = ["Bounds", " i: b = 1 -> x <= 1\nBounds\n b <= 2", "2 y\n", "2 y + 100 b\n"];
    assert_outcomes(
        LP,
        &[
            (&["Maximize", "Problem\n max-flow\nMaximize"], "18", ""),
            (&["Maximize", "\\* a\nb\n*\\\nMaximize"], "18", ""),
            (&["Maximize", "# a\nMaximize"], "18", ""),
            (&["Maximize", "\\ a\nmy plan\nMaximize"], "18", "before the objective"),
            (&["Maximize", "\\ a\nMaximze"], "error", "expected `Minimize`"),
            (&[" c:", " pay_<=_7:", "obj:", "a==b:"], "18", ""),
            (&[" c: x + y <= 7", " x+y<=7;d:x<=3"], "17", ""),
            (&["Bounds", " x <= 3\nBounds", " x", " ;a"], "17", ""),
            (&[" y <= 5", " ;y <= 2"], "16", ""),
            (&[" y <= 5", " y <= 5\n y <= 2"], "16", "replaces an earlier bound"),
            (&[" y <= 5", " 4 <= y <= 5", "General\n x", "General\n x\nSemi-Integer\n"], "17", ""),
            (&["End", "Binary\nFre\n x\nEnd"], "13", "looks like a heading"),
            (&["x + 2", "x \\* a *\\ + 2"], "12", "the rest is not read"),
            (
                &[&second[..], &["Maximize", "Maximize multi-objectives"]].concat(),
                "10",
                "no priority",
            ),
            (&second, "18", "need `multi-objectives`"),
            (&indicator, "113", "read as binary"),
            (
                &[&indicator[..], &["b <= 2", "-1 <= b <= 1", " x y", " x y b"]].concat(),
                "error",
                "binary",
            ),
        ],
    );
}

/// The values in the order of the problem, or the error.
fn point(problem: &Problem, solution: &str) -> String {
    match resolvent::read_solution(solution.as_bytes(), "sol", problem) {
        Ok(parsed) => {
            let values = problem.values(&parsed.assignment).map(|(_, value)| value.to_string());
            values.collect::<Vec<_>>().join(" ")
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn cplexs_solutions_are_read() {
    let one = "<CPLEXSolution version=\"1.2\">\n <header objectiveValue=\"18\"/>\n \
               <linearConstraints><constraint name=\"é\" slack=\"0\"/></linearConstraints>\n <variables>\n  \
               <variable name=\"a&amp;b\" index=\"0\" value=\"4\"/>\n  \
               <variable name=\"é\" index=\"1\" value=\"2.9999999999\"/>\n </variables>\n</CPLEXSolution>\n";
    let problem = problem(&edited(LP, &[" x", " a&b", " y", " é"]));
    let file = format!("<?xml version = \"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n{one}");
    let pool = format!(
        "<CPLEXSolutions>{one}<!-- a -->{}</CPLEXSolutions>",
        one.replace("\"4\"", "\"0\"")
    );
    for (solution, expected) in [
        (file.clone(), "4 3"),
        (file.replace('é', "Ã©"), "4 3"),
        (pool.clone(), "4 3"),
        (file.replace("\"4\"", "\"9\""), "sol:6:45: expected a value in 0..4"),
        (file.replace(" value=\"4\"", ""), "sol:6:3: expected a variable's `name` and `value`"),
        (file.replace("name=\"", "name=\"other "), "no solution here"),
        (file.replace("</CPLEXSolution>", ""), "cut short"),
        (file.replace("CPLEXSolution", "osrl"), "expected the element `CPLEXSolution`"),
        (format!("<CPLEXSolution>{}", "<a b='/>'>/>".repeat(100_000)), "elements deep"),
    ] {
        assert!(point(&problem, &solution).contains(expected), "{}", point(&problem, &solution));
    }
    let parsed = resolvent::read_solution(pool.as_bytes(), "sol", &problem).unwrap();
    assert_eq!(parsed.claimed_value, Some(18.into()));
    assert!(parsed.warnings.iter().any(|warning| warning.message().contains("2 solutions")));
}

#[test]
fn a_name_that_starts_like_a_comment_keeps_its_value() {
    let problem = problem(&edited(LP, &[" x", " #n"]));
    assert_eq!(
        point(&problem, "objective value: 18\n# a note\n#n 4 \t(obj:3)\ny 3 \t(obj:2)\n"),
        "4 3"
    );
}

#[test]
fn the_constant_of_a_converted_objective_multiplies_a_fixed_variable() {
    for (text, best) in
        [("max: 7.5 + 2 a - 3 ~b; a + b + c <= 2;", "9.5"), ("min: -4; a + b + c <= 2;", "-4")]
    {
        let converted = resolvent::convert(&problem(text), Target::Lp).unwrap();
        let objective = converted.lines().find(|line| line.starts_with(" obj:")).unwrap();
        assert!(
            objective.ends_with(" constant") && converted.contains("\n constant = 1\n"),
            "{converted}"
        );
        assert_outcomes(&converted, &[(&[], best, "")]);
        let count = resolvent::count(&problem(&converted), &Points::Feasible, &Options::default());
        assert_eq!(count.unwrap().to_string(), "7");
    }
    assert!(!resolvent::convert(&problem(LP), Target::Lp).unwrap().contains("constant"));
}
