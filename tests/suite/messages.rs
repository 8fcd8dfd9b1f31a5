//! What a user is told about a file that cannot be read.

use std::fmt::Write;

#[test]
fn each_fault_is_named_at_its_place() {
    let long = format!("{}+2 ?{} >= 1;", "+1 x1 ".repeat(40), " +1 x2".repeat(40));
    let cases = [
        ("", (1, 1)),
        ("* only a comment\n", (1, 17)),
        ("+1 x1 +1 x2 ;", (1, 13)),
        ("+1 x1 >= ;", (1, 10)),
        ("+1 x1 >= 1;\n+1 x2 >= 1", (2, 11)),
        ("+1 x1 >= 1;\n+1 x2 +\n", (2, 8)),
        ("+1 x1 >= 1 +1 x2 >= 1;", (1, 12)),
        ("0 <= x1 <= 1;", (1, 6)),
        ("x1 >= 2 x2;", (1, 9)),
        ("x1 => 1;", (1, 4)),
        ("x1 --2 x2 >= 1;", (1, 5)),
        ("x1 + ~ >= 1;", (1, 8)),
        ("x1 * 2 >= 1;", (1, 6)),
        ("x1 x2 2 >= 1;", (1, 7)),
        ("1 000 x1 >= 1;", (1, 3)),
        ("1,5 x1 >= 1;", (1, 2)),
        ("1.2.3 x1 >= 1;", (1, 4)),
        ("3e1 + 2e2 >= 1;", (1, 1)),
        ("1e999999 x1 >= 1;", (1, 1)),
        ("1/0 x1 >= 1;", (1, 1)),
        ("2 (x1 + x2) >= 1;", (1, 3)),
        ("x1 % 2 = 1;\nx2 >= 1;", (1, 4)),
        ("−1 変数 ≥ 1;\t−2 x² ≥ 1;", (1, 16)),
        ("x\u{304}1 >= 1;", (1, 2)),
        ("x1 \u{1b}[31m >= 1;", (1, 4)),
        ("min: x1 >= 1;", (1, 9)),
        ("min x1 + x2\nx1 >= 1\n", (1, 4)),
        ("min: x1\n+ x2\n+ x3 >= 1\n", (1, 8)),
        ("+2 x1\n * x2 >= 1;\nx3 >= 1;", (2, 2)),
        ("My first problem\n+1 x1 >= 1;", (1, 1)),
        ("min: x1;\nSubject To\nx1 >= 1;", (2, 1)),
        ("/* open\nx1 >= 1;", (1, 1)),
        ("soft: -1;", (1, 7)),
        ("soft: 5;\nmin: x1;", (1, 1)),
        ("[-2] x1 >= 1;", (1, 2)),
        ("[2 x1 >= 1;", (1, 4)),
        (&long, (1, 244)),
    ];
    // Without this, some are read as a textbook's.
    let mut options = resolvent::ReadOptions::default();
    options.format = Some(resolvent::Format::Opb);
    let mut all = String::new();
    for (text, (line, column)) in cases {
        let Err(resolvent::ReadError::Invalid(fault)) = options.read(text.as_bytes(), "p.opb")
        else {
            panic!("{text:?} was not refused");
        };
        assert_eq!((fault.line(), fault.column()), (Some(line), Some(column)), "{fault}");
        writeln!(all, "{fault}\n").unwrap();
    }
    insta::assert_snapshot!(all);
}

#[test]
fn a_file_that_is_not_text_is_named_for_what_it_is() {
    let inputs: [&[u8]; 4] = [b"PK\x03\x04..", b"%PDF-1.7", b"\x1f\x8b\x08", b"\xff\xfex\x001"];
    let messages = inputs.map(|bytes| resolvent::read(bytes, "p.opb").unwrap_err().to_string());
    insta::assert_snapshot!(messages.join("\n"));
}
