//! `sum`, `count`, `min`, `max`, `all` and `any`.

use super::unroller::{Mode, Unrolled, Unroller};
use super::value::Value;
use crate::base::limits;
use crate::base::rational::Rat;
use crate::problem::term::Id;
use crate::sketch::ast::{Expr, Fold, Generator, Span};

/// The elements of an aggregate, each with the condition under which it counts.
#[derive(Default)]
struct Gathered {
    conditions: Vec<Id>,
    values: Vec<Value>,
}

impl Unroller<'_> {
    /// Goes through the first generator, and through the others for each of its elements.
    fn gather(
        &mut self,
        generators: &[Generator],
        body: &Expr,
        counts: Id,
        all: &mut Gathered,
    ) -> Unrolled<()> {
        let Some((Generator { binder, filter }, rest)) = generators.split_first() else {
            if all.values.len() >= limits::ELEMENTS {
                return Err(body
                    .span
                    .fault(format!("this is past the limit of {} elements", limits::ELEMENTS)));
            }
            all.values.push(self.expression(body)?);
            all.conditions.push(counts);
            return Ok(());
        };
        for (is_this_set, set) in self.sets(binder)? {
            self.only_if(is_this_set, counts, binder.set.span, |this, counts| {
                for element in set.iter() {
                    this.bind(binder, element);
                    let passes = filter.as_ref().map_or(Ok(Id::TRUE), |filter| this.condition(filter))?;
                    this.only_if(passes, counts, body.span, |this, counts| {
                        this.gather(rest, body, counts, all)
                    })?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Does `work` where `condition` holds, and gives it that condition together with those `so_far`.
    fn only_if(
        &mut self,
        condition: Id,
        so_far: Id,
        span: Span,
        work: impl FnOnce(&mut Self, Id) -> Unrolled<()>,
    ) -> Unrolled<()> {
        if condition == Id::TRUE {
            return work(self, so_far);
        }
        let both = self.terms().and([so_far, condition]);
        self.branch(condition, span, |this| work(this, both), |_| Ok(())).map(drop)
    }

    pub(super) fn fold(
        &mut self,
        fold: Fold,
        generators: &[Generator],
        body: &Expr,
        span: Span,
    ) -> Unrolled<Value> {
        let mut gathered = Gathered::default();
        self.gather(generators, body, Id::TRUE, &mut gathered)?;
        let Gathered { conditions, mut values } = gathered;
        let neutral = match fold {
            Fold::Sum => Value::Number(Rat::ZERO),
            Fold::All | Fold::Any => Value::Term(Id::of(fold == Fold::All)),
            _ if values.is_empty() => {
                return Err(span.fault("this has no element, so it has no smallest or largest"));
            }
            _ if conditions.iter().all(|&counts| counts == Id::TRUE) => Value::Void,
            // An element that does not count stands in as the opposite extreme of them all.
            _ => {
                let any = self.terms().or(conditions.iter().copied());
                if matches!(self.mode, Mode::Design | Mode::Claim) {
                    let note = "a min or max needs an element, so designs in which its filter passes none are ruled out; to allow them, write `any(…) ? min(…) : 0`";
                    self.presume(any, span, "a min or max has an element", note.into())?;
                }
                self.extreme(fold == Fold::Min, values.clone())
            }
        };
        for (counts, value) in
            conditions.into_iter().zip(&mut values).filter(|(counts, _)| *counts != Id::TRUE)
        {
            *value = self.merge(counts, std::mem::take(value), neutral.clone(), span)?;
        }
        Ok(match fold {
            Fold::Sum => self.sum(values, span)?,
            Fold::Min | Fold::Max => self.extreme(fold == Fold::Max, values),
            Fold::All | Fold::Any => {
                let parts: Vec<Id> = values.into_iter().map(|value| self.term(value)).collect();
                Value::Term(if fold == Fold::All { self.terms().and(parts) } else { self.terms().or(parts) })
            }
        })
    }

    /// Fractions are added a few at a time, so that a sum is refused before its denominator gets out of hand.
    fn sum(&mut self, values: Vec<Value>, span: Span) -> Unrolled<Value> {
        let (mut numbers, mut parts) = (Vec::new(), Vec::with_capacity(values.len()));
        for value in values {
            match value {
                Value::Term(id) => parts.push((id, Rat::ONE)),
                number => numbers.push(number),
            }
        }
        let mut constant = Value::Number(Rat::ZERO);
        for numbers in numbers.chunks(256) {
            constant = self.add(numbers.iter().cloned().chain([constant]).map(|value| (value, Rat::ONE)));
            self.check_bits(&constant, span)?;
        }
        match constant {
            Value::Number(constant) if !parts.is_empty() => {
                let sum = self.terms().sum(constant, parts);
                Ok(self.value(sum))
            }
            constant => Ok(constant),
        }
    }

    pub(super) fn extreme(&mut self, largest: bool, values: Vec<Value>) -> Value {
        let parts: Vec<Id> = values.into_iter().map(|value| self.term(value)).collect();
        let extreme = if largest { self.terms().max(parts) } else { self.terms().min(parts) };
        self.value(extreme)
    }
}
