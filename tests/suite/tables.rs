//! Tables as spreadsheets save them, sets and computed lists, and answers for people.

use resolvent::Method;

use crate::support::{Run, problem, run, solve, value};

const MODEL: &str = "table part = \"parts.csv\"; var take[part];
    sum(p in part) take[p] = 1; maximize sum(p in part) part.cost[p] * part.share[p] * take[p];";
const PLAIN: &str = "part,cost,share\npump,1200,0.5\nválvula,3000,0.25\nrelay,40,0.125\n";

fn with_table(table: &[u8], model: &str, options: &str) -> (Run, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("parts.csv"), table).unwrap();
    std::fs::write(folder.path().join("m.pbm"), model).unwrap();
    let place = folder.path().display().to_string();
    (run(&format!("solve -q {} {place}/m.pbm", options.replace("DIR", &place)), ""), folder)
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let european = PLAIN.replace(',', ";").replace('.', ",");
    let texts = [
        PLAIN.to_owned(),
        format!("\u{feff}{PLAIN}"),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', " , "),
        PLAIN.replace('\n', "\n\n,,\n"),
        PLAIN.replace("part,cost,share", "Part,COST,Share"),
        format!("Parts, as of March\n\n{PLAIN}"),
        format!("Price list,,\n{PLAIN}"),
        format!("sep=;\n{european}"),
        european.replace("3000", "3.000"),
        european,
        PLAIN.replace("3000", "\"$3,000\"").replace("0.25", "25%").replace("pump", "\"pump\""),
        PLAIN.replace("0.5", "\"0,5\"").replace("0.25", "\"0,25\"").replace("0.125", "\"0,125\""),
    ];
    let utf16 = format!("\u{feff}{}", PLAIN.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows = PLAIN.chars().map(|c| c as u8).collect();
    for table in texts.map(String::into_bytes).into_iter().chain([utf16, windows]) {
        let (solved, _) = with_table(&table, MODEL, "");
        let expected = "o 750\ns OPTIMUM FOUND\nv -take[pump] take[válvula] -take[relay]\n";
        assert!(
            solved.out.ends_with(expected),
            "{}\n{}",
            String::from_utf8_lossy(&table),
            solved.transcript()
        );
    }
}

#[test]
fn a_fault_of_a_table_is_named_with_its_file_row_and_column() {
    for (table, message) in [
        (PLAIN.replace("3000", ""), "parts.csv, row 3, column `cost`: the cell is empty"),
        (
            PLAIN.replace("relay", "pump"),
            "parts.csv, row 4, column `part`: `pump` already names row 2",
        ),
        (
            "part;cost;share\npump;1,200;1\n".into(),
            "parts.csv, row 2, column `cost`: `1,200` may be 1.2 or 1200",
        ),
        (PLAIN.replace("40", "n/a"), "parts.csv, row 4, column `cost`"),
        (PLAIN.replace("3000", "3,000"), "parts.csv, row 3, column 4"),
        (
            PLAIN.replace("relay", "\"relay"),
            "parts.csv, row 4, column 1: this quotation mark is never closed",
        ),
        (PLAIN.replace("cost", "costs"), "parts.csv has no column `cost`; did you mean `costs`?"),
        (format!("a,b\n{}", "1,2\n".repeat(1_000_000)), "past the limit of 2000000 cells"),
    ] {
        let (refused, _) = with_table(table.as_bytes(), MODEL, "");
        assert!(refused.status == 1 && refused.err.contains(message), "{message}\n{}", refused.err);
    }
}

#[test]
fn a_row_of_totals_and_a_table_without_rows_get_a_warning() {
    let warnings = |table: &str| {
        let (_, folder) = with_table(table.as_bytes(), MODEL, "");
        run(&format!("solve {}/m.pbm", folder.path().display()), "").err
    };
    assert_eq!(warnings(PLAIN), "");
    assert_eq!(warnings(&PLAIN.replace("relay", "totaliser")), "");
    for name in ["Total", "GRAND TOTAL:", "Summe"] {
        let said = warnings(&format!("{PLAIN}\n{name},4240,0.875\n"));
        assert!(said.contains(&format!("parts.csv, row 6: `{name}` is read as a row")), "{said}");
    }
    assert!(warnings("part,cost,share\n").contains("parts.csv has no rows"));
}

#[test]
fn a_table_can_be_replaced_and_is_never_overwritten() {
    let other = MODEL.replace("parts.csv", "missing.csv");
    assert!(with_table(PLAIN.as_bytes(), &other, "").0.err.contains("cannot read the table"));
    assert!(
        with_table(PLAIN.as_bytes(), &other, "--param part=DIR/parts.csv")
            .0
            .out
            .contains("o 750\n")
    );
    for option in ["--csv", "--output", "--proof"] {
        let (refused, folder) =
            with_table(PLAIN.as_bytes(), MODEL, &format!("{option} DIR/./parts.csv"));
        assert!(
            refused.status == 2 && refused.err.contains("would overwrite a table"),
            "{}",
            refused.err
        );
        assert_eq!(std::fs::read_to_string(folder.path().join("parts.csv")).unwrap(), PLAIN);
    }
    let error = resolvent::parse(MODEL).map(drop).unwrap_err();
    assert!(
        error.to_string().contains("no folder is given"),
        "text alone must not open files: {error}"
    );
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let table = "part,cost\n=1+1,1\n@home,2\n\"a, \"\"b\"\"\",3\n-x,4\n";
    let model = "table part = \"parts.csv\"; var n[part, 1..1] in -9..9; var pick in part;
        forall(p in part) n[p, 1] = -part.cost[p]; minimize part.cost[pick]; show len(part);";
    let (solved, folder) =
        with_table(table.as_bytes(), model, "--csv DIR/out.csv --output DIR/best.sol");
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).expect(&solved.err);
    let expected = "variable,index1,index2,value\nn,'=1+1,1,-1\nn,'@home,1,-2\nn,\"a, \"\"b\"\"\",1,-3\nn,'-x,1,-4\npick,,,'=1+1\nlen(part),,,4\n";
    assert_eq!(read("out.csv"), expected);
    assert_eq!(
        run(&format!("check {}/m.pbm -", folder.path().display()), read("best.sol")).status,
        0
    );
}

#[test]
fn sets_tuples_and_computed_lists_have_their_usual_meaning() {
    let start = "set Day = {mon, tue, wed}; param ragged = [[1], [2, 3], []], edges = [(1, 2), (2, 5)];
        param squares = [i^2 for i in 1..4 where i != 2]; param load[d in Day] = if d = tue then 5 else 1; var x;";
    for (expression, expected) in [
        ("len(Day) + len(ragged[2]) + len(ragged[3])", "5"),
        ("sum(row in ragged, item in row) item", "6"),
        ("sum((u, v) in edges) u * v", "12"),
        ("max(squares) + squares[2]", "25"),
        ("sum(d in Day where d > mon) load[d]", "6"),
        ("len({i mod 3 | i in 1..10})", "3"),
        ("sum(t in 0..1 step 0.25) t", "2.5"),
        ("((2, 5) in edges) + (wed not in {mon, tue})", "2"),
    ] {
        let found = value(&solve(
            &problem(&format!("{start} minimize x + {expression};")),
            Method::Auto,
            0,
        ));
        assert_eq!(found.unwrap(), expected, "{expression}");
    }
}

#[test]
fn a_list_is_spread_over_the_indices_of_a_parameter() {
    let solved = |data: &str, cost: &str, options: &str| {
        let model = format!("set S = {{a, b}}; param {data}; var x; minimize x + {cost};");
        run(&format!("solve -q {options} -"), &model)
    };
    for (data, cost, options, expected) in [
        ("w[S] = [3, 5]", "w[b]", "", 5),
        ("w[S] = 7", "w[a] + w[b]", "", 14),
        ("w[S, 0..2] = [[1, 2, 3], [4, 5, 6]]", "10 * w[a, 2] + w[b, 0]", "", 34),
        ("w[{(1, 2), (2, 1)}] = [8, 9]", "w[2, 1]", "", 9),
        ("w[i in 0..2] = i", "w[1]", "--param w=[4,5,6]", 5),
        ("w[i in 1..2, j in 0..i] = 0", "w[2, 0]", "--param w=[[1,2],[3,4,5]]", 3),
        ("w[(u, v) in {(1, 2), (1, 3)}, s in S] = 0", "w[1, 3, a]", "--param w=[[1,2],[3,4]]", 3),
    ] {
        let found = solved(data, cost, options);
        assert!(found.out.contains(&format!("o {expected}\ns OPT")), "{}", found.transcript());
    }
    for (data, message) in [
        ("w[S] = [3]", "the list has no item for `w[b]`"),
        ("w[S] = [3, 4, 5]", "the list has 3 items, and `w` only 2"),
        ("w[S, S] = [[1, 2, 3], [4]]", "the list has no item for `w[b,b]`"),
        ("w[S, S] = [1, 2, 3, 4]", "the list has no item for `w[a,a]`"),
    ] {
        let refused = solved(data, "1", "");
        assert!(refused.status == 1 && refused.err.contains(message), "{}", refused.err);
    }
}

#[test]
fn pretty_answers_have_names() {
    let out = run("solve -q --pretty fixtures/stations.pbm", "").out;
    insta::assert_snapshot!(
        out.lines().filter(|line| line.starts_with('c')).collect::<Vec<_>>().join("\n")
    );
}
