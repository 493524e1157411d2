//! Shared terms in an arena. Constructors fold constants, and a term's parts always precede it,
//! so every pass is a loop and none recurses.

use std::sync::Arc;

use indexmap::IndexSet;

use super::logarithm;
use crate::base::rational::{Rat, RatExt};
use crate::network::ecmp::Down;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn of(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    Real,
    Int,
    Bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Bool(bool),
    Number(Rat),
    Hole(usize, Sort),
    /// Only in templates and objectives.
    Metric(usize),
    /// `norm(metric)`, until the ranges are known.
    Norm(usize),
    /// A constant plus multiples of terms. Every goal copies the arena, so the copies share them.
    Sum(Rat, Arc<[(Id, Rat)]>),
    Max(Vec<Id>),
    Ite(Id, Id, Id),
    Mul(Id, Id),
    /// Zero where the divisor is.
    Div(Id, Id),
    /// The remainder as in C, by a positive integer.
    Rem(Id, Rat),
    Log(Id),
    AtMostZero(Id),
    BelowZero(Id),
    IsZero(Id),
    Not(Id),
    And(Vec<Id>),
    Or(Vec<Id>),
    Ecmp {
        weights: Vec<Id>,
        down: Down,
    },
    /// Under one of several matrices, or else under the largest demands.
    Load {
        routing: Id,
        link: usize,
        matrix: Option<usize>,
    },
    /// The least sum of weights between two nodes that some path joins.
    Distance {
        routing: Id,
        from: usize,
        to: usize,
    },
    /// The latency of the slowest of those paths.
    Delay {
        routing: Id,
        from: usize,
        to: usize,
    },
    Uses {
        routing: Id,
        flow: usize,
        link: usize,
    },
    Visits {
        routing: Id,
        flow: usize,
        node: usize,
    },
}

impl Term {
    pub fn for_each_part(&self, mut visit: impl FnMut(Id)) {
        match self {
            Self::Bool(_) | Self::Number(_) | Self::Hole(..) | Self::Metric(_) | Self::Norm(_) => {}
            Self::Sum(_, parts) => parts.iter().for_each(|(part, _)| visit(*part)),
            Self::Max(parts) | Self::And(parts) | Self::Or(parts) | Self::Ecmp { weights: parts, .. } => {
                parts.iter().copied().for_each(visit);
            }
            Self::Ite(condition, then, otherwise) => {
                [*condition, *then, *otherwise].into_iter().for_each(visit)
            }
            Self::Mul(left, right) | Self::Div(left, right) => [*left, *right].into_iter().for_each(visit),
            Self::Rem(part, _) | Self::Log(part) | Self::Not(part) => visit(*part),
            Self::AtMostZero(part) | Self::BelowZero(part) | Self::IsZero(part) => visit(*part),
            Self::Load { routing, .. }
            | Self::Distance { routing, .. }
            | Self::Delay { routing, .. }
            | Self::Uses { routing, .. }
            | Self::Visits { routing, .. } => visit(*routing),
        }
    }
}

/// Sums up to this long merge into the sums that use them. Longer ones are shared, so that
/// `total = total + x` in a loop stays linear.
const MERGED_SUM: usize = 16;

#[derive(Debug, Clone)]
pub struct Terms {
    terms: IndexSet<Term, rustc_hash::FxBuildHasher>,
    sorts: Vec<Sort>,
    on_metrics: Vec<bool>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self { terms: IndexSet::default(), sorts: Vec::new(), on_metrics: Vec::new() };
        for term in [Term::Bool(false), Term::Bool(true), Term::Number(Rat::ZERO)] {
            terms.intern(term);
        }
        terms
    }
}

impl std::ops::Index<Id> for Terms {
    type Output = Term;

    fn index(&self, id: Id) -> &Term {
        &self.terms[id.index()]
    }
}

impl Terms {
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Id, &Term)> {
        self.terms.iter().enumerate().map(|(index, term)| (Id(index as u32), term))
    }

    /// The terms that were added once there were `count`.
    pub fn since(&self, count: usize) -> impl Iterator<Item = &Term> {
        self.terms[count..].iter()
    }

    pub fn sort(&self, id: Id) -> Sort {
        self.sorts[id.index()]
    }

    pub fn depends_on_metrics(&self, id: Id) -> bool {
        self.on_metrics[id.index()]
    }

    pub fn constant(&self, id: Id) -> Option<&Rat> {
        if let Term::Number(value) = &self[id] { Some(value) } else { None }
    }

    /// The terms that `roots` are made of, parts first.
    pub fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> impl Iterator<Item = (Id, &Term)> {
        let mut needed = vec![false; self.len()];
        for root in roots {
            needed[root.index()] = true;
        }
        for (id, term) in self.iter().rev() {
            if needed[id.index()] {
                term.for_each_part(|part| needed[part.index()] = true);
            }
        }
        self.iter().filter(move |(id, _)| needed[id.index()])
    }

    /// Adds a term as it is. Prefer the folding constructors.
    pub fn intern(&mut self, term: Term) -> Id {
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            let term = &self.terms[index];
            let whole = |id: &Id| self.sort(*id) == Sort::Int;
            let number = |is_whole| if is_whole { Sort::Int } else { Sort::Real };
            let sort = match term {
                Term::Hole(_, sort) => *sort,
                Term::Number(value) => number(value.is_int()),
                Term::Sum(constant, parts) => {
                    number(constant.is_int() && parts.iter().all(|(part, by)| whole(part) && by.is_int()))
                }
                Term::Max(parts) => number(parts.iter().all(whole)),
                Term::Ite(_, left, right) | Term::Mul(left, right) => number(whole(left) && whole(right)),
                Term::Rem(..) | Term::Distance { .. } => Sort::Int,
                Term::Metric(_)
                | Term::Norm(_)
                | Term::Div(..)
                | Term::Log(_)
                | Term::Load { .. }
                | Term::Delay { .. }
                | Term::Ecmp { .. } => Sort::Real,
                _ => Sort::Bool,
            };
            let mut on_metrics = matches!(term, Term::Metric(_) | Term::Norm(_));
            term.for_each_part(|part| on_metrics |= self.on_metrics[part.index()]);
            self.sorts.push(sort);
            self.on_metrics.push(on_metrics);
        }
        Id(index as u32)
    }

    pub fn number(&mut self, value: impl Into<Rat>) -> Id {
        self.intern(Term::Number(value.into()))
    }

    pub fn hole(&mut self, index: usize, sort: Sort) -> Id {
        self.intern(Term::Hole(index, sort))
    }

    pub fn sum(&mut self, mut constant: Rat, parts: impl IntoIterator<Item = (Id, Rat)>) -> Id {
        let parts = parts.into_iter();
        let mut merged: Vec<(Id, Rat)> = Vec::with_capacity(parts.size_hint().0);
        for (id, by) in parts {
            match &self[id] {
                Term::Number(value) => constant += value * by,
                Term::Sum(inner, parts) if parts.len() <= MERGED_SUM && by.is_one() => {
                    constant += inner;
                    merged.extend_from_slice(parts);
                }
                Term::Sum(inner, parts) if parts.len() <= MERGED_SUM => {
                    constant += inner * &by;
                    merged.extend(parts.iter().map(|(part, inner)| (*part, inner * &by)));
                }
                _ => merged.push((id, by)),
            }
        }
        collect_like_terms(&mut merged);
        match &merged[..] {
            [] => self.number(constant),
            [(only, by)] if by.is_one() && constant.is_zero() => *only,
            _ => self.intern(Term::Sum(constant, merged.into())),
        }
    }

    pub fn total(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        self.sum(Rat::ZERO, parts.into_iter().map(|part| (part, Rat::ONE)))
    }

    pub fn sub(&mut self, left: Id, right: Id) -> Id {
        self.sum(Rat::ZERO, [(left, Rat::ONE), (right, Rat::NEG_ONE)])
    }

    pub fn scale(&mut self, id: Id, by: Rat) -> Id {
        self.sum(Rat::ZERO, [(id, by)])
    }

    pub fn shift(&mut self, id: Id, by: Rat) -> Id {
        self.sum(by, [(id, Rat::ONE)])
    }

    pub fn neg(&mut self, id: Id) -> Id {
        self.scale(id, Rat::NEG_ONE)
    }

    pub fn mul(&mut self, left: Id, right: Id) -> Id {
        match (self.constant(left), self.constant(right)) {
            (Some(by), _) => self.scale(right, by.clone()),
            (_, Some(by)) => self.scale(left, by.clone()),
            _ => self.intern(Term::Mul(left, right)),
        }
    }

    pub fn div(&mut self, left: Id, right: Id) -> Id {
        match self.constant(right) {
            Some(by) if by.is_zero() => Id::ZERO,
            Some(by) => self.scale(left, Rat::ONE / by),
            None => self.intern(Term::Div(left, right)),
        }
    }

    pub fn rem(&mut self, id: Id, by: Rat) -> Id {
        match self.constant(id) {
            Some(value) => self.number(remainder(value, &by)),
            None => self.intern(Term::Rem(id, by)),
        }
    }

    pub fn log(&mut self, id: Id) -> Id {
        match self.constant(id) {
            Some(value) => self.number(logarithm::log(value)),
            None => self.intern(Term::Log(id)),
        }
    }

    /// `parts` must not be empty.
    pub fn max(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let (constants, mut parts): (Vec<Id>, Vec<Id>) =
            parts.into_iter().partition(|&part| self.constant(part).is_some());
        parts.sort_unstable();
        parts.dedup();
        parts.extend(constants.into_iter().max_by_key(|&part| self.constant(part)));
        if let [only] = parts[..] { only } else { self.intern(Term::Max(parts)) }
    }

    pub fn min(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let negated: Vec<Id> = parts.into_iter().map(|part| self.neg(part)).collect();
        let largest = self.max(negated);
        self.neg(largest)
    }

    pub fn abs(&mut self, id: Id) -> Id {
        let negated = self.neg(id);
        self.max([id, negated])
    }

    pub fn ite(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match condition {
            Id::TRUE => then,
            Id::FALSE => otherwise,
            _ if then == otherwise => then,
            _ if self.sort(then) == Sort::Bool => {
                let negated = self.not(condition);
                let cases = [self.and([condition, then]), self.and([negated, otherwise])];
                self.or(cases)
            }
            _ => self.intern(Term::Ite(condition, then, otherwise)),
        }
    }

    pub fn le(&mut self, left: Id, right: Id) -> Id {
        let difference = self.sub(left, right);
        match self.constant(difference) {
            Some(value) => Id::of(!value.is_positive()),
            None => self.intern(Term::AtMostZero(difference)),
        }
    }

    pub fn lt(&mut self, left: Id, right: Id) -> Id {
        let difference = self.sub(left, right);
        match self.constant(difference) {
            Some(value) => Id::of(value.is_negative()),
            None if self.sort(difference) == Sort::Int => {
                let next = self.shift(difference, Rat::ONE);
                self.le(next, Id::ZERO)
            }
            None => self.intern(Term::BelowZero(difference)),
        }
    }

    pub fn eq(&mut self, left: Id, right: Id) -> Id {
        if self.sort(left) == Sort::Bool {
            let negated = self.not(right);
            return self.ite(left, right, negated);
        }
        let difference = self.sub(left, right);
        match self.constant(difference) {
            Some(value) => Id::of(value.is_zero()),
            None => self.intern(Term::IsZero(difference)),
        }
    }

    pub fn not(&mut self, id: Id) -> Id {
        match self[id] {
            Term::Bool(truth) => Id::of(!truth),
            Term::Not(inner) => inner,
            Term::AtMostZero(inner) => self.lt(Id::ZERO, inner),
            Term::BelowZero(inner) => self.le(Id::ZERO, inner),
            _ => self.intern(Term::Not(id)),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        self.junction(parts, true, Term::And)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        self.junction(parts, false, Term::Or)
    }

    pub fn implies(&mut self, condition: Id, consequence: Id) -> Id {
        let negated = self.not(condition);
        self.or([negated, consequence])
    }

    fn junction(
        &mut self,
        parts: impl IntoIterator<Item = Id>,
        neutral: bool,
        make: fn(Vec<Id>) -> Term,
    ) -> Id {
        let mut parts: Vec<Id> = parts.into_iter().filter(|&part| part != Id::of(neutral)).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Id::of(neutral),
            [only] | [only @ (Id::TRUE | Id::FALSE), ..] => only,
            _ => self.intern(make(parts)),
        }
    }
}

/// Sorts by key, adds up the multiples of each, and drops those that cancel.
pub fn collect_like_terms<K: Ord + Copy>(parts: &mut Vec<(K, Rat)>) {
    parts.sort_by_key(|(key, _)| *key);
    parts.dedup_by(|(key, by), (kept, total)| {
        let same = key == kept;
        if same {
            *total += &*by;
        }
        same
    });
    parts.retain(|(_, by)| !by.is_zero());
}

pub fn remainder(value: &Rat, by: &Rat) -> Rat {
    value - Rat::from((value / by).trunc()) * by
}
