//! Exact proof for one node of a tree.
//!
//! Any multipliers prove some bound, once their error is charged to the columns' ranges (Neumaier and Shcherbina,
//! 2004). So HiGHS's own will do for most nodes, and only those that tie with the best design are solved exactly.

use super::program::{Program, floats};
use crate::base::rational::{Exact, Rat};
use crate::optimize::lp::{self, Need, Solved};
use crate::optimize::tuning::NODE;
use crate::problem::lp::{Linear, Multipliers};
use crate::problem::mixed::tree::{Limit, Node};
use crate::solver::Solver;
use crate::solver::highs::{Attempt, Standing};

/// What is known of a node.
#[derive(Default)]
pub struct Leaf {
    pub proof: Option<(Node, Limit)>,
    /// The best solution of its relaxation, roughly.
    pub point: Option<Vec<f64>>,
    /// The same exactly, once it has been solved so.
    pub solution: Option<Vec<Rat>>,
    pub basis: Vec<Standing>,
    pub is_exact: bool,
    pub is_unbounded: bool,
}

fn written(multipliers: Multipliers) -> Vec<(usize, Exact)> {
    multipliers.into_iter().filter(|(_, by)| !by.is_zero()).map(|(row, by)| (row, Exact(by))).collect()
}

impl Program<'_> {
    fn checked(&self, node: Node) -> Option<(Node, Limit)> {
        node.check(&self.mixed).map(|limit| (node, limit))
    }

    /// The node within the present ranges, from HiGHS's answer. `is_close` says which values need exact multipliers.
    pub fn estimate(&mut self, is_close: impl Fn(f64, Option<&Limit>) -> bool, solver: &Solver) -> Leaf {
        solver.budget.charge(NODE + self.mixed.lp.size() / 4);
        match self.attempt(solver) {
            Attempt::Optimal(hint) => {
                let mut proof =
                    self.checked(Node::Bound(written(lp::shortened(&self.mixed.lp, &hint.multipliers))));
                let value = self.mixed.cost.float_value(&hint.columns);
                if proof.is_none() || is_close(value, proof.as_ref().map(|(_, limit)| limit)) {
                    let exact = lp::of_hint(&self.mixed.lp, &self.mixed.cost, &hint, &solver.budget);
                    let exact = self.checked(Node::Bound(written(exact)));
                    proof = proof.into_iter().chain(exact).min_by(|first, second| first.1.cmp(&second.1));
                }
                let basis = hint.basis.iter().map(|(standing, _)| *standing).collect();
                Leaf { proof, point: Some(hint.columns), basis, ..Leaf::default() }
            }
            Attempt::Infeasible(ray) => Leaf {
                proof: self.checked(Node::Empty(written(lp::shortened(&self.mixed.lp, &ray)))),
                ..Leaf::default()
            },
            Attempt::Failed => Leaf::default(),
        }
    }

    /// The node within the present ranges, from Z3's answer.
    pub fn solve_exactly(&mut self, solver: &Solver) -> Leaf {
        let unknown = Leaf { is_exact: true, ..Leaf::default() };
        let attempt = self.attempt(solver);
        match lp::maximize(&self.mixed.lp, &self.mixed.cost, &attempt, Need::Certificate, solver) {
            Solved::Optimal(columns, Some(multipliers)) => Leaf {
                proof: self.checked(Node::Bound(written(multipliers))),
                point: Some(floats(&columns)),
                solution: Some(columns),
                ..unknown
            },
            Solved::Infeasible(farkas) => Leaf {
                proof: farkas.and_then(|farkas| self.checked(Node::Empty(written(farkas)))),
                ..unknown
            },
            Solved::Unbounded => Leaf { is_unbounded: true, ..unknown },
            // After a stop, a later round may try again.
            _ => Leaf { is_exact: !solver.budget.is_spent(), ..unknown },
        }
    }

    /// Proof that the strict comparisons cannot all hold within the present ranges.
    pub fn thinness(&self, solver: &Solver) -> Option<(Node, Limit)> {
        let multipliers =
            lp::optimal_multipliers(&self.mixed.lp, &Linear::column(self.mixed.margin?), solver)?;
        self.checked(Node::Thin(written(multipliers)))
    }
}
