//! Expressions to values.

use super::unroller::{Mode, Unrolled, Unroller};
use super::value::{Array, Set, Value};
use crate::base::error::nearest;
use crate::base::limits;
use crate::base::rational::{Rat, RatExt};
use crate::problem::term::{Id, Term};
use crate::problem::{Element, Kind};
use crate::sketch::ast::*;

impl Unroller<'_> {
    pub fn expression(&mut self, expression: &Expr) -> Unrolled<Value> {
        let span = expression.span;
        Ok(match &expression.kind {
            ExprKind::Number(value, _) => Value::Number(value.clone()),
            ExprKind::Bool(truth) => Value::Term(Id::of(*truth)),
            ExprKind::Text(text) => Value::Text(text.as_str().into()),
            ExprKind::Variable(name) => self.variable(name)?,
            ExprKind::Hole { .. } => self.hole(expression, None)?,
            ExprKind::Negate(operand) => {
                let operand = self.expression(operand)?;
                self.add([(operand, Rat::NEG_ONE)])
            }
            ExprKind::Not(operand) => {
                let operand = self.condition(operand)?;
                Value::Term(self.terms().not(operand))
            }
            ExprKind::Chain(first, rest) => self.chain(first, rest)?,
            ExprKind::Conditional(condition, then, otherwise) => {
                self.conditional(condition, |this| this.expression(then), |this| this.expression(otherwise))?
            }
            ExprKind::Index(array, indexes) => {
                if let Some(item) = self.plain_item(array, indexes) {
                    return Ok(item.clone());
                }
                let array = self.expression(array)?;
                let values = self.all(indexes)?;
                self.for_each_way(&[array], span, &mut |this, array| {
                    let Value::Array(array) = &array[0] else {
                        unreachable!("the checker allows only arrays here")
                    };
                    let chosen = this.indexes(array, &values, indexes)?;
                    this.select(array, &chosen, 0)
                })?
            }
            ExprKind::Call(name, arguments) => {
                let arguments = self.all(arguments)?;
                self.call(&self.functions[name.slot], arguments, span)?
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, span)?,
            ExprKind::Fold { fold, generators, body } => self.fold(*fold, generators, body, span)?,
            ExprKind::List(_) | ExprKind::Member(..) | ExprKind::Each(..) => {
                unreachable!("the checker leaves none of these")
            }
        })
    }

    pub fn condition(&mut self, expression: &Expr) -> Unrolled<Id> {
        let value = self.expression(expression)?;
        Ok(self.term(value))
    }

    pub(super) fn all(&mut self, expressions: &[Expr]) -> Unrolled<Vec<Value>> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    pub(super) fn variable(&self, name: &Name) -> Unrolled<Value> {
        match &self.slots[name.slot] {
            Value::Hidden => Err(name.span.fault(format!("`{}` depends on the design's holes, and an objective sees only metrics; declare a metric for it", name.text))),
            value => Ok(value.clone()),
        }
    }

    pub(super) fn conditional(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self) -> Unrolled<Value>,
        otherwise: impl FnOnce(&mut Self) -> Unrolled<Value>,
    ) -> Unrolled<Value> {
        let holds = self.condition(condition)?;
        let (then, otherwise) = self.branch(holds, condition.span, then, otherwise)?;
        self.merge(holds, then.unwrap_or_default(), otherwise.unwrap_or_default(), condition.span)
    }

    /// Evaluates `expression` only where `condition` holds.
    pub(super) fn guarded(&mut self, condition: Id, expression: &Expr) -> Unrolled<Option<Value>> {
        Ok(self
            .branch(condition, expression.span, |this| this.expression(expression), |_| Ok(Value::Void))?
            .0)
    }

    pub(super) fn elements(&mut self, binder: &Binder) -> Unrolled<Set> {
        match self.sets(binder)?.pop() {
            Some((Id::TRUE, set)) => Ok(set),
            _ => Err(binder
                .set
                .span
                .fault("this set depends on holes, so only an aggregate such as `sum` can go through it")),
        }
    }

    /// The sets that `binder` may run over, each with the condition under which it does.
    pub(super) fn sets(&mut self, binder: &Binder) -> Unrolled<Vec<(Id, Set)>> {
        let cases = match self.expression(&binder.set)? {
            Value::Choice(cases) => cases.to_vec(),
            known => vec![(Id::TRUE, known)],
        };
        let mut sets = Vec::new();
        for (condition, set) in cases {
            let set = match set {
                Value::Set(set) => set,
                classes => Set::Range(
                    Kind::Int,
                    0..classes.index().expect("the checker allows only sets and `classes` here"),
                ),
            };
            if matches!(set, Set::Range(Kind::Int, _)) && set.len() > limits::ELEMENTS {
                let cause = format!("this range is past the limit of {} elements", limits::ELEMENTS);
                return Err(binder.set.span.fault(cause));
            }
            self.spend(set.len() + 1, binder.set.span)?;
            sets.push((condition, set));
        }
        Ok(sets)
    }

    pub(super) fn bind(&mut self, binder: &Binder, element: Element) {
        if let Some(name) = &binder.name {
            self.slots[name.slot] = Value::of(element);
        }
    }

    /// An element such as `bw[t]`, where every index is a variable that is known and in range. Most elements that a
    /// large sketch reads are of this kind, and they need no copy of anything.
    fn plain_item(&self, array: &Expr, indexes: &[Expr]) -> Option<&Value> {
        let variable = |expression: &Expr| match &expression.kind {
            ExprKind::Variable(name) => Some(&self.slots[name.slot]),
            _ => None,
        };
        let Value::Array(array) = variable(array)? else { return None };
        let mut offset = 0;
        for (index, set) in indexes.iter().zip(&array.dimensions) {
            offset = offset * set.len() + set.position(variable(index)?.index()?)?;
        }
        Some(&array.items[offset])
    }

    /// The `given` values of `indexes`, where a name becomes the member that has it.
    fn indexes(&mut self, array: &Array, given: &[Value], indexes: &[Expr]) -> Unrolled<Vec<(Value, Span)>> {
        let mut values = Vec::with_capacity(indexes.len());
        for (value, index, set) in itertools::izip!(given, indexes, &array.dimensions) {
            let value = match value {
                Value::Text(name) => self.member_called(name, set.kind(), index.span)?,
                value => value.clone(),
            };
            values.push((value, index.span));
        }
        Ok(values)
    }

    pub(super) fn member_called(&self, name: &str, kind: Kind, span: Span) -> Unrolled<Value> {
        let network = &self.problem.network;
        let names: Vec<&str> = match kind {
            Kind::Item(set) => self.problem.sets[set].members.iter().map(String::as_str).collect(),
            Kind::Node => network.node_names(),
            _ => network.class_names.iter().map(String::as_str).collect(),
        };
        let what = if kind == Kind::Int { "class" } else { "member" };
        match names.iter().position(|known| *known == name) {
            Some(index) => Ok(Value::of(Element { kind, index: index as i64 })),
            None => Err(span.fault(format!("there is no {what} called {name:?}{}", nearest(name, names)))),
        }
    }

    /// The element at `indexes`, which cover the array's last dimensions; `offset` stands for the ones before.
    fn select(&mut self, array: &Array, indexes: &[(Value, Span)], offset: usize) -> Unrolled<Value> {
        let Some((&(ref index, span), rest)) = indexes.split_first() else {
            return Ok(array.items[offset].clone());
        };
        let set = &array.dimensions[array.dimensions.len() - indexes.len()];
        let chosen = match *index {
            Value::Choice(_) => {
                return self.for_each_way(std::slice::from_ref(index), span, &mut |this, member| {
                    let member = match &member[0] {
                        Value::Text(name) => this.member_called(name, set.kind(), span)?,
                        member => member.clone(),
                    };
                    this.select(array, rest, offset * set.len() + position(set, &member, span)?)
                });
            }
            Value::Term(chosen) if set.len() > 0 => chosen,
            _ => return self.select(array, rest, offset * set.len() + position(set, index, span)?),
        };
        self.spend(set.len(), span)?;
        let mut selected = None;
        let mut cases = Vec::new();
        for (position, element) in set.iter().enumerate() {
            let item = self.select(array, rest, offset * set.len() + position)?;
            let element = self.terms().number(element.index);
            let is_this = self.terms().eq(chosen, element);
            cases.push(is_this);
            selected = Some(match selected {
                Some(others) => self.merge(is_this, item, others, span)?,
                None => item,
            });
        }
        let in_range = self.terms().or(cases);
        self.assert(in_range, span, Some("an index is in range"))?;
        Ok(selected.unwrap_or_default())
    }

    pub(super) fn known_position(&mut self, array: &Array, indexes: &[Expr]) -> Unrolled<usize> {
        let mut offset = 0;
        let values = self.all(indexes)?;
        for ((index, span), set) in self.indexes(array, &values, indexes)?.iter().zip(&array.dimensions) {
            offset = offset * set.len() + position(set, index, *span)?;
        }
        Ok(offset)
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], span: Span) -> Unrolled<Value> {
        let term = match builtin {
            Builtin::Min | Builtin::Max => {
                return self.all(arguments).map(|values| self.extreme(builtin == Builtin::Max, values));
            }
            Builtin::Floor => {
                return Ok(Value::Number(self.constant(&arguments[0], "`floor`")?.floor().into()));
            }
            Builtin::Ceil => return Ok(Value::Number(self.constant(&arguments[0], "`ceil`")?.ceil().into())),
            Builtin::Log | Builtin::Norm if matches!(self.mode, Mode::Design | Mode::Claim) => {
                return Err(span.fault("`log` and `norm` can only stand in a template or an objective"));
            }
            Builtin::Index => {
                return self.expression(&arguments[0]).and_then(|member| self.index_of(member, span));
            }
            Builtin::Name | Builtin::Called(_) => {
                let values = self.all(arguments)?;
                return self.for_each_way(&values, span, &mut |this, values| match (builtin, &values[0]) {
                    (Builtin::Called(kind), Value::Text(name)) => this.member_called(name, kind, span),
                    (_, &Value::Part(Kind::Item(set), at)) => {
                        Ok(Value::Text(this.problem.sets[set].members[at].as_str().into()))
                    }
                    (_, &Value::Part(_, at)) => {
                        Ok(Value::Text(this.problem.network.nodes[at].name.as_str().into()))
                    }
                    _ => unreachable!("the checker allows only members of sets here"),
                });
            }
            Builtin::Abs | Builtin::Log | Builtin::Norm => {
                let argument = self.expression(&arguments[0])?;
                self.term(argument)
            }
            _ => return self.network_builtin(builtin, arguments, span),
        };
        let terms = self.terms();
        let result = match (builtin, &terms[term]) {
            (Builtin::Abs, _) => terms.abs(term),
            (Builtin::Log, Term::Number(value)) if !value.is_positive() => {
                return Err(span.fault(format!("{value} has no logarithm")));
            }
            (Builtin::Log, _) => terms.log(term),
            (_, &Term::Metric(metric)) => terms.intern(Term::Norm(metric)),
            _ => return Err(arguments[0].span.fault("`norm` takes a metric")),
        };
        Ok(self.value(result))
    }
}

fn position(set: &Set, index: &Value, span: Span) -> Unrolled<usize> {
    index.index().and_then(|index| set.position(index)).ok_or_else(|| match (set, index) {
        (Set::Range(Kind::Int, range), Value::Number(index)) => {
            span.fault(format!("index {index} is out of range {range:?}"))
        }
        (_, Value::Term(_) | Value::Choice(_)) => span.fault("this index cannot depend on holes"),
        _ => {
            span.absence("this index is out of range: it is not in the set that the array was declared over")
        }
    })
}
