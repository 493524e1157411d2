//! Proof that a goal has no limit: designs `start + t * step`, for all large whole `t`, along which it grows.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::eval::evaluate;
use super::evidence::Sparse;
use super::formula::Formula;
use super::logarithm;
use super::term::{Id, Sort, Term, remainder};
use crate::base::rational::{Rat, RatExt, decimal};
use crate::network::Network;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Ray {
    pub start: Sparse,
    pub step: Sparse,
}

/// A term's value for large `t`: `slope * t + logs * log(t) + rest`. A truth is a `rest` of 0 or 1.
#[derive(Clone, Default)]
struct Trend {
    slope: Rat,
    logs: Rat,
    /// `None` if it is only known to stay bounded.
    rest: Option<Rat>,
}

impl Trend {
    fn constant(value: impl Into<Rat>) -> Self {
        Self { rest: Some(value.into()), ..Self::default() }
    }

    fn add(&mut self, other: &Self, by: &Rat) {
        self.slope += &other.slope * by;
        self.logs += &other.logs * by;
        self.rest = self.rest.take().zip(other.rest.as_ref()).map(|(own, other)| own + other * by);
    }

    fn growth(&self) -> Ordering {
        self.slope.cmp(&Rat::ZERO).then(self.logs.cmp(&Rat::ZERO))
    }

    fn sign(&self) -> Option<Ordering> {
        match self.growth() {
            Ordering::Equal => Some(self.rest.as_ref()?.cmp(&Rat::ZERO)),
            growth => Some(growth),
        }
    }
}

impl Ray {
    /// Whether `term` rises or falls without end along the ray, if `conditions` come to hold there.
    pub fn growth(
        &self,
        formula: &Formula,
        conditions: &[Id],
        term: Id,
        network: &Network,
    ) -> Option<Ordering> {
        let start = self.start.values(formula.holes.len())?;
        let step = self.step.values(formula.holes.len())?;
        for ((hole, start), step) in formula.holes.iter().zip(&start).zip(&step) {
            let end = if step.is_negative() { &hole.lower } else { &hole.upper };
            let stays = step.is_zero() || (end.is_none() && (hole.sort == Sort::Real || step.is_int()));
            (hole.admits(start) && stays).then_some(())?;
        }
        let at_start = evaluate(&formula.terms, &start, &[], network);
        let mut moves = vec![false; formula.terms.len()];
        let mut trends = vec![Trend::default(); formula.terms.len()];
        for (id, term) in formula.terms.reachable(conditions.iter().copied().chain([term])) {
            moves[id.index()] = matches!(*term, Term::Hole(at, _) if !step[at].is_zero());
            term.for_each_part(|part| moves[id.index()] |= moves[part.index()]);
            trends[id.index()] = match *term {
                _ if !moves[id.index()] => Trend::constant(at_start.get(id).clone()),
                Term::Hole(at, _) => Trend { slope: step[at].clone(), ..Trend::constant(start[at].clone()) },
                _ => trend(term, &trends)?,
            };
        }
        let holds = conditions.iter().all(|condition| trends[condition.index()].rest == Some(Rat::ONE));
        holds.then(|| trends[term.index()].growth())
    }
}

fn trend(term: &Term, trends: &[Trend]) -> Option<Trend> {
    let of = |id: &Id| &trends[id.index()];
    let holds = |id: &Id| of(id).rest == Some(Rat::ONE);
    let truth = |holds: bool| Trend::constant(u8::from(holds));
    Some(match term {
        Term::Sum(constant, parts) => {
            let mut sum = Trend::constant(constant.clone());
            for (part, by) in parts.iter() {
                sum.add(of(part), by);
            }
            sum
        }
        Term::Max(parts) => {
            let mut largest = of(&parts[0]).clone();
            for part in &parts[1..] {
                let mut lead = of(part).clone();
                lead.add(&largest, &Rat::NEG_ONE);
                match lead.sign() {
                    Some(Ordering::Greater) => largest = of(part).clone(),
                    Some(_) => {}
                    None => largest.rest = None,
                }
            }
            largest
        }
        Term::Ite(condition, then, otherwise) => of(if holds(condition) { then } else { otherwise }).clone(),
        Term::Rem(part, by) if remainder(&of(part).slope, by).is_zero() && of(part).logs.is_zero() => {
            let rest = remainder(of(part).rest.as_ref()?, by);
            let shift = match (of(part).growth(), rest.cmp(&Rat::ZERO)) {
                (Ordering::Greater, Ordering::Less) => by.clone(),
                (Ordering::Less, Ordering::Greater) => -by,
                _ => Rat::ZERO,
            };
            Trend::constant(rest + shift)
        }
        Term::Log(part) => match of(part).growth() {
            Ordering::Equal => {
                of(part).rest.as_ref().map_or(Trend::default(), |rest| Trend::constant(logarithm::log(rest)))
            }
            Ordering::Greater if of(part).slope.is_positive() => Trend { logs: Rat::ONE, ..Trend::default() },
            Ordering::Greater => return None,
            Ordering::Less => {
                let mut along_tangent = Trend::default();
                along_tangent.add(of(part), &(Rat::ONE / decimal(logarithm::FLOOR)));
                along_tangent
            }
        },
        Term::AtMostZero(part) => truth(of(part).sign()?.is_le()),
        Term::BelowZero(part) => truth(of(part).sign()?.is_lt()),
        Term::IsZero(part) => truth(of(part).sign()?.is_eq()),
        Term::Not(part) => truth(!holds(part)),
        Term::And(parts) => truth(parts.iter().all(holds)),
        Term::Or(parts) => truth(parts.iter().any(holds)),
        _ => return None,
    })
}
