//! Files as other tools write them, and as other tools need them.

use std::io::Write;

use resolvent::{ConvertOptions, Method, Number, Target};

use crate::support::{problem, run, solve, value};

fn names(text: &str) -> Vec<String> {
    let problem = problem(text);
    problem.variables().map(|var| problem.name(var).to_owned()).collect()
}

#[test]
fn a_hyphen_is_part_of_a_name_only_in_a_strict_file() {
    let header = "* #variable= 2 #constraint= 1\n";
    assert_eq!(names(&format!("{header}+1 aa-bb +1 bb-aa >= 2 ;")), ["aa-bb", "bb-aa"]);
    assert_eq!(names(&format!("{header}+1 x-1 -1 ~x-2 >= 1 ;")), ["x-1", "x-2"]);
    assert_eq!(names(&format!("{header}+1 x1-2 x2 >= 1 ;")), ["x1", "x2"]);
    assert_eq!(names(&format!("{header}3 a-b >= 1 ;")), ["a", "b"]);
    assert_eq!(names("+3 a-b >= 1 ;"), ["a", "b"]);
    let error = resolvent::parse(&format!("{header}+3 a-b >= 1 ;")).unwrap_err();
    assert!(error.to_string().contains("this hyphen may be part of a name"));
}

#[test]
fn rare_separators_end_lines_only_where_nothing_else_does() {
    for separator in ['\u{85}', '\u{2028}', '\u{2029}'] {
        assert_eq!(names(&format!("* a note{separator}more\n+1 a >= 1;\n")), ["a"]);
        assert_eq!(names(&format!("* a note{separator}+1 a >= 1;{separator}")), ["a"]);
        let hidden = resolvent::parse(&format!("* a{separator}+1 b >= 1;\n+1 a >= 1;\n")).unwrap();
        assert!(hidden.warnings.iter().any(|warning| warning.to_string().contains("comment too")));
    }
}

#[test]
fn brackets_nest_in_names() {
    assert_eq!(
        names("+1 i[row[0]][b0] +1 f(g(1),{2})_a >= 1;"),
        ["i[row[0]][b0]", "f(g(1),{2})_a"]
    );
    assert!(resolvent::parse("+1 i[row[0] >= 1;").is_err());
}

#[test]
fn zeros_after_compressed_data_are_padding_and_nothing_else_is() {
    let text = b"+1 a >= 1;\n";
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), Default::default()).unwrap();
    for packer in [&mut gzip as &mut dyn Write, &mut bzip2, &mut xz] {
        packer.write_all(text).unwrap();
    }
    for packed in [gzip.finish().unwrap(), bzip2.finish().unwrap(), xz.finish().unwrap()] {
        let rows = |parts: &[&[u8]]| {
            resolvent::read(&parts.concat()[..], "f")
                .ok()
                .map(|read| read.problem.constraints().len())
        };
        assert_eq!(rows(&[&packed, &[0; 511]]), Some(1));
        assert_eq!(rows(&[&packed, &[0; 3], &packed, &[0]]), Some(2));
        assert_eq!(rows(&[&packed, &[0; 4], text]), None);
    }
}

#[test]
fn declared_variables_count_on_request() {
    let text = "* #variable= 3 #constraint= 1\n+1 x1 +1 x3 >= 1 ;\n";
    let plain = run("count -", text);
    assert!(
        plain.out == "3\n"
            && plain.err.contains("`--declared`, as in other solvers, there are 2 times")
    );
    assert!(run("enumerate -", text).err.contains("`--declared`"));
    assert_eq!(run("count --declared -", text).transcript(), "6\n[status 0]");
    assert!(run("enumerate --declared -", text).out.contains("v x1 x2 x3\n"));
    for (text, cause) in [
        (text.replace("x3", "y"), "the file has `y`"),
        (text.replace("= 3", "= 99999999999"), "past the limit"),
        ("+1 x1 >= 1;".to_owned(), "expected a header"),
    ] {
        assert!(run("count --declared -", text).err.contains(cause), "{cause}");
    }
}

#[test]
fn the_short_header_and_the_wcnf_of_2022_have_their_forms() {
    let text = "min: 2 a + 3 b; a + b >= 1; bin c;";
    let opb = run("convert --to opb --short-header -", text).out;
    assert!(opb.starts_with("* #variable= 3 #constraint= 1\n"), "{opb}");
    let wcnf = run("convert --to wcnf2022 -", text).out;
    let clauses: Vec<_> = wcnf.lines().filter(|line| !line.starts_with('c')).collect();
    assert_eq!(clauses, ["h 1 2 0", "h 3 -3 0", "3 -2 0", "2 -1 0"]);
}

#[test]
fn long_decimals_stay_decimals_and_large_integers_get_a_warning() {
    let convert = |text: &str, target| ConvertOptions::default().convert(&problem(text), target);
    let costs = "min: 0.12345678901234567 a - 7.6543210987654321 b + 1.1000000000000001 a b;";
    let row = "3.1415926535897931 a + 0.2718281828459045 b <= 3.3;";
    let lp = convert(&format!("{costs} {row}"), Target::Lp).unwrap();
    assert!(lp.document.contains("+0.12345678901234567 x1 -7.6543210987654321 x2"), "{lp:?}");
    assert!(lp.warnings[0].contains("tolerance"));
    let qubo = convert(costs, Target::Qubo).unwrap().document;
    assert!(
        qubo.ends_with(
            "0 0 0.12345678901234567\n0 1 1.1000000000000001\n1 1 -7.6543210987654321\n"
        )
    );
    let large = "2000000000000001 a + 1000000000000003 b + 1000000000000000 c >= 2000000000000002;";
    assert!(convert(large, Target::Lp).unwrap().warnings[0].contains("HiGHS"));
}

#[test]
fn rounding_happens_on_request_and_keeps_within_its_stated_error() {
    let text =
        "min: 1/7 a + 123456789012345678901/97 b + 98765432109876543210/89 c; a + b + c >= 2;";
    assert!(run("convert --to wcnf -", text).err.contains("`--round`"));
    let mut options = ConvertOptions::default();
    options.round = true;
    for target in [Target::Lp, Target::Qubo, Target::Wcnf] {
        let converted = options.convert(&problem(text), target).unwrap();
        assert!(converted.document.contains(&converted.warnings[0]));
    }
    let lp = options.convert(&problem(text), Target::Lp).unwrap();
    let error: Number = lp.warnings[0].rsplit(' ').next().unwrap().parse().unwrap();
    let scale: Number = lp.document.split(' ').nth(6).unwrap().parse().unwrap();
    let objective = lp.document.split("obj:").nth(1).unwrap().lines().next().unwrap();
    let rounded = problem(&format!("min: {objective}; x1 + x2 + x3 >= 2;"));
    let best =
        |problem| value(&solve(problem, Method::Lazy, 0)).unwrap().parse::<Number>().unwrap();
    let miss = best(&rounded) * scale - best(&problem(text));
    assert!(miss != Number::ZERO && miss <= error && -miss <= error && error < 100_000.into());
}
