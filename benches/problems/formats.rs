//! Large random problems in the formats of other programs. Nothing in them is near anything else,
//! which is the slowest case for a reader.

use fastrand::Rng;

/// Covering rows of eight terms, over half as many variables.
fn covering(rows: usize) -> Vec<[(usize, u32); 8]> {
    let mut rng = Rng::with_seed(1);
    (0..rows).map(|_| [(); 8].map(|()| (rng.usize(..=rows / 2), rng.u32(1..100)))).collect()
}

fn lp_with(rows: usize, name: fn(usize) -> String, number: fn(u32) -> String) -> String {
    let mut text = format!("Minimize\n obj: {}\nSubject To\n", name(0));
    for (index, row) in covering(rows).iter().enumerate() {
        let sum = row.map(|(column, weight)| format!(" + {} {}", number(weight), name(column)));
        text += &format!(" c{index}:{} >= {}\n", sum.concat(), number(50));
    }
    text += "Binary\n";
    text.extend((0..=rows / 2).map(|column| format!(" {}\n", name(column))));
    text + "End\n"
}

pub(super) fn lp(rows: usize) -> String {
    lp_with(rows, |column| format!("x{column}"), |weight| weight.to_string())
}

/// With long names and long decimals.
pub(super) fn decimal_lp(rows: usize) -> String {
    let name = |column| format!("assign({},{})", column / 500, column % 500);
    lp_with(rows, name, |weight| format!("{:.11}", f64::from(weight) / 7.0))
}

pub(super) fn mps(rows: usize) -> String {
    let mut columns = vec![String::new(); rows / 2 + 1];
    for (index, row) in covering(rows).into_iter().enumerate() {
        for (column, weight) in row {
            columns[column] += &format!("    x{column:<8} c{index:<8} {weight}\n");
        }
    }
    let kinds: String = (0..rows).map(|index| format!(" G  c{index}\n")).collect();
    let sides: String = (0..rows).map(|index| format!("    RHS       c{index:<8} 50\n")).collect();
    let columns = columns.concat();
    format!(
        "NAME\nROWS\n N  obj\n{kinds}COLUMNS\n M 'MARKER' 'INTORG'\n{columns}RHS\n{sides}ENDATA\n"
    )
}

/// Every other clause is soft.
pub(super) fn wcnf(clauses: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let clause = |index: usize| {
        let literals = [(); 3]
            .map(|()| format!(" {}{}", ["", "-"][rng.usize(..2)], rng.usize(1..=clauses / 4 + 1)));
        let weight =
            if index.is_multiple_of(2) { "h".to_owned() } else { rng.u32(1..1000).to_string() };
        format!("{weight}{} 0\n", literals.concat())
    };
    (0..clauses).map(clause).collect()
}

pub(super) fn qubo(entries: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let entry = |_| {
        format!(
            "{} {} {:.6}\n",
            rng.usize(..=entries / 8),
            rng.usize(..=entries / 8),
            rng.f64() - 0.5
        )
    };
    "# vartype=BINARY\n".to_owned() + &(0..entries).map(entry).collect::<String>()
}
