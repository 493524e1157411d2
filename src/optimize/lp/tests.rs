//! The plain Z3 query is the oracle for the hinted one, whatever the hint.

use rand::RngExt;

use super::*;
use crate::base::random::{Rng, Stream, seeded};
use crate::base::rational::{Rat, ratio};
use crate::problem::Hole;
use crate::problem::lp::{Linear, Lp};
use crate::problem::term::Sort;
use crate::solver::Solver;
use crate::solver::SolverOptions;
use crate::solver::highs::{Attempt, Hint, Standing};

fn random_form(columns: usize, constant: i64, rng: &mut Rng) -> Linear {
    let parts = (0..rng.random_range(1..5))
        .map(|_| (rng.random_range(0..columns), ratio(rng.random_range(-3..7), 2)));
    Linear::new(constant.into(), parts.collect::<Vec<_>>())
}

fn random_program(rng: &mut Rng) -> (Lp, Linear) {
    let columns = rng.random_range(2..30);
    let range = |_| match rng.random_range(0..8) {
        0 => Hole::non_negative(),
        _ => Hole::between(Sort::Real, rng.random_range(-2..1).into(), rng.random_range(1..9).into()),
    };
    let mut lp = Lp { columns: (0..columns).map(range).collect(), rows: Vec::new() };
    for _ in 0..rng.random_range(1..40) {
        let form = random_form(columns, rng.random_range(-12..1), rng);
        if rng.random_range(0..25) == 0 { lp.equal_to_zero(form) } else { lp.at_most_zero(form) }
    }
    (lp, Linear::new(Rat::ONE, (0..columns).map(|column| (column, rng.random_range(-2..6).into()))))
}

/// The optimum, or the name of the other outcome. An optimum must be feasible and certified.
fn outcome(lp: &Lp, cost: &Linear, attempt: &Attempt, solver: &Solver) -> Result<Rat, String> {
    match maximize(lp, cost, attempt, Need::Certificate, solver) {
        Solved::Optimal(columns, proof) => {
            assert!(lp.rows.iter().all(|row| row.holds(&columns)));
            assert!(lp.columns.iter().zip(&columns).all(|(range, value)| range.admits(value)));
            assert_eq!(lp.dual_bound(cost, &proof.unwrap()), Some(cost.value(&columns)));
            Ok(cost.value(&columns))
        }
        Solved::Infeasible(proof) => {
            assert!(lp.dual_bound(&Linear::default(), &proof.unwrap()).unwrap() < Rat::ZERO);
            Err("infeasible".into())
        }
        other => Err(format!("{other:?}")),
    }
}

#[test]
fn no_hint_right_or_wrong_changes_the_optimum() {
    let rng = &mut seeded(3, Stream::Search);
    let solver = Solver::new(&SolverOptions::default()).unwrap();
    let mut optima = 0;
    for _ in 0..120 {
        let (lp, cost) = random_program(rng);
        let plain = outcome(&lp, &cost, &Attempt::Failed, &solver);
        optima += usize::from(plain.is_ok());
        let from_highs = |cost: &Linear| solver.attempt(&lp, cost);
        let standing = |_| {
            ([Standing::Basic, Standing::AtLower, Standing::AtUpper][rng.random_range(0..3)], rng.random())
        };
        let nonsense =
            Hint { basis: (0..lp.columns.len() + lp.rows.len()).map(standing).collect(), ..Hint::default() };
        let for_another_cost = from_highs(&random_form(lp.columns.len(), 0, rng));
        let false_ray = Attempt::Infeasible(lp.rows.iter().map(|_| rng.random()).collect());
        for attempt in [from_highs(&cost), for_another_cost, Attempt::Optimal(nonsense), false_ray] {
            assert_eq!(outcome(&lp, &cost, &attempt, &solver), plain);
        }
    }
    assert!(optima > 40, "only {optima} programs had an optimum");
}
