//! The solutions that other solvers write, and the one that we write for them.

use std::fs;

use tempfile::TempDir;

use crate::support::{problem, run};

const LP: &str = "Max\n 3 a + 2 v + n + z\nst\n c1: a + v + n <= 4\n c2: 2 z - a = 0\nBounds\n n <= 9\nBin\n a v\nGen\n n\nEnd\n";

/// The values in the order of the problem, or the error.
fn values(problem_text: &str, solution: &str) -> String {
    let problem = problem(problem_text);
    match resolvent::read_solution(solution.as_bytes(), "sol", &problem) {
        Ok(parsed) => problem
            .values(&parsed.assignment)
            .map(|(_, value)| value.to_string())
            .collect::<Vec<_>>()
            .join(" "),
        Err(error) => error.to_string(),
    }
}

#[test]
fn each_solvers_file_gives_the_same_point() {
    let highs = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 6.5\n";
    for solution in [
        "solution status: optimal solution found\nobjective value:    6.5\na   1 \t(obj:3)\nn   3 \t(obj:1)\nz 0.5 \t(obj:1)\n",
        "# Solution for model obj\n# Objective value = 6.5\na 9.9999999999e-01\nv -0\nn 3.0000000001\nz 0.5\n",
        "=obj= 6.5\nv 0\na 1\nn 3\n",
        "v 0\na 1\nn 3\n",
        &format!(
            "{highs}# Columns 4\na 1\nv 0\nn 3\nz 0.5\n# Rows 2\na 4\nc2 0\n\n# Dual solution values\nNone\n"
        ),
        &format!("{highs}# Columns -3 sparse\na 1 0\nn 3 2\nz 0.5 3\n"),
        "Columns\n Index Status Lower Upper Primal Dual Type Name\n 0 0 1 1 Integer a\n 2 BS -inf inf 3 0 Integer n\nRows\n 0 0 4 4 a\n",
        "Optimal - objective value 6.50000000\n 0 a 1 3.5\n** 2 n 3 1\n 3 z 0.5 0\n",
        "Optimal - objective value 6.50000000\n 0 n 4 -0\n 1 c2 0 0\n 0 a 1 3.5\n 1 v 0 2\n 2 n 3 1\n",
        "o 6.5\ns OPTIMUM FOUND\nv a -v n=3 z=0.5\n",
    ] {
        assert_eq!(values(LP, solution), "1 0 3 0.5", "{solution}");
    }
}

#[test]
fn values_that_the_problem_cannot_take_are_refused() {
    for (solution, cause) in [
        ("a 0.5\n", "expected a value in 0..1 for `a`"),
        ("n 10\n", "expected a value in 0..9 for `n`"),
        ("a 1\nz 0.6\n", "make `z` 0.5"),
        ("a 1\na 0\n", "`a` is given two values"),
        ("no solution available\n", "there is no solution"),
        ("=obj= 1\nstranger 1\n", "no solution here"),
    ] {
        assert!(values(LP, solution).contains(cause), "{solution}: {}", values(LP, solution));
    }
}

#[test]
fn dimacs_solutions_are_read_in_all_their_forms() {
    for solution in
        ["s SATISFIABLE\nv 1 -2\nv 3 0\n", "o 0\nv 101\n", "v 10\nv 1\n", "SAT\n1 -2 3 0\n"]
    {
        assert_eq!(values("p cnf 3 1\n1 0\n", solution), "1 0 1", "{solution}");
    }
}

#[test]
fn what_we_write_reads_back_whatever_the_names() {
    let mps = "NAME\nROWS\n N  cost\nCOLUMNS\n    M         'MARKER'                 'INTORG'\n    \
               my \"a\"    cost                -1\n    -b        cost                -2\n    n         cost                -1\n    \
               n#1       cost                -1\nBOUNDS\n UP B         n                    7\nENDATA\n";
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("best.sol").display().to_string();
    for (text, value) in [(mps, "-11"), (LP, "7.5")] {
        for form in ["lines", "sol"] {
            assert_eq!(
                run(&format!("solve - --output {path} --output-form {form}"), text).status,
                0
            );
            let checked = run(&format!("check - {path}"), text);
            assert_eq!(checked.transcript(), format!("feasible\nvalue {value}\n[status 0]"));
        }
    }
    assert_eq!(fs::read_to_string(path).unwrap(), "=obj= 7.5\na 1\nv 1\nn 2\nz 0.5\n");
}
