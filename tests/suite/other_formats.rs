//! What LP, MPS, DIMACS and QUBO files and the dialects of OPB mean, and how they are told apart.

use fastrand::Rng;
use resolvent::{Format, Method, Options, Points, ReadOptions, Status, Target};

use crate::random::small_model;
use crate::support::{problem, run, seeds, solve, value};

fn optimum(text: &str) -> Option<String> {
    value(&solve(&problem(text), Method::Auto, 0))
}

fn count(text: &str) -> String {
    resolvent::count(&problem(text), &Points::Feasible, &Options::default()).unwrap().to_string()
}

/// An MPS file that minimises `-x`, with `x <= 9` as a row.
fn mps(marker: &str, rest: &str) -> String {
    format!(
        "NAME\nROWS\n N c\n L r\nCOLUMNS\n M 'MARKER' '{marker}'\n x c -1 r 1\nRHS\n B r 9\n{rest}\nENDATA\n"
    )
}

#[test]
fn files_mean_what_their_writers_mean() {
    let lp = [
        ("max 3x+2y st x+y<=1 bin x y end", "3"),
        ("Maximize:\n 2 x\nSubject To:\n x <= 2.5;\nGenerals:\n x\nEnd", "4"),
        (
            "Maximize\n obj: 2 End + st\nSubject To\n st + End <= 3\n End\n <= 1\nGeneral\n End\n st\nEnd",
            "4",
        ),
        (
            "Maximize\n x + 5\nst\n 0 >= -1\n c: <= 3\n x <= 1e30\nBounds\n x <= 7\nBinary\n x\nEnd",
            "6",
        ),
        ("Minimize\n inf\nst\nBounds\n inf >= 2\n inf <= Infinity\nInt\n inf\nEnd", "2"),
        ("Min\n x\nst\n c: 2 x >= 1\nBounds\n 3 <= x <= 8\nSemi-continuous\n x\nEnd", "3"),
        (
            "Min\n - [ 2 x ^ 2 - 6 x*y ] / 2\nst\nBounds\n -2 <= x <= 1\nGen\n x\nBin\n y\nEnd",
            "-10",
        ),
        ("Max\n x\nst\nLazy Constraints 1\n x <= 3\nGen\n x\nEnd", "3"),
        (
            "max\n obj: gen + n\nst\n c: gen + 2 n <= 4.5\nbounds\n gen <= 0.25\nbin\ngen\n n\nsemi\nend",
            "2.25",
        ),
        (
            "Maximize\nOBJ: bin + end\nSubject To\n_C1: bin + end <= 2.5\nGenerals\nbin\nend\nEnd",
            "2",
        ),
        // The variable of the objective, over others that an equation does not define.
        (
            "Min\n z\nst\n z - 1.5 u - 2.25 v = 0.1\n u + v >= 3\n u <= 1\nBounds\n z free\nEnd",
            "6.1",
        ),
        // A makespan, a cover by unbounded integers, a distance, and a chain of start times.
        (
            "Min\n t\nst\n t - 1.5 a - 2.25 b >= 0\n t + 1.5 a + 2.25 b >= 3.75\nBin\n a b\nEnd",
            "2.25",
        ),
        ("Min\n 3 m + 5 n\nst\n 2 m + 5 n >= 13\nGen\n m n\nEnd", "15"),
        ("Min\n p + q\nst\n 7 a + 4 b + p - q = 5.5\nBin\n a b\nEnd", "1.5"),
        ("Min\n s + t\nst\n t - s + 50 y >= 3\n s - t - 50 y >= -48\nGen\n s t\nBin\n y\nEnd", "2"),
        ("Min\n x\nst\n 3 x = 1\nEnd", "1/3"),
    ];
    let mps = [
        (mps("INTORG", ""), "-1"),
        (mps("INTORG", "BOUNDS\n LO B x 0"), "-9"),
        (mps("INTORG", "BOUNDS\n PL x"), "-9"),
        (mps("INTORG", "BOUNDS\n UP x 4.5D0"), "-4"),
        (mps("INTORG", "BOUNDS\n UP B x -2"), "2"),
        (mps("INTEND", "BOUNDS\n BV B x"), "-1"),
        (mps("INTEND", "").replace(" L r", "LAZYCONS 2\n L r"), "-9"),
        (mps("INTEND", "BOUNDS\n FX B x 2.5"), "-2.5"),
        (mps("INTEND", "BOUNDS\n LI B x -3\n UI B x 2.5"), "-2"),
        (mps("INTEND", "BOUNDS\n LO B x 10\n SC B x 12"), "0"),
        (mps("INTORG", " other r 0\nBOUNDS\n MI B x"), "-9"),
        (format!("*SENSE:Maximize\n{}", mps("INTORG", "RANGES\n R r 2\nBOUNDS\n FR B x")), "-7"),
        (
            "NAME\nOBJNAME b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b -4 $ note\nBOUNDS\n BV x\nENDATA"
                .into(),
            "-4",
        ),
    ];
    let others = [
        ("p wcnf 2 3 10\n10 1 2 0\n3 -1 0 4 -2\n0\n", "3"),
        ("p wcnf 1 2\n100 1 0\n200 -1 0\n", "100"),
        ("h 1 0\n36893488147419103232 -1 0\n5 0\n0 -1 0\n", "36893488147419103237"),
        ("h 1 0\n", "0"),
        ("# vartype=SPIN\n0 0 1\n0 5 -2\n5 5 -0.5\n", "-2.5"),
        ("c qbsolv\np qubo 0 4 2 1\n0 0 -1\n3 3 -1.5\n0 3 2\n", "-1.5"),
        ("@cost min: 1 x_{1}^{2} 2 \"a b;\" ;\n@l @r 1 x_{1}^{2} 1 \"a b;\" = 1 ;", "1"),
    ];
    let all = lp.into_iter().chain(others).map(|(text, best)| (text.to_owned(), best)).chain(mps);
    for (text, best) in all {
        assert_eq!(optimum(&text).as_deref(), Some(best), "{text}");
    }
}

#[test]
fn objectives_go_by_priority_and_are_blended_within_one() {
    let lp = "Maximize multi-objectives\n low: Priority=1 Weight=1 AbsTol=0 RelTol=0\n a + 5\n \
              one: Priority=2 Weight=2 AbsTol=1e-06 RelTol=0\n a + b\n two: Priority=2 Weight=-1\n c\n\
              Subject To\n a + b <= 1\nBinary\n a b c\nEnd";
    let mps = "NAME\nOBJSENSE MAX\nROWS\n N low 1 1 0 0\n N one 2 2 0 0\n N two 2 -1 0 0\n L r\nCOLUMNS\n \
               M 'MARKER' 'INTORG'\n a low 1 one 1\n a r 1\n b one 1 r 1\n c two 1\nRHS\n B r 1 low -5\nENDATA";
    for text in [lp, mps] {
        let best = solve(&problem(text), Method::Auto, 0).solution.unwrap();
        assert_eq!(best.values().map(|value| value.to_string()).collect::<Vec<_>>(), ["2", "6"]);
    }
}

#[test]
fn clauses_and_implications_have_the_right_points() {
    for (text, points) in [
        ("p cnf 3 1\n1\nc inside\n-2 0\n%\n0\n", "6"),
        ("p cnf 1 1\n1 2 3\n", "7"),
        ("p cnf 2 1\n0\n", "0"),
        ("p cnf 0 0", "1"),
        ("1 1 0\n-2 2 0\n", "2"),
        ("a b ==> 1 c 1 d >= 2 ;", "13"),
        ("a ==> 1 c 1 d = 1 ;", "6"),
        ("~a <== 2 c 1 d >= 2 ;", "6"),
        ("a <==> 1 c 1 d <= 1 ;", "4"),
        ("preserved: a + b >= 1 ;", "3"),
    ] {
        assert_eq!(count(text), points, "{text}");
    }
}

#[test]
fn exclusive_ors_of_any_length_have_the_right_points() {
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let literal = |rng: &mut Rng| rng.i32(1..=8) * if rng.bool() { 1 } else { -1 };
        let row = |rng: &mut Rng| (0..rng.usize(..14)).map(|_| literal(rng)).collect::<Vec<_>>();
        let rows: Vec<_> = (0..rng.usize(1..5)).map(|_| row(&mut rng)).collect();
        let line = |row: &Vec<i32>| {
            format!("x{}0\n", row.iter().map(|lit| format!("{lit} ")).collect::<String>())
        };
        let text = format!("p cnf 8 {}\n{}", rows.len(), rows.iter().map(line).collect::<String>());
        let is_odd = |row: &Vec<i32>, point: i32| {
            row.iter().filter(|&&lit| (point >> (lit.abs() - 1) & 1 == 1) == (lit > 0)).count() % 2
                == 1
        };
        let expected = (0..256).filter(|&point| rows.iter().all(|row| is_odd(row, point))).count();
        assert_eq!(count(&text), expected.to_string(), "{text}");
        if seed < 20 && expected > 0 {
            let solved = run("solve -", &text);
            let parsed =
                resolvent::read_solution(solved.out.as_bytes(), "out", &problem(&text)).unwrap();
            assert!(problem(&text).evaluate(&parsed.assignment).is_feasible(), "{text}");
        }
    }
}

#[test]
fn whatever_is_converted_reads_back_to_the_same_optimum() {
    let targets = [
        Target::Opb,
        Target::LinearOpb,
        Target::Lp,
        Target::Cnf,
        Target::Wcnf,
        Target::Wcnf2022,
        Target::Energy,
        Target::Qubo,
    ];
    let mut compared = [0; 8];
    for seed in seeds(120) {
        let original = problem(&small_model(seed).to_string());
        let expected = solve(&original, Method::Auto, 0);
        for (target, compared) in targets.into_iter().zip(&mut compared) {
            let Ok(text) = resolvent::convert(&original, target) else { continue };
            let is_penalised = matches!(target, Target::Energy | Target::Qubo);
            let parsed = resolvent::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            if is_penalised
                && (expected.status != Status::Optimum || parsed.problem.variables().len() > 25)
            {
                continue;
            }
            let best = solve(&parsed.problem, Method::Auto, 0).solution;
            assert_eq!(best.is_some(), expected.solution.is_some(), "seed {seed}:\n{text}");
            if let Some(wanted) =
                expected.solution.as_ref().and_then(|solution| solution.value.as_ref())
            {
                let found = best.unwrap().value.unwrap_or_default();
                let found =
                    parsed.original_scale.map_or(found.clone(), |scale| scale.apply(&found));
                assert_eq!(&found, wanted, "seed {seed}:\n{text}");
            }
            *compared += 1;
        }
    }
    assert!(compared.iter().all(|&count| count > 5), "{compared:?}");
}

#[test]
fn content_tells_the_format_before_the_name_does() {
    for (text, name, format) in [
        ("min: 2 x; x >= 1;", "a.lp", Format::Opb),
        ("\\ note\nmin\nx\nst\nbin\nx\nend", "a.mps", Format::Lp),
        ("* note\nROWS\nENDATA", "a.lp", Format::Mps),
        ("p wcnf 1 1\n1 1 0", "a.cnf", Format::Wcnf),
        ("1 2 0\n", "a.CNF.gz", Format::Cnf),
        ("1 2 0\n", "a.wcnf", Format::Wcnf),
        ("1 2 0\n", "a.qubo", Format::Qubo),
        ("", "a.cnf", Format::Cnf),
    ] {
        assert_eq!(
            ReadOptions::default().read(text.as_bytes(), name).unwrap().format,
            format,
            "{text}"
        );
    }
}

#[test]
fn answers_follow_each_communitys_custom() {
    let third = "Min\n a\nst\n third: 0.333333 a + 0.333333 b + 0.333333 c = 1\nBin\n a b c\nEnd\n";
    let mixed = "Max\n 2 z + y\nst\n half: 2 z - a = 0\n cap: y - 2 a <= 0.5\nBin\n a\nEnd\n";
    let scip = "* #variable= 1 #constraint= 1\n*   Obj. scale : -0.01\n*   Obj. offset : -700\nmin: -150 x1;\n+1 x1 >= 0;\n";
    let older_scip = scip.replace("-0.01", "100").replace("-700", "7");
    let runs = [
        ("solve --competition-exit-codes -", "p cnf 3 3\n1 0\n-2 0\n3 0\n"),
        ("solve --competition-exit-codes -", "p cnf 1 2\n1 0\n-1 0\n"),
        ("solve --competition-exit-codes -", "h 1 0\nh -2 0\n4 2 0\n1 3 0\n"),
        ("enumerate -", "p cnf 2 1\n-1 0\n"),
        ("enumerate --from wcnf -", "p cnf 2 1\n-1 0\n"),
        ("solve -", "# vartype=SPIN\n0 0 1\n0 5 2\n"),
        ("enumerate --optimal --from maxcut -", "3 3\n1 2 5\n2 3 4\n1 3 -1\n"),
        ("solve -", third),
        ("solve -", &third.replace("0.333333", "0.3")),
        ("solve --why -", "Min\n n\nst\n low: n >= 4\n high: 2 n <= 5\nGen\n n\nEnd\n"),
        ("solve -", mixed),
        ("count -", mixed),
        ("enumerate -", "Max\n z\nst\n 2 z - ~a = 0\nBin\n ~a\nEnd\n"),
        ("solve -", scip),
        ("solve -", &older_scip),
    ];
    let transcript = |(arguments, input): (&str, &str)| {
        let said = run(arguments, input).transcript();
        let lines: Vec<_> = said.lines().collect();
        // How many solutions come before the best is the search's own affair.
        let is_early = |at: usize| lines[at].starts_with("o ") && lines[at + 1].starts_with("o ");
        let kept: Vec<_> =
            (0..lines.len()).filter(|&at| !is_early(at)).map(|at| lines[at]).collect();
        format!("$ {arguments}\n{input}--\n{}\n", kept.join("\n"))
    };
    insta::assert_snapshot!(runs.map(transcript).join("\n"));
}

#[test]
fn faults_and_doubts_are_named_with_their_place() {
    let files = [
        "Max\n a + b + c + d\nst\n a + 2 b + 3 c + 4 d <= 5\nEnd\n".to_owned(),
        "Max\n x + y\nst\n y - 2 x >= 0\nGen\n x y\nEnd\n".into(),
        "Max\n x\nst\n x + y <= 2 z\nEnd\n".into(),
        "Max\n x y\nst\nEnd\n".into(),
        "Max\n 1,5 x\nst\nEnd\n".into(),
        "Max\n x\nst\n x <= 1".into(),
        "Max\n x\nst\n x <= 1\nBin\n x\n".into(),
        "Max\n [ x^3 ]/2\nst\nEnd\n".into(),
        "Max\n x\nst\n b = 2 -> x <= 1\nEnd\n".into(),
        "Max\n x\nst\n b = 1 -> x <= 1\nBounds\n b <= 5\n x <= 3\nGen\n b x\nEnd\n".into(),
        "Max\n x\nst\nGeneral Constraints\n g: x = MAX ( a , b )\nEnd\n".into(),
        "Max\n x\nst\nBounds\n x <= -1\nGen\n x\nEnd\n more\n".into(),
        "Max\n x + y\nst\nBin\n x, y\nEnd\n".into(),
        "Max multi-objectives\n a: Priority=2 RelTol=0.1\n x\n b: Priority=1\n y\nst\nBin\n x y\nEnd\n".into(),
        mps("INTORG", "").replace("ENDATA\n", ""),
        mps("INTORG", " B nowhere 1"),
        mps("INTORG", " B r 1,5"),
        mps("INTORG", "BOUNDS\n XX B x 1"),
        mps("INTORG", "BOUNDS\n UP B x -2\n UP C x 5"),
        mps("INTORG", "GENCONS"),
        format!("NAME\n\u{17}é\u{3}\nROWS\n{:80}\nENDATA", ""),
        format!("NAME\nROWS\n N  a b\n{:>80}\nENDATA", "x"),
        mps("INTORG", "").replace(" L r", " N d\n L r"),
        "p cnf 2 2\n1 2 0\n-1".into(),
        "p cnf 1 7\n1 2 3\n".into(),
        "p cnf 2 3\n1 3 0\n".into(),
        "p cnf 2 1\n1 a 0\n".into(),
        "p cnf 99999999999 0\n".into(),
        "p cnf 2 1\na 1 0\n1 2 0\n".into(),
        "p wcnf 2 1\n-3 1 0\n".into(),
        "3 2\n1 2 5\n2 3 4\n".into(),
        "# vartype=INTEGER\n0 0 1\n".into(),
        "# vartype=BINARY\n0 1\n1 1 2\n".into(),
        "min: x^2 + cost;".into(),
        "a b <== 1 c >= 1;".into(),
    ];
    let said = |text: String| match resolvent::parse(&text) {
        Ok(parsed) => {
            parsed.warnings.iter().map(|warning| format!("warning: {warning}\n")).collect()
        }
        Err(error) => format!("error: {error}\n"),
    };
    insta::assert_snapshot!(files.map(said).join("\n"));
}
