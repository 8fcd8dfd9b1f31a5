//! The portfolio as one worker of many, each in a process of its own.
//!
//! Presolve repeats exactly, so all workers reach the same smaller problem without sending it. Each has its own seed,
//! and searches in the cubes that it is given. A worker only proposes a restart, and all take it together.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::hash::{DefaultHasher, Hash, Hasher};

use dashu_int::IBig;

use super::config::{PASSES_PER_ROUND, Role, size_of};
use super::rounds::Portfolio;
use crate::canonical::Linear;
use crate::engine::{
    Account, Budget, Command, Division, Duty, LearnedRow, Order, Restart, Scheduler, Subtree,
};
use crate::lazy::solver::cubes::{Request, subcubes};
use crate::lazy::techniques::context::{End, Errand, Node, SharedClause, SharedState};
use crate::lazy::techniques::symmetry::detect;
use crate::platform::Instant;
use crate::problem::{Lit, Var};

/// Rounds do not grow, so that each order sees some.
const ROUND: u64 = 4_000_000;
/// A search that has had no turn for so many orders misses the clauses from before them.
const ORDERS_REMEMBERED: usize = 4;

fn fingerprint(linear: &Linear) -> u64 {
    let mut hasher = DefaultHasher::new();
    (linear.variables, &linear.cutoff).hash(&mut hasher);
    let cost = linear.cost.iter().map(|cost| (cost.terms.clone(), 0.into()));
    for (terms, degree) in linear.rows.weighted().chain(cost) {
        terms.iter().for_each(|term| (&term.weight, term.lit).hash(&mut hasher));
        degree.hash(&mut hasher);
    }
    let scale = linear.cost.as_ref().map(|cost| [0, 1].map(|units| cost.of_units(units.into())));
    scale.hash(&mut hasher);
    hasher.finish()
}

/// Takes orders until there are no more, or the problem is solved or has shrunk.
pub(super) fn run(portfolio: &mut Portfolio<'_>, shared: &mut SharedState, budget: &Budget) -> End {
    let round = ROUND.max(PASSES_PER_ROUND * size_of(shared.linear));
    portfolio.scheduler = Scheduler::new(portfolio.members.len(), round);
    let Err(end) = serve(portfolio, shared, budget);
    end
}

fn serve(
    portfolio: &mut Portfolio<'_>,
    shared: &mut SharedState,
    budget: &Budget,
) -> Result<Infallible, End> {
    let fingerprint = fingerprint(shared.linear);
    let mut account = Account { fingerprint, ..Account::default() };
    // For each of the last orders, how many clauses it has brought.
    let mut clauses_of_orders = VecDeque::from([shared.clauses.len()]);
    loop {
        let command = shared.caller.next_order(account)?;
        // What the command says may rest on the solution that came with it.
        shared.caller.give_way(0)?;
        shared.refresh()?;
        let order = match command {
            Command::Search(order) => order,
            Command::Restart(Restart { units, symmetry_ticks, .. }) => {
                shared.units = units;
                shared.symmetries =
                    symmetry_ticks.and_then(|ticks| detect(shared.linear, ticks, budget, &mut 0));
                return Err(End::Shrunk);
            }
        };
        portfolio.role = match order.duty {
            Duty::Everything => Role::Alone,
            Duty::Proof | Duty::Subtree => Role::Proving,
            Duty::Solutions => Role::Seeking,
            Duty::Cores => Role::Bounding,
        };
        let before = shared.clauses.len();
        begin(&order, shared);
        let own = (shared.units.len(), shared.clauses.len());
        let (division, restart) = match portfolio.run(u64::MAX, budget, shared) {
            End::Spent => (Some(divide(portfolio, &order, shared, budget)?), None),
            End::Shrunk => {
                // It is not asked for twice. A worker that stands apart goes on without.
                portfolio.may_shrink = false;
                let symmetry_ticks = shared.symmetries.take().map(|found| found.allowance);
                (
                    None,
                    Some(Restart {
                        from: fingerprint,
                        units: shared.units.clone(),
                        symmetry_ticks,
                    }),
                )
            }
            end => return Err(end),
        };
        account = Account {
            fingerprint,
            division,
            restart,
            rows: best_rows(shared, own, order.terms_wanted),
        };
        clauses_of_orders.push_back(shared.clauses.len() - before);
        if clauses_of_orders.len() > ORDERS_REMEMBERED {
            let oldest = clauses_of_orders.pop_front().unwrap_or(0);
            shared.forgotten_clauses += shared.clauses.drain(..oldest).len();
        }
    }
}

/// Takes in the news, and turns to the order's cube.
fn begin(order: &Order, shared: &mut SharedState) {
    let end = Instant::now().checked_add(order.time);
    let mut inbox = Vec::new();
    for row in &order.rows {
        match (row.terms.len(), row.is_clause()) {
            (1, true) => shared.share_units(&[row.terms[0].1]),
            (_, true) => shared.clauses.push(SharedClause::new(row.lits().collect(), None)),
            _ => inbox.push(row.clone()),
        }
    }
    let (old_cube, serial, bound) =
        shared.errand.take().map(|old| (old.cube, old.serial, old.bound)).unwrap_or_default();
    let (cube, is_inside) =
        (order.cube.clone(), old_cube.iter().all(|lit| order.cube.contains(lit)));
    if cube != old_cube {
        shared.tree.nodes().confine(&cube, is_inside);
    }
    let (serial, bound) =
        (serial + u64::from(cube != old_cube), if is_inside { bound } else { IBig::ZERO });
    shared.errand = Some(Errand {
        cube,
        binds_all: order.duty == Duty::Subtree,
        serial,
        bound,
        refuted: None,
        end,
        inbox,
        outbox: Vec::new(),
    });
}

/// What is left of the order's cube.
fn divide(
    portfolio: &mut Portfolio<'_>,
    order: &Order,
    shared: &mut SharedState,
    budget: &Budget,
) -> Result<Division, End> {
    let errand = shared.errand.as_mut().expect("it has begun");
    if let Some(cube) = errand.refuted.clone() {
        let clause: Box<[Lit]> = cube.iter().map(|&lit| !lit).collect();
        match clause.len() {
            0 => return Err(End::Proved),
            1 => shared.share_units(&clause),
            _ => shared.clauses.push(SharedClause::new(clause, None)),
        }
        return Ok(Division { cube, open: Vec::new() });
    }
    let floor = errand.bound.clone().max(shared.bound.clone());
    let mut nodes = vec![Node::new(order.cube.clone(), IBig::ZERO)];
    if order.pieces > 1 {
        errand.serial += 1;
        nodes = split(portfolio, order, shared, budget)?;
    }
    let cost = shared.linear.cost.as_ref().filter(|_| shared.postsolve.goal().is_none());
    let subtree = |node: Node| Subtree {
        bound: cost.map(|cost| cost.of_units(node.bound().max(&floor).clone())),
        cube: node.cube,
    };
    Ok(Division { cube: order.cube.clone(), open: nodes.into_iter().map(subtree).collect() })
}

/// The search that has had most time knows best which variables matter. If it has a tree, that has the answer.
/// Otherwise it looks ahead.
fn split(
    portfolio: &mut Portfolio<'_>,
    order: &Order,
    shared: &SharedState,
    budget: &Budget,
) -> Result<Vec<Node>, End> {
    let solvers = portfolio.members.iter_mut().filter_map(|member| member.subsolver.solver());
    let solver = solvers.max_by_key(|solver| solver.ticks());
    let branches = shared.tree.nodes().branches(order.pieces, shared.cutoff.as_ref());
    let Some(solver) =
        solver.filter(|solver| solver.view().relaxation.is_none() || branches.len() == 1)
    else {
        return Ok(branches);
    };
    let variables: Vec<Var> = (0..shared.linear.variables).map(Var::new).collect();
    let request = Request {
        cubes: order.pieces,
        variables: &variables,
        cutoff: shared.cutoff.clone(),
        seed: 0,
    };
    let cubes = subcubes(solver, order.cube.clone(), shared.linear, &request, budget)?;
    Ok(cubes.into_iter().map(|cube| Node::new(cube, IBig::ZERO)).collect())
}

/// The units that came after so many, and of the clauses after so many and the other rows, the shortest.
fn best_rows(
    shared: &mut SharedState,
    (units, clauses): (usize, usize),
    terms_wanted: usize,
) -> Vec<LearnedRow> {
    let shortest = |mut rows: Vec<LearnedRow>| {
        rows.sort_by_key(|row| row.terms.len());
        let mut terms = 0;
        rows.into_iter().take_while(move |row| {
            terms += row.terms.len();
            terms <= terms_wanted
        })
    };
    let others = shared.errand.as_mut().map(|errand| std::mem::take(&mut errand.outbox));
    let clauses =
        shared.clauses[clauses..].iter().map(|clause| LearnedRow::of_clause(&clause.lits));
    let units = shared.units[units..].iter().map(|&unit| LearnedRow::of_clause(&[unit]));
    units.chain(shortest(clauses.collect())).chain(shortest(others.unwrap_or_default())).collect()
}
