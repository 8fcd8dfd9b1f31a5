//! Seeded families of problems, as text.

mod formats;

use fastrand::Rng;

type Generator = fn(usize) -> String;

pub(crate) const KINDS: [(&str, Generator); 14] = [
    ("linear", |rows| planted(rows, 10, 1, 100)),
    ("clauses", |rows| planted(rows, 3, 1, 1)),
    ("products", |rows| planted(rows, 10, 2, 100)),
    ("knapsack", knapsack),
    ("queens", queens),
    ("pigeonhole", pigeonhole),
    ("chain", chain),
    ("terms", terms),
    ("model", model),
    ("lp", formats::lp),
    ("decimal-lp", formats::decimal_lp),
    ("mps", formats::mps),
    ("wcnf", formats::wcnf),
    ("qubo", formats::qubo),
];

fn with_header(variables: usize, objective: &str, rows: impl Iterator<Item = String>) -> String {
    let rows: Vec<String> = rows.map(|row| row + " ;\n").collect();
    format!("* #variable= {variables} #constraint= {}\n{objective}{}", rows.len(), rows.concat())
}

fn ones(sign: char, vars: impl Iterator<Item = usize>) -> String {
    vars.map(|var| format!("{sign}1 x{} ", var + 1)).collect()
}

/// Loose random rows, which the point of all zeros satisfies, over half as many variables.
fn planted(rows: usize, length: usize, factors: usize, largest: i32) -> String {
    let mut rng = Rng::with_seed(1);
    let variables = rows / 2 + 1;
    let row = |_| {
        let (mut text, mut lowest) = (String::new(), 0);
        for term in 0..length {
            let coefficient = rng.i32(1..=largest) * if term > 0 && rng.bool() { 1 } else { -1 };
            lowest += coefficient.min(0);
            text += &format!("{coefficient:+} ");
            (0..factors).for_each(|_| text += &format!("x{} ", rng.usize(1..=variables)));
        }
        format!("{text}>= {}", (lowest + largest).min(0))
    };
    with_header(variables, "", (0..rows).map(row))
}

/// One row with coefficients up to 1,000, and room for half their sum.
fn knapsack(items: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let weights: Vec<u32> = (0..items).map(|_| rng.u32(1..=1000)).collect();
    let sum: String =
        (1..).zip(&weights).map(|(var, weight)| format!("-{weight} x{var} ")).collect();
    with_header(items, "", [format!("{sum}>= -{}", weights.iter().sum::<u32>() / 2)].into_iter())
}

fn queens(size: usize) -> String {
    let line = move |on_line: &dyn Fn(usize, usize) -> bool, sign| {
        ones(sign, (0..size * size).filter(|cell| on_line(cell / size, cell % size)))
    };
    let straight = (0..size).flat_map(|i| [line(&|r, _| r == i, '+'), line(&|_, c| c == i, '+')]);
    let slanted = (1..2 * size - 2)
        .flat_map(|i| [line(&|r, c| r + c == i, '-'), line(&|r, c| r + size == c + i + 1, '-')]);
    with_header(
        size * size,
        "",
        straight.map(|sum| sum + "= 1").chain(slanted.map(|sum| sum + ">= -1")),
    )
}

fn pigeonhole(holes: usize) -> String {
    let housed = (0..=holes).map(|p| ones('+', (0..holes).map(|h| p * holes + h)) + ">= 1");
    let alone = (0..holes).map(|h| ones('-', (0..=holes).map(|p| p * holes + h)) + ">= -1");
    with_header((holes + 1) * holes, "", housed.chain(alone))
}

/// A cubic objective and small rows, each over three neighbouring variables.
fn chain(variables: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let window = |i: usize| {
        let [a, b, c] = [(); 3].map(|()| rng.i32(-20..=20));
        format!("{a:+} x{i} {b:+} x{i} x{} {c:+} x{i} x{} x{} ", i + 1, i + 1, i + 2)
    };
    let objective = format!("min: {};\n", (1..variables - 1).map(window).collect::<String>());
    with_header(variables, &objective, (0..variables - 2).map(|i| ones('+', i..i + 3) + ">= 1"))
}

/// Clauses of 3 to 8 literals over 200 variables. Each is one term of the resolvent.
fn terms(count: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let clause = |_| {
        let literal = |rng: &mut Rng| {
            format!("+1 {}x{} ", if rng.bool() { "~" } else { "" }, rng.usize(1..=200))
        };
        (0..rng.usize(3..=8)).map(|_| literal(&mut rng)).collect::<String>() + ">= 1"
    };
    with_header(200, "", (0..count).map(clause))
}

/// An assignment model, which compiles to three times `size` squared terms.
fn model(size: usize) -> String {
    format!(
        "param n = {size}; var x[1..n, 1..n];\n\
         minimize sum(i in 1..n, j in 1..n) (i * j mod 97 + 1) * x[i,j];\n\
         row: forall(i in 1..n) sum(j in 1..n) x[i,j] = 1;\n\
         column: forall(j in 1..n) sum(i in 1..n) x[i,j] = 1;\n"
    )
}
