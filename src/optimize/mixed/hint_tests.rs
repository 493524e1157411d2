use super::hint::Guess;
use super::program::{Program, exact};
use super::propagate::{Propagator, Ranges};
use crate::base::rational::RatExt;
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
fn thinning_ends_on_a_program_of_few_columns() {
    let cover =
        "int on[0..3] = ??(0, 1); assert on[0] + on[1] >= 1; minimize cost = on[0] + 2 * on[1] + on[2];";
    after_a_dive(cover, |program, root, _, dived, solver| {
        let propagator = &mut Propagator::new(&program.mixed);
        assert_eq!(program.thinned(root, dived, propagator, solver).value, -1.0);
    });
}
