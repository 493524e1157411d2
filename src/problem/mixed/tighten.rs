//! Restates what people write in terms whose rows have a tight relaxation. Every design keeps its values.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::polarity::conjuncts;
use crate::base::rational::{Rat, RatExt};
use crate::problem::formula::Formula;
use crate::problem::intervals::{Interval, intervals};
use crate::problem::substitute::Copies;
use crate::problem::term::{Id, Sort, Term, Terms};

/// Two holes are compared value by value if they have at most this many values in common.
const COMMON_VALUES: i64 = 32;

/// The formula, the conditions and the goal, restated.
pub fn tighten(formula: &Formula, conditions: &[Id], goal: Id) -> (Formula, Vec<Id>, Id) {
    let terms = &formula.terms;
    let required = conjuncts(terms, conditions);
    let limits = LazyCell::new(|| intervals(formula, &required, &[goal], true));
    let mut disjunctions = HashSet::new();
    for &condition in &required {
        if let Term::Or(parts) = &terms[condition] {
            disjunctions.insert(&parts[..]);
        }
    }
    let mut lookups = HashMap::new();
    let mut tight = Formula { terms: Terms::default(), holes: formula.holes.clone() };
    let roots = conditions.iter().copied().chain([goal]);
    let copies = terms.copy(roots, &mut tight.terms, |target, id, term, copies| match *term {
        Term::Max(ref parts) => largest_step(target, parts, copies).or_else(|| {
            let filtered = Filtered::new(terms, parts, target, copies)?;
            let has_member = filtered.has_unguarded_member || disjunctions.contains(&filtered.guards[..]);
            has_member.then(|| filtered.without_stand_in(&limits, target))?
        }),
        Term::Ite(..) => lookup(terms, id, &mut lookups, target, copies),
        // An equation that must hold is a row as it stands.
        Term::IsZero(side) if required.binary_search(&id).is_err() => {
            same_value(formula, side, target, copies)
        }
        _ => None,
    });
    (tight, conditions.iter().map(|&condition| copies[condition]).collect(), copies[goal])
}

/// `id` as `shift + by * inner`.
fn scaled(terms: &Terms, id: Id) -> (Rat, Rat, Id) {
    match &terms[id] {
        Term::Sum(shift, parts) if parts.len() == 1 => (shift.clone(), parts[0].1.clone(), parts[0].0),
        _ => (Rat::ZERO, Rat::ONE, id),
    }
}

/// What `side == 0` tests: a term, and the value that it must have.
pub fn equality(terms: &Terms, side: Id) -> (Id, Rat) {
    let (shift, by, subject) = scaled(terms, side);
    (subject, -shift / by)
}

fn indicator(terms: &mut Terms, condition: Id) -> Id {
    let one = terms.number(1);
    terms.ite(condition, one, Id::ZERO)
}

/// A `max` of constants under guards, as in `min(s in sites if open[s]: distance[s])`. It is the least that it can be, plus
/// each gap between neighbouring values for which some guard above holds. That needs no choice of a member.
fn largest_step(target: &mut Terms, parts: &[Id], copies: &Copies) -> Option<Id> {
    let mut steps = Vec::new();
    let mut floor = None;
    for &part in parts {
        if let Some(value) = target.constant(copies[part]) {
            floor = floor.max(Some(value.clone()));
            continue;
        }
        let (shift, by, inner) = scaled(target, copies[part]);
        let Term::Ite(condition, then, otherwise) = target[inner] else { return None };
        let then = &shift + &by * target.constant(then)?;
        let otherwise = &shift + &by * target.constant(otherwise)?;
        let (guard, high, low) = if then > otherwise {
            (condition, then, otherwise)
        } else {
            (target.not(condition), otherwise, then)
        };
        floor = floor.max(Some(low));
        steps.push((high, guard));
    }
    let floor = floor?;
    steps.retain(|(high, _)| *high > floor);
    steps.sort_by(|first, second| second.0.cmp(&first.0));
    let mut is_reached = Id::FALSE;
    let mut gaps = Vec::new();
    for (at, (high, guard)) in steps.iter().enumerate() {
        is_reached = target.or([is_reached, *guard]);
        let next = steps.get(at + 1).map_or(&floor, |(next, _)| next);
        gaps.push((indicator(target, is_reached), high - next));
    }
    Some(target.sum(floor, gaps))
}

/// A `max` over a filter, in which the least of all the members stands in for each that does not count.
struct Filtered {
    /// In the original terms, and sorted as a disjunction has them.
    guards: Vec<Id>,
    /// The stand-in there, as `shift + by * inner`.
    stand_in: (Rat, Rat, Id),
    /// Each part's guard and member, in the new terms.
    members: Vec<(Id, Id)>,
    /// Whether some member always counts.
    has_unguarded_member: bool,
}

impl Filtered {
    fn new(terms: &Terms, parts: &[Id], target: &mut Terms, copies: &Copies) -> Option<Self> {
        let stand_in_of = |part: Id| {
            let (shift, by, inner) = scaled(terms, part);
            let Term::Ite(guard, member, otherwise) = terms[inner] else { return None };
            terms.constant(otherwise).is_none().then_some((guard, member, (shift, by, otherwise)))
        };
        let (.., stand_in) = parts.iter().rev().find_map(|&part| stand_in_of(part))?;
        let (shift, by, inner) = &stand_in;
        let negated = target.sum(-shift, [(copies[*inner], -by)]);
        let Term::Max(negated_members) = target[negated].clone() else { return None };
        let is_above_stand_in = |target: &mut Terms, member: Id| {
            let negated = target.neg(member);
            match target.constant(negated) {
                Some(value) => target.constant(negated_members[negated_members.len() - 1]) >= Some(value),
                None => negated_members.contains(&negated),
            }
        };
        let (mut guards, mut members, mut has_unguarded_member) = (Vec::new(), Vec::new(), false);
        for &part in parts {
            match stand_in_of(part).filter(|(.., own)| *own == stand_in) {
                Some((guard, member, _)) => {
                    let member = target.sum(shift.clone(), [(copies[member], by.clone())]);
                    if !is_above_stand_in(target, member) {
                        return None;
                    }
                    guards.push(guard);
                    members.push((copies[guard], member));
                }
                None => {
                    has_unguarded_member |= is_above_stand_in(target, copies[part]);
                    members.push((Id::TRUE, copies[part]));
                }
            }
        }
        let guards = guards.into_iter().sorted().dedup().collect();
        Some(Self { guards, stand_in, members, has_unguarded_member })
    }

    /// Once some member counts, any number that is no larger than the stand-in serves as well, and needs no choice.
    fn without_stand_in(&self, limits: &[Interval], target: &mut Terms) -> Option<Id> {
        let (shift, by, inner) = &self.stand_in;
        let least = target.number((shift + limits[inner.index()].least(by)?).floor());
        let parts: Vec<Id> =
            self.members.iter().map(|&(guard, member)| target.ite(guard, member, least)).collect();
        Some(target.max(parts))
    }
}

/// A chain of conditionals that tests one term against rising values.
#[derive(Clone)]
struct Lookup {
    subject: Id,
    last_tested: Rat,
    default: Rat,
}

/// `price[choice]` is a chain of conditionals. At most one of its tests holds, so it is a weighted sum of them.
fn lookup(
    terms: &Terms,
    id: Id,
    lookups: &mut HashMap<Id, Lookup>,
    target: &mut Terms,
    copies: &Copies,
) -> Option<Id> {
    let Term::Ite(test, then, rest) = terms[id] else { return None };
    let Term::IsZero(side) = terms[test] else { return None };
    let (subject, tested) = equality(terms, side);
    let default = match terms.constant(rest) {
        Some(default) => default.clone(),
        None => {
            let earlier = lookups.get(&rest)?;
            (earlier.subject == subject && earlier.last_tested < tested).then(|| earlier.default.clone())?
        }
    };
    let change = terms.constant(then)? - &default;
    lookups.insert(id, Lookup { subject, last_tested: tested, default });
    let is_chosen = indicator(target, copies[test]);
    Some(target.sum(Rat::ZERO, [(copies[rest], Rat::ONE), (is_chosen, change)]))
}

/// `zone[a] == zone[b]`, for integer holes with few values in common, holds when both have the same one.
fn same_value(formula: &Formula, side: Id, target: &mut Terms, copies: &Copies) -> Option<Id> {
    let Term::Sum(shift, parts) = &formula.terms[side] else { return None };
    let [(first, first_by), (second, second_by)] = &parts[..] else { return None };
    let ends = |id: Id| {
        let Term::Hole(at, Sort::Int) = formula.terms[id] else { return None };
        Some((formula.holes[at].lower.as_ref()?.to_i64()?, formula.holes[at].upper.as_ref()?.to_i64()?))
    };
    let ((first_low, first_high), (second_low, second_high)) = (ends(*first)?, ends(*second)?);
    let (low, high) = (first_low.max(second_low), first_high.min(second_high));
    if !shift.is_zero() || *first_by != -second_by || high.saturating_sub(low) >= COMMON_VALUES {
        return None;
    }
    let mut cases = Vec::new();
    for value in low..=high {
        let value = target.number(value);
        let both = [target.eq(copies[*first], value), target.eq(copies[*second], value)];
        cases.push(target.and(both));
    }
    Some(target.or(cases))
}
