use super::hint::Guess;
use super::program::{Program, exact};
use super::propagate::{Propagator, Ranges};
use super::stages::find;
use crate::base::rational::{Rat, RatExt};
use crate::optimize::goal::{Optimum, with_goal};
use crate::problem::objective::Objective;
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions};

/// Runs `work` on a sketch with one metric, which is given the root's ranges, the relaxation's solution and a dive's.
fn after_a_dive(text: &str, work: impl FnOnce(&mut Program, &Ranges, Guess, Guess, &Solver)) {
    let solver = &Solver::new(&SolverOptions::default()).unwrap();
    let problem = Sketch::compile("test", text, None, &[]).unwrap().problem;
    with_goal(&problem, &Objective::linear([problem.metrics[0].sense.sign()]), |goal| {
        let program = &mut Program::new(goal, solver).unwrap();
        let propagator = &mut Propagator::new(&program.mixed);
        let root = program.probe(propagator).unwrap();
        let relaxed = program.relaxed(&root, solver).unwrap();
        let dived = program.dive(&root, relaxed.clone(), f64::NEG_INFINITY, propagator, solver).unwrap();
        work(program, &root, relaxed, dived, solver);
    });
}

#[test]
fn the_neighbourhood_wins_back_most_of_what_rounding_lost() {
    let jobs = "bool on[0..400][0..3] = ??;
        real hours(int j, int m) { return 1 + (j * j * 37 + j * 11) % 997 * (10 + (j + m * j * j) % 7) / 100; }
        for (j in 0..400) assert count(m in 0..3 if on[j][m]) == 1;
        minimize finish = max(m in 0..3: sum(j in 0..400 if on[j][m]: hours(j, m)));";
    after_a_dive(jobs, |program, root, relaxed, dived, solver| {
        let found = program.search_near(root, &relaxed, &dived, solver).unwrap();
        let mut optimum = Optimum::default();
        program.realise(&exact(&found), &mut optimum, solver);
        let [before, after] =
            [dived.value, optimum.value().unwrap().float()].map(|value| relaxed.value - value);
        assert!(after < before / 2.0, "the gap went from {before} to {after}");
    });
}

#[test]
fn a_neighbour_that_only_rounding_allows_does_not_displace_the_dive() {
    let knapsack = "bool on[0..1000] = ??;
        int bytes(int j) { return 100000000 * (10 + (j * j * 37 + j * 11) % 31) + 1; }
        assert sum(j in 0..1000 if on[j]: bytes(j)) <= 100000000 * 1003;
        maximize worth = sum(j in 0..1000 if on[j]: bytes(j) / 100000000 * (100 + (j * j * 13 + j * 7) % 101 / 10));";
    let problem = Sketch::compile("test", knapsack, None, &[]).unwrap().problem;
    let solver = &Solver::new(&SolverOptions::default()).unwrap();
    let holes = with_goal(&problem, &Objective::linear([Rat::ONE]), |goal| find(goal, None, solver));
    assert!(problem.replay(holes.unwrap()).unwrap().point()[0] > 100_000.0);
}

#[test]
fn thinning_turns_off_what_it_can_in_a_program_of_few_columns() {
    let cover =
        "int on[0..3] = ??(0, 1); assert on[0] + on[1] >= 1; minimize cost = on[0] + 2 * on[1] + on[2];";
    after_a_dive(cover, |program, root, _, _, solver| {
        let all_on = program.completed(&[1.0; 3], solver).unwrap();
        let propagator = &mut Propagator::new(&program.mixed);
        assert_eq!(program.thinned(root, all_on, propagator, solver).value, -1.0);
    });
}
