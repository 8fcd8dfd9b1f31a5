//! Every value of Natesan (1973) that `docs/thesis.md` lists.

use resolvent::Options;

use crate::support::{METHODS, fixture, run, solve, spelled_terms, value};

#[path = "../../examples/assembly.rs"]
mod assembly;
#[path = "../../examples/reliability.rs"]
mod reliability;

fn printed(command: &str, name: &str) -> String {
    let run = run(&format!("{command} -q fixtures/{name}.opb"), "");
    assert_eq!(run.status, 0, "{}", run.err);
    run.out
}

fn resolvent_of(name: &str) -> Vec<String> {
    let problem = fixture(&format!("{name}.opb"));
    spelled_terms(&resolvent::resolvent(&problem, &Options::default()).unwrap(), &problem)
}

#[test]
fn section_2_3_absorption_and_consensus() {
    assert_eq!(resolvent_of("absorption"), ["x1 x2 ~x3", "x1 ~x3 x4", "x2 ~x5", "x3 ~x4"]);
    assert_eq!(
        printed("dnf --prime", "absorption"),
        "x2 ~x5\nx3 ~x4\nx1 x2 ~x3\nx1 x2 ~x4\nx1 ~x3 x4\n"
    );
}

#[test]
fn section_3_5_4_a_nonlinear_equation() {
    assert_eq!(printed("families", "equation"), "- 1 - 1 0\n");
}

#[test]
fn sections_4_2_and_4_3_covers_and_resolvent() {
    assert_eq!(printed("covers", "covers"), "x1 ~x2\nx1 x3\nx1 ~x4\n~x2 x3\n");
    assert_eq!(resolvent_of("covers"), ["x1 x3", "x1 ~x2", "x1 ~x4", "~x2 x3"]);
}

#[test]
fn section_4_4_linear_and_nonlinear() {
    assert_eq!(printed("canon", "linear-inequality"), "8 x3 + 6 x2 + 5 ~x1 + 4 ~x4 <= 13\n");
    assert_eq!(resolvent_of("linear-inequality"), ["x2 x3", "~x1 x2 ~x4", "~x1 x3 ~x4"]);
    assert_eq!(resolvent_of("nonlinear-inequality"), ["~x1 x2 x3 x4"]);
}

#[test]
fn appendix_b_has_18_primes_and_160_solutions_with_x6() {
    assert_eq!(printed("dnf --prime", "appendix-b").lines().count(), 18);
    assert_eq!(
        run("count -", include_str!("../../fixtures/appendix-b.opb").to_owned() + "bin x6;").out,
        "160\n"
    );
}

#[test]
fn the_numbers_of_solutions() {
    let counts = [
        ("equation", 4),
        ("covers", 7),
        ("linear-inequality", 10),
        ("nonlinear-inequality", 15),
        ("appendix-b", 80),
        ("assembly", 4),
    ];
    for (name, count) in counts {
        assert_eq!(printed("count", name), format!("{count}\n"), "{name}");
        assert_eq!(printed("enumerate", name).lines().count(), count, "{name}");
    }
}

#[test]
fn section_6_6_the_assembly() {
    let problem = fixture("assembly.opb");
    for method in METHODS {
        let outcome = solve(&problem, method, 0);
        assert_eq!(value(&outcome).unwrap(), "12");
        let best = outcome.solution.unwrap().assignment;
        let parts = problem.variables().filter(|&part| best.value(part));
        assert_eq!(parts.map(|part| problem.name(part)).collect::<Vec<_>>(), ["t3", "s", "w"]);
    }
    assert_eq!(
        assembly::report().unwrap(),
        "best: t3 s w, profit 12\nall designs:\nt3 s w, profit 12\nt1 f w, profit 11\nt2 s w, profit 10\nt2 s m, profit 8\n"
    );
    let at_the_prices_of_the_prose = include_str!("../../fixtures/assembly.opb")
        .replace("+110 w", "+115 w")
        .replace("+105 m", "+110 m");
    assert!(
        run("-q -", at_the_prices_of_the_prose)
            .out
            .ends_with("o 17\ns OPTIMUM FOUND\nv -t1 -t2 t3 -f s w -m\n")
    );
}

#[test]
fn section_6_7_reliability() {
    assert_eq!(
        reliability::report().unwrap().lines().collect::<Vec<_>>(),
        [
            "the thesis:          designs [1, 1, 2], copies [2, 2, 2], cost 14200, reliability 0.998678785",
            "T = 2, budget 10000: designs [2, 1, 2], copies [2, 1, 2], cost 10000, reliability 0.997872497",
            "T = 2, budget 10800: designs [1, 1, 1], copies [2, 1, 2], cost 10800, reliability 0.998960143",
            "T = 2, budget 14200: designs [2, 1, 1], copies [2, 2, 2], cost 13800, reliability 0.999751313",
            "T = 2, budget 65000: designs [1, 1, 1], copies [2, 2, 2], cost 14400, reliability 0.999759311",
            "T = 3, budget 14200: designs [2, 2, 1], copies [2, 2, 3], cost 13900, reliability 0.999897099",
            "T = 3, budget 65000: designs [1, 1, 1], copies [3, 3, 3], cost 21600, reliability 0.999996342",
        ]
    );
}
