//! However a problem is typed or saved, it is read as the same problem, or refused.

use std::io::Write;

use fastrand::Rng;
use resolvent::{Monomial, Problem, ReadError};

use crate::random::small_model;
use crate::support::{costly_seeds, costly_share, problem};

/// A problem in one fixed spelling.
fn spelled(problem: &Problem) -> String {
    let monomial = |m: Monomial<'_>| {
        let factor = |lit: &resolvent::Lit| {
            format!(" {}{}", if lit.is_positive() { "" } else { "~" }, problem.name(lit.var()))
        };
        format!("{:+}{} ", m.coefficient, m.factors.iter().map(factor).collect::<String>())
    };
    let mut statements = Vec::from_iter(problem.top_cost().map(|top| format!("top {top}")));
    if let Some((sense, sum)) = problem.sense().zip(problem.objective()) {
        statements.push(format!(
            "{sense:?} {}",
            sum.monomials().map(monomial).collect::<String>().trim_end()
        ));
    }
    for c in problem.constraints() {
        let label = c.label().map_or(String::new(), |label| format!("{label}: "));
        let weight = c.weight().map_or(String::new(), |weight| format!("[{weight}] "));
        let sum: String = c.monomials().map(monomial).collect();
        statements.push(format!("{label}{weight}{sum}{} {}", c.relation(), c.right_side()));
    }
    statements.join("; ")
}

fn read(bytes: &[u8]) -> Result<String, ReadError> {
    resolvent::read(bytes, "test").map(|parsed| spelled(&parsed.problem))
}

#[test]
fn dialects_mean_what_they_say() {
    for (text, meaning) in [
        ("min:1 x2 -1 x3;1 x1+4 x2>=+2;", "Minimize +1 x2 -1 x3; +1 x1 +4 x2 >= 2"),
        ("MAXIMISE : a - b ; a+b==1;", "Maximize +1 a -1 b; +1 a +1 b = 1"),
        ("+25*x1 + 2 * x2*~x3 >= +1;", "+25 x1 +2 x2 ~x3 >= 1"),
        ("1 x1 2 ~x2 x3 3x4 != -3;", "+1 x1 +2 ~x2 x3 +3 x4 != -3"),
        (" + v1 + -1 v2 - -2 v3 > - 1;", "+1 v1 -1 v2 +2 v3 > -1"),
        ("R2.: +7.5 C2. +.5 C3. +C4. < 1e2;", "R2.: +7.5 C2. +0.5 C3. +1 C4. < 100"),
        ("1/3 a + 2.5e-1 b <= 0.50;", "+1/3 a +0.25 b <= 0.5"),
        ("@cap 1 x[1,2] + y(3) + z_{1}' >= 1;", "cap: +1 x[1,2] +1 y(3) +1 z_{1}' >= 1"),
        ("1: x >= 0; max-load: x <= 1;", "1: +1 x >= 0; max-load: +1 x <= 1"),
        ("min: ; >= 0;", "Minimize ; >= 0"),
        ("min: 3 + x - 1;", "Minimize +3 +1 x -1"),
        ("SOFT:6;[2]+1 x1>=1;[ 0.5 ] a: x1<=0;", "top 6; [2] +1 x1 >= 1; a: [0.5] +1 x1 <= 0"),
        ("soft:\n[2] x1 >= 1\n", "[2] +1 x1 >= 1"),
        ("soft:\n1 x1 >= 1\n[2] x1 <= 0", "+1 x1 >= 1; [2] +1 x1 <= 0"),
        ("soft:\n5\n;[2] x1 >= 1;", "top 5; [2] +1 x1 >= 1"),
        ("min: +3\nx1\n+2 x2;\n+1 x1\nx2\n>=\n2\n;", "Minimize +3 x1 +2 x2; +1 x1 x2 >= 2"),
        (
            "min: x1 + x2\nx1 + x2 >= 1\n-x1 >= 0",
            "Minimize +1 x1 +1 x2; +1 x1 +1 x2 >= 1; -1 x1 >= 0",
        ),
        ("min: x1 +\nx2\nx1 +\nx2 >= 1\n", "Minimize +1 x1 +1 x2; +1 x1 +1 x2 >= 1"),
        ("min:\n x1 + x2\nx1 >= 1\n", "Minimize +1 x1 +1 x2; +1 x1 >= 1"),
        ("min: x1\n+ x2\nc: x1 >= 1\n", "Minimize +1 x1 +1 x2; c: +1 x1 >= 1"),
        ("min: x1\n* P>=2\n* x1 + x2 = 1\nx1 >= 1\n", "Minimize +1 x1; +1 x1 >= 1"),
        ("min: a b\n* a comment\nb >= 1\n", "Minimize +1 a b; +1 b >= 1"),
        ("x >= 1; * why\n/* a;\nb */ y /**/ >= 1 // so\n# end", "+1 x >= 1; +1 y >= 1"),
        ("x + int >= 1;;\nint x, int;", "+1 x +1 int >= 1"),
        ("apples + pears\n + figs >= 1;", "+1 apples +1 pears +1 figs >= 1"),
        ("größe + cafe\u{301} + café + 変数 >= 1;", "+1 größe +1 café +1 café +1 変数 >= 1"),
        (
            "−2\u{a0}x₁ – 3×¬𝑥2 ≥\u{2009}‑１；\u{200b}proﬁt ≠ 0;",
            "-2 x1 -3 ~x2 >= -1; +1 profit != 0",
        ),
    ] {
        assert_eq!(spelled(&problem(text)), meaning, "{text}");
    }
}

const CLEAN: &str = "* #variable= 3 #constraint= 2\n* café\nmin: +2 x1 -3 x2 ~x3 ;\nc1: +1 x1 +1 x2 >= 1 ;\n-1 x2 -1 x3 <= -1 ;\n";

fn compressed(bytes: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::default());
    let mut xz =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    for writer in [&mut gzip as &mut dyn Write, &mut bzip2, &mut xz] {
        writer.write_all(bytes).unwrap();
    }
    [gzip.finish().unwrap(), bzip2.finish().unwrap(), xz.finish().unwrap()]
}

#[test]
fn the_way_a_file_is_saved_makes_no_difference() {
    let mut variants: Vec<Vec<u8>> = Vec::new();
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        variants.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        variants.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
        variants.push(text.into());
    }
    variants.push(CLEAN.chars().map(|c| if c == '-' { 0x96 } else { c as u8 }).collect());
    for end in ["\r\n", "\r", "\r\r\n", "\u{85}", "\u{2028}", " \t\n\n", "\n\u{c}"] {
        variants.push(CLEAN.replace('\n', end).into());
        variants.push(CLEAN.replace(';', "").replace('\n', end).into());
    }
    variants.extend([CLEAN.trim_end().into(), format!("{CLEAN}\u{1a}").into()]);
    variants.extend(compressed(CLEAN.as_bytes()));
    let (head, tail) = CLEAN.as_bytes().split_at(60);
    variants
        .extend(compressed(head).into_iter().zip(compressed(tail)).map(|(a, b)| [a, b].concat()));
    for variant in variants {
        assert_eq!(read(&variant).unwrap(), spelled(&problem(CLEAN)), "{variant:?}");
    }
}

#[test]
fn a_file_cut_inside_a_statement_is_refused() {
    for (cut, _) in CLEAN.char_indices() {
        let last_line = CLEAN[..cut].lines().last().unwrap_or_default();
        if !last_line.ends_with(';') {
            assert!(read(&CLEAN.as_bytes()[..cut]).is_err(), "{}", &CLEAN[..cut]);
        }
    }
    for packed in compressed(CLEAN.as_bytes()) {
        assert!((0..packed.len()).all(|cut| read(&packed[..cut]).is_err()));
    }
}

#[test]
fn a_wrong_header_is_a_warning() {
    let warnings = |text| resolvent::parse(text).unwrap().warnings.len();
    assert_eq!(warnings(CLEAN), 0);
    assert_eq!(warnings("+1 x1 +2 x7 >= 1;"), 1);
    assert_eq!(["x4000000000 >= 1;", "min: 2 x1 - 3 x2;", "+1 a +2 b >= 1;"].map(warnings), [0; 3]);
    assert_eq!(
        warnings("* #variable= 99999999999999999999999 #constraint= 4000000000\nx1 >= 1;"),
        2
    );
}

#[test]
fn numbered_variables_are_put_in_order_and_others_are_not() {
    let names = |text| {
        let problem = problem(text);
        problem.variables().map(|var| problem.name(var).to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(names("x10 + x9 + x01 + x1 >= 1;"), ["x01", "x1", "x9", "x10"]);
    assert_eq!(names("y2 + x1 + a >= 1;"), ["y2", "x1", "a"]);
}

#[test]
fn damaged_text_is_read_or_refused_at_a_place_and_never_panics() {
    let pieces = [
        "", ";", "\n", "\r", "*", "\n*", "/*", "~", "-", "≥", "é", "²", "\0", ":", "[", "e9", ".",
        "@", "min:", "soft:", "int ", "\u{200b}",
    ];
    let mut refused = 0;
    for seed in costly_seeds(20_000) {
        let mut rng = Rng::with_seed(seed);
        let mut text = small_model(seed % 100).to_string();
        for _ in 0..rng.usize(1..4) {
            let (start, length) = (rng.usize(..=text.len()), rng.usize(..4));
            if text.get(start..start + length).is_some() {
                text.replace_range(start..start + length, pieces[rng.usize(..pieces.len())]);
            }
        }
        if let Err(ReadError::Invalid(diagnostic)) = resolvent::parse(&text) {
            assert!(
                diagnostic.line().is_some() || text.bytes().take(6).any(|byte| byte == 0),
                "{diagnostic}"
            );
            refused += 1;
        }
    }
    assert!(refused > costly_share(5000));
}
