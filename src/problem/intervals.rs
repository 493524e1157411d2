//! Exact limits on every term's value over all designs.

use std::collections::HashMap;

use dashu_base::BitTest;

use super::formula::Formula;
use super::logarithm;
use super::term::{Id, Sort, Term};
use crate::base::rational::{Rat, RatExt};

/// Each pass carries a limit across one more assertion.
const PASSES: usize = 3;
/// A limit with more bits than this is rounded outward to half as many.
const SHORT: usize = 64;

/// An open end is `None`.
#[derive(Debug, Clone, Default)]
pub struct Interval {
    pub low: Option<Rat>,
    pub high: Option<Rat>,
}

impl Interval {
    fn between(low: Rat, high: Rat) -> Self {
        Self { low: Some(low), high: Some(high) }
    }

    /// The least value of `by` times a member.
    pub fn least(&self, by: &Rat) -> Option<Rat> {
        Some(if by.is_negative() { self.high.as_ref() } else { self.low.as_ref() }? * by)
    }

    /// Limits that would leave nothing are ignored. There is no design then, and the assertions themselves show it.
    fn narrow(&mut self, low: Option<Rat>, high: Option<Rat>, sort: Sort) {
        let low = low.map(|low| -rounded_up(-low, sort));
        if low > self.low && self.high.as_ref().is_none_or(|high| low.as_ref() <= Some(high)) {
            self.low = low;
        }
        if let Some(high) = high.map(|high| rounded_up(high, sort))
            && self.high.as_ref().is_none_or(|old| high < *old)
            && self.low.as_ref() <= Some(&high)
        {
            self.high = Some(high);
        }
    }
}

/// A short upper limit that admits every value of this sort up to `value`.
fn rounded_up(value: Rat, sort: Sort) -> Rat {
    if sort == Sort::Int {
        return value.floor().into();
    }
    if value.bits() <= SHORT {
        return value;
    }
    let size = value.numerator().bit_len() as isize - value.denominator().bit_len() as isize;
    let step = Rat::from(2).pow(size - SHORT as isize / 2);
    Rat::from((value / &step).ceil()) * step
}

/// The interval of each term that `roots` are made of, given that the comparisons `required` hold.
/// With `limits_multiples`, a limit on a sum also limits its multiples.
pub fn intervals(formula: &Formula, required: &[Id], roots: &[Id], limits_multiples: bool) -> Vec<Interval> {
    let terms = &formula.terms;
    let used: Vec<(Id, &Term)> = terms.reachable(required.iter().chain(roots).copied()).collect();
    let mut known = vec![Interval::default(); terms.len()];
    for &condition in required {
        match terms[condition] {
            Term::AtMostZero(side) | Term::BelowZero(side) => {
                known[side.index()].narrow(None, Some(Rat::ZERO), Sort::Real)
            }
            Term::IsZero(side) => known[side.index()] = Interval::between(Rat::ZERO, Rat::ZERO),
            _ => {}
        }
    }
    if limits_multiples {
        limit_multiples(formula, &used, &mut known);
    }
    for pass in 0..=PASSES {
        for &(id, term) in &used {
            let Interval { low, high } = from_parts(formula, term, &known);
            known[id.index()].narrow(low, high, terms.sort(id));
        }
        for &(id, term) in used.iter().rev().filter(|_| pass < PASSES) {
            let whole = known[id.index()].clone();
            match term {
                Term::Sum(constant, parts) => limit_parts(formula, &whole, constant, parts, &mut known),
                Term::Max(parts) => {
                    for &part in parts {
                        known[part.index()].narrow(None, whole.high.clone(), terms.sort(part));
                    }
                }
                _ => {}
            }
        }
    }
    known
}

/// `load - capacity <= 0` also limits the `load` in `load > 0`, which is another sum of the same parts.
fn limit_multiples(formula: &Formula, used: &[(Id, &Term)], known: &mut [Interval]) {
    let sums = used.iter().filter_map(|&(id, term)| match term {
        Term::Sum(constant, parts) if parts.len() > 1 => Some((id, constant, parts)),
        _ => None,
    });
    let ids = |parts: &[(Id, Rat)]| parts.iter().map(|(part, _)| *part).collect::<Vec<Id>>();
    let limited = sums.clone().filter(|(id, ..)| known[id.index()].high.is_some());
    let limited: HashMap<Vec<Id>, _> = limited.map(|sum| (ids(sum.2), sum)).collect();
    for (id, constant, parts) in sums {
        let Some(&(twin, twin_constant, twin_parts)) = limited.get(&ids(parts)) else { continue };
        let factor = &parts[0].1 / &twin_parts[0].1;
        if twin != id && parts.iter().zip(twin_parts.iter()).all(|((_, by), (_, twin))| *by == twin * &factor)
        {
            let offset = constant - twin_constant * &factor;
            let low = known[twin.index()].least(&factor).map(|least| &offset + least);
            let high = known[twin.index()].least(&-&factor).map(|least| &offset - least);
            known[id.index()].narrow(low, high, formula.terms.sort(id));
        }
    }
}

fn from_parts(formula: &Formula, term: &Term, known: &[Interval]) -> Interval {
    let of = |id: &Id| &known[id.index()];
    match term {
        Term::Number(value) => Interval::between(value.clone(), value.clone()),
        Term::Hole(index, _) => {
            Interval { low: formula.holes[*index].lower.clone(), high: formula.holes[*index].upper.clone() }
        }
        Term::Sum(constant, parts) => {
            let end = |is_low: bool| {
                let mut pairs = Vec::with_capacity(parts.len());
                for (part, by) in parts.iter() {
                    pairs.push((
                        if by.is_negative() == is_low { &of(part).high } else { &of(part).low }.as_ref()?,
                        by,
                    ));
                }
                Some(constant + super::eval::dot(pairs))
            };
            Interval { low: end(true), high: end(false) }
        }
        Term::Max(parts) => Interval {
            low: parts.iter().filter_map(|part| of(part).low.clone()).max(),
            high: parts
                .iter()
                .map(|part| of(part).high.clone())
                .collect::<Option<Vec<_>>>()
                .and_then(|highs| highs.into_iter().max()),
        },
        Term::Ite(_, then, otherwise) => Interval {
            low: of(then).low.clone().min(of(otherwise).low.clone()),
            high: of(then)
                .high
                .clone()
                .zip(of(otherwise).high.clone())
                .map(|(first, second)| first.max(second)),
        },
        Term::Rem(part, by) => {
            let may_be_negative = of(part).low.as_ref().is_none_or(Rat::is_negative);
            Interval::between(if may_be_negative { Rat::ONE - by } else { Rat::ZERO }, by - Rat::ONE)
        }
        Term::Log(part) => Interval {
            low: of(part).low.as_ref().map(logarithm::below),
            high: of(part).high.as_ref().map(logarithm::above),
        },
        _ => Interval::default(),
    }
}

/// A part of a sum can only be as large as the least of the others leaves room for, and likewise as small.
fn limit_parts(
    formula: &Formula,
    whole: &Interval,
    constant: &Rat,
    parts: &[(Id, Rat)],
    known: &mut [Interval],
) {
    for (sign, limit) in [(Rat::ONE, &whole.high), (Rat::NEG_ONE, &whole.low)] {
        let Some(limit) = limit else { continue };
        let multiples: Vec<Rat> = parts.iter().map(|(_, by)| by * &sign).collect();
        let least: Vec<Option<Rat>> =
            parts.iter().zip(&multiples).map(|((part, _), by)| known[part.index()].least(by)).collect();
        let open = least.iter().filter(|least| least.is_none()).count();
        if open > 1 {
            continue;
        }
        let room = (limit - constant) * &sign - super::eval::total(least.iter().flatten());
        for (((part, _), by), own) in parts.iter().zip(&multiples).zip(least) {
            let interval = &mut known[part.index()];
            let is_slack =
                own.as_ref().zip(interval.least(&-by)).is_some_and(|(least, most)| -most - least <= room);
            if open == usize::from(own.is_none()) && !is_slack {
                let end = Some((&room + own.unwrap_or_default()) / by);
                let (low, high) = if by.is_negative() { (end, None) } else { (None, end) };
                interval.narrow(low, high, formula.terms.sort(*part));
            }
        }
    }
}
