//! Nodes, links and members of sets that depend on holes. Whatever is asked of one is worked out for each that it may be.

use std::collections::BTreeMap;

use super::unroller::{Unrolled, Unroller};
use super::value::Value;
use crate::base::rational::Rat;
use crate::problem::Kind;
use crate::problem::term::{Id, Sort, Term};
use crate::sketch::ast::{Fault, Span};

type Work<'w, 'a> = dyn FnMut(&mut Unroller<'a>, &[Value]) -> Unrolled<Value> + 'w;

impl<'a> Unroller<'a> {
    /// The member whose index is `hole`.
    pub(super) fn member_chosen(&mut self, kind: Kind, hole: Id, span: Span) -> Unrolled<Value> {
        let size = self.problem.size(kind);
        self.spend(size, span)?;
        let terms = self.terms();
        let mut cases = Vec::with_capacity(size);
        for member in 0..size {
            let index = terms.number(member);
            cases.push((terms.eq(hole, index), Value::Part(kind, member)));
        }
        Ok(Value::Choice(cases.into()))
    }

    /// Does `work` for each way that the choices among `values` can fall. A way that has no meaning, such as a link
    /// between two nodes that have none, is ruled out, as an index is kept in range.
    pub(super) fn for_each_way(
        &mut self,
        values: &[Value],
        span: Span,
        work: &mut Work<'_, 'a>,
    ) -> Unrolled<Value> {
        if !values.iter().any(|value| matches!(value, Value::Choice(_))) {
            return work(self, values);
        }
        let mut absences = Vec::new();
        let found = self.ways(&mut values.to_vec(), &mut Vec::new(), &mut absences, span, work)?;
        let ruled_out = self.terms().or(absences.iter().map(|(way, _)| *way));
        match (found, absences.into_iter().next()) {
            (None, Some((_, fault))) => Err(fault),
            (found, None) => Ok(found.unwrap_or_default()),
            (Some(found), Some((_, fault))) => {
                let exists = self.terms().not(ruled_out);
                let note = format!(
                    "some choices are ruled out, since for them {}; a `? :` around it would allow them",
                    fault.message
                );
                self.presume(exists, span, "what is chosen exists", note).map(|()| found)
            }
        }
    }

    /// `way` holds the conditions of the choices so far.
    fn ways(
        &mut self,
        values: &mut [Value],
        way: &mut Vec<Id>,
        absences: &mut Vec<(Id, Fault)>,
        span: Span,
        work: &mut Work<'_, 'a>,
    ) -> Unrolled<Option<Value>> {
        let choice = values.iter().enumerate().find_map(|(at, value)| match value {
            Value::Choice(cases) => Some((at, cases.clone())),
            _ => None,
        });
        let Some((at, cases)) = choice else {
            return match work(self, values) {
                Err(fault) if fault.is_absence => {
                    absences.push((self.terms().and(way.iter().copied()), fault));
                    Ok(None)
                }
                result => result.map(Some),
            };
        };
        self.spend(cases.len(), span)?;
        let mut results = Vec::new();
        for (condition, case) in cases.iter() {
            values[at] = case.clone();
            way.push(*condition);
            results.extend(self.ways(values, way, absences, span, work)?.map(|result| (*condition, result)));
            way.pop();
        }
        values[at] = Value::Choice(cases);
        if results.is_empty() { Ok(None) } else { self.one_of(results, span).map(Some) }
    }

    /// The value whose condition holds. At most one does.
    pub(super) fn one_of(&mut self, cases: Vec<(Id, Value)>, span: Span) -> Unrolled<Value> {
        let (mut truths, mut numbers, mut others) = (Vec::new(), Vec::new(), Vec::new());
        let mut members: BTreeMap<usize, (Vec<Id>, Value)> = BTreeMap::new();
        let mut waiting = cases;
        while let Some((condition, value)) = waiting.pop() {
            let terms = self.terms();
            match value {
                Value::Choice(inner) => {
                    waiting.extend(
                        inner.iter().map(|(also, value)| (terms.and([condition, *also]), value.clone())),
                    );
                }
                Value::Part(_, member) => {
                    members.entry(member).or_insert((Vec::new(), value)).0.push(condition)
                }
                Value::Set(_) | Value::Text(_) | Value::Array(_) => others.push((condition, value)),
                Value::Term(id) if terms.sort(id) == Sort::Bool => truths.push(terms.and([condition, id])),
                Value::Term(id) if matches!(terms[id], Term::Ecmp { .. }) => {
                    return Err(span.fault("which Routing this is cannot depend on holes"));
                }
                Value::Number(_) | Value::Term(_) => {
                    let number = self.term(value);
                    numbers.push((Value::Term(self.terms().ite(condition, number, Id::ZERO)), Rat::ONE));
                }
                _ => return Err(span.fault("which Routing or Path this is cannot depend on holes")),
            }
        }
        if !truths.is_empty() {
            return Ok(Value::Term(self.terms().or(truths)));
        }
        if !numbers.is_empty() {
            return Ok(self.add(numbers));
        }
        others
            .extend(members.into_values().map(|(conditions, member)| (self.terms().or(conditions), member)));
        Ok(if others.len() == 1 { others.swap_remove(0).1 } else { Value::Choice(others.into()) })
    }

    /// A member's index. Any other value stays as it is.
    pub(super) fn index_of(&mut self, value: Value, span: Span) -> Unrolled<Value> {
        self.for_each_way(&[value], span, &mut |_, values| match values[0] {
            Value::Part(_, index) => Ok(Value::Number(index.into())),
            ref other => Ok(other.clone()),
        })
    }
}
