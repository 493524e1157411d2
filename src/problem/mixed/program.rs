//! The mixed-integer program, and the part of it that some splits leave.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::rational::{Rat, RatExt};
use crate::network::Network;
use crate::problem::eval::evaluate;
use crate::problem::formula::Hole;
use crate::problem::logarithm;
use crate::problem::lp::{Linear, Lp};
use crate::problem::term::{Id, Term, Terms};

/// Which rows stand for a problem. A saved tree numbers the rows of one encoding, so each is kept for good.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    /// Each term as it was written. A tree that names no encoding has this one.
    #[default]
    Plain,
    /// With tight rows for filters, lookups and comparisons of holes.
    Tight,
}

#[derive(Clone, Default)]
pub struct Mixed {
    pub encoding: Encoding,
    /// The terms that were encoded.
    pub terms: Arc<Terms>,
    /// Its first columns are the holes. A truth is 0 or 1.
    pub lp: Lp,
    pub cost: Linear,
    pub is_whole: Vec<bool>,
    /// What each column after the holes stands for.
    pub meanings: Vec<Meaning>,
    pub implications: Vec<Implication>,
    /// The column by which every strict comparison holds. A design has it above zero.
    pub margin: Option<usize>,
    pub logarithms: Vec<Logarithm>,
}

/// How a design gives a column its value.
#[derive(Clone, Copy)]
pub enum Meaning {
    Value(Id),
    /// Whether the `max` is first reached by this one of its parts.
    Pick(Id, usize),
    IsNegative(Id),
    IsPositive(Id),
    /// Whether an integer hole lies between these two, both included.
    IsBetween(Id, i64, i64),
    /// Of a remainder.
    Quotient(Id),
    Slack,
}

/// A row that holds only in one case, and has no limit otherwise: its `slack` is zero once `switch` is `value`.
#[derive(Clone)]
pub struct Implication {
    pub switch: usize,
    pub value: bool,
    pub slack: usize,
}

#[derive(Clone)]
pub struct Logarithm {
    pub column: usize,
    pub argument: usize,
    /// Whether anything gains by its being too large, and by its being too small.
    pub pushed: [bool; 2],
}

impl Mixed {
    pub fn add_tangent(&mut self, which: usize, knot: &Rat) {
        let Logarithm { column, argument, .. } = self.logarithms[which];
        let line = logarithm::tangent(knot);
        self.lp.at_most_zero(Linear::new(-line.offset, [(column, Rat::ONE), (argument, -line.slope)]));
    }

    /// `ranges` on one side of a split: up to `at`, or from there on. A whole column skips what lies between integers.
    pub fn split(&self, ranges: &mut [Hole], column: usize, at: &Rat, is_upper_side: bool) {
        let range = &mut ranges[column];
        let end = if self.is_whole[column] {
            Rat::from(at.floor()) + Rat::from(u8::from(is_upper_side))
        } else {
            at.clone()
        };
        if is_upper_side {
            range.lower = range.lower.take().max(Some(end));
        } else {
            range.upper = Some(range.upper.take().map_or(end.clone(), |upper| upper.min(end)));
        }
    }

    /// Narrows `ranges` by what the splits imply.
    pub fn settle(&self, ranges: &mut [Hole]) {
        for Implication { switch, value, slack } in &self.implications {
            let value = Some(Rat::from(u8::from(*value)));
            if ranges[*switch].lower == value && ranges[*switch].upper == value {
                ranges[*slack].upper = Some(Rat::ZERO);
            }
        }
        for Logarithm { column, argument, .. } in &self.logarithms {
            ranges[*column].lower = ranges[*argument].lower.as_ref().map(logarithm::below);
            ranges[*column].upper = ranges[*argument].upper.as_ref().map(logarithm::above);
        }
    }

    /// The solution that a design extends to.
    pub fn solution(&self, holes: &[Rat]) -> Vec<Rat> {
        let terms = &self.terms;
        let values = evaluate(terms, holes, &[], &Network::default());
        let truth = |holds: bool| Rat::from(u8::from(holds));
        let value = |meaning: &Meaning| match *meaning {
            Meaning::Value(id) => values.get(id).clone(),
            Meaning::IsNegative(id) => truth(values.get(id).is_negative()),
            Meaning::IsPositive(id) => truth(values.get(id).is_positive()),
            Meaning::IsBetween(id, low, high) => {
                truth(values.get(id).to_i64().is_some_and(|value| (low..=high).contains(&value)))
            }
            Meaning::Pick(id, at) => truth(matches!(&terms[id], Term::Max(parts)
            if parts.iter().position(|&part| values.get(part) == values.get(id)) == Some(at))),
            Meaning::Quotient(id) => match &terms[id] {
                Term::Rem(part, by) => (values.get(*part) / by).trunc().into(),
                _ => Rat::ZERO,
            },
            Meaning::Slack => Rat::ZERO,
        };
        holes.iter().cloned().chain(self.meanings.iter().map(value)).collect()
    }

    /// How many columns must be whole.
    pub fn choices(&self) -> usize {
        self.is_whole.iter().filter(|is_whole| **is_whole).count()
    }
}
