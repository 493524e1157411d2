use itertools::Itertools;
use rand::RngExt;

use super::program::Program;
use super::propagate::Propagator;
use crate::base::random::{Stream, seeded};
use crate::base::rational::Rat;
use crate::optimize::goal::with_goal;
use crate::problem::objective::Objective;
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions};

const HOLES: usize = 7;

#[test]
fn probing_narrows_the_program_and_loses_no_design() {
    let (rng, solver) = (&mut seeded(3, Stream::Search), &Solver::new(&SolverOptions::default()).unwrap());
    let (mut fixed, mut implied) = (0, 0);
    for _ in 0..200 {
        let mut text = format!("int x[0..{HOLES}] = ??(0, 1); maximize m = x[0];");
        for _ in 0..5 {
            let sum = (0..3)
                .map(|_| format!("{} * x[{}]", rng.random_range(-4..=4), rng.random_range(0..HOLES)))
                .join(" + ");
            text += &format!(
                "assert {sum} {} {};",
                if rng.random_bool(0.1) { "==" } else { "<=" },
                rng.random_range(-1..=3)
            );
        }
        let problem = Sketch::compile("random", &text, None, &[]).unwrap().problem;
        let designs: Vec<Vec<Rat>> = std::iter::repeat_n([Rat::ZERO, Rat::ONE], HOLES)
            .multi_cartesian_product()
            .filter(|holes| problem.replay(holes.clone()).is_ok())
            .collect();
        with_goal(&problem, &Objective::linear([Rat::ONE]), |goal| {
            let mut program = Program::new(goal, solver).unwrap();
            let (rows, before) = (program.mixed.lp.rows.len(), program.root.clone());
            let seems_feasible = program.probe(&mut Propagator::new(&program.mixed)).is_some();
            for holes in &designs {
                let is_within = program.root.iter().zip(holes).all(|(range, value)| range.admits(value));
                assert!(
                    seems_feasible && is_within && program.mixed.lp.rows.iter().all(|row| row.holds(holes)),
                    "{text}"
                );
            }
            fixed += program
                .root
                .iter()
                .zip(&before)
                .filter(|(now, then)| now.float_range() != then.float_range())
                .count();
            implied += program.mixed.lp.rows.len() - rows;
        });
    }
    assert!(fixed > 0 && implied > 20, "{fixed} columns were fixed, and {implied} rows added");
}
