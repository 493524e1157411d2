//! Binary operators, and the rule that keeps a design's arithmetic linear.

use super::unroller::{Mode, Unrolled, Unroller};
use super::value::{Set, Value};
use crate::base::limits;
use crate::base::rational::{Rat, RatExt};
use crate::problem::Kind;
use crate::problem::term::{Id, Term, remainder};
use crate::sketch::ast::{Expr, Operator, Span};

impl Unroller<'_> {
    /// `Σ by * value`.
    pub(super) fn add(&mut self, values: impl IntoIterator<Item = (Value, Rat)>) -> Value {
        let mut constant = Rat::ZERO;
        let mut parts = Vec::new();
        for (value, by) in values {
            match value {
                Value::Number(value) => constant += value * by,
                other => parts.push((self.term(other), by)),
            }
        }
        if parts.is_empty() {
            return Value::Number(constant);
        }
        let sum = self.terms().sum(constant, parts);
        self.value(sum)
    }

    pub(super) fn chain(&mut self, first: &Expr, rest: &[(Operator, Span, Expr)]) -> Unrolled<Value> {
        let mut left = self.expression(first)?;
        for (operator, span, right) in rest {
            left = match operator {
                Operator::And | Operator::Or => {
                    let left = self.term(left);
                    let is_and = *operator == Operator::And;
                    let undecided = if is_and { left } else { self.terms().not(left) };
                    let right = self.guarded(undecided, right)?.map_or(left, |right| self.term(right));
                    Value::Term(if is_and {
                        self.terms().and([left, right])
                    } else {
                        self.terms().or([left, right])
                    })
                }
                _ => {
                    let right = self.expression(right)?;
                    if matches!(left, Value::Choice(_)) || matches!(right, Value::Choice(_)) {
                        self.for_each_way(&[left, right], *span, &mut |this, sides| {
                            this.binary(*operator, *span, sides[0].clone(), sides[1].clone())
                        })?
                    } else {
                        self.binary(*operator, *span, left, right)?
                    }
                }
            };
            self.check_bits(&left, *span)?;
        }
        Ok(left)
    }

    pub(super) fn check_bits(&mut self, value: &Value, span: Span) -> Unrolled<()> {
        let bits = match value {
            Value::Number(value) => value.bits(),
            Value::Term(id) => match &self.terms()[*id] {
                Term::Sum(constant, parts) => constant.bits().max(parts[0].1.bits()),
                _ => 0,
            },
            _ => 0,
        };
        if bits > limits::NUMBER_BITS {
            return Err(span.fault(format!("this number is past the limit of {} bits", limits::NUMBER_BITS)));
        }
        Ok(())
    }

    fn binary(&mut self, operator: Operator, span: Span, left: Value, right: Value) -> Unrolled<Value> {
        use Operator::*;
        use Value::Number;
        let truth = |holds| Value::Term(Id::of(holds));
        Ok(match (operator, left, right) {
            (Add, left, right) => self.add([(left, Rat::ONE), (right, Rat::ONE)]),
            (Sub, left, right) => self.add([(left, Rat::ONE), (right, Rat::NEG_ONE)]),
            (Mul, Number(by), other) | (Mul, other, Number(by)) => self.add([(other, by)]),
            (Div, left, Number(by)) if by.is_zero() && self.mode == Mode::Show => {
                let left = self.term(left);
                Value::Term(self.terms().intern(Term::Div(left, Id::ZERO)))
            }
            (Div | Rem, _, Number(by)) if by.is_zero() => return Err(span.fault("division by zero")),
            (Div, left, Number(by)) => self.add([(left, Rat::ONE / by)]),
            (Rem, Number(left), Number(by)) => Number(remainder(&left, &by)),
            (Rem, Value::Term(left), Number(by)) => Value::Term(self.terms().rem(left, by.magnitude())),
            (Rem, ..) => return Err(span.fault("non-linear: the divisor of `%` cannot depend on holes")),
            (Mul | Div, left, right) => self.product(operator, span, left, right)?,
            (Range, from, to) => match from.index().zip(to.index()) {
                Some((from, to)) => Value::Set(Set::Range(Kind::Int, from..to)),
                None => {
                    return Err(span.fault(
                        "a range needs whole numbers, of at most 18 digits, that do not depend on holes",
                    ));
                }
            },
            (In, Value::Term(chosen), Value::Set(Set::Range(_, range))) => {
                let terms = self.terms();
                let from = terms.number(range.start);
                let to = terms.number(range.end);
                let sides = [terms.le(from, chosen), terms.lt(chosen, to)];
                Value::Term(terms.and(sides))
            }
            (In, element, Value::Set(set)) => {
                truth(element.index().and_then(|index| set.position(index)).is_some())
            }
            (_, Value::Part(_, left), Value::Part(_, right)) => truth((left == right) == (operator == Equal)),
            (_, Value::Text(left), Value::Text(right)) => truth((left == right) == (operator == Equal)),
            (_, Value::Part(kind, member), Value::Text(name))
            | (_, Value::Text(name), Value::Part(kind, member)) => {
                let called = self.member_called(&name, kind, span)?;
                self.binary(operator, span, Value::Part(kind, member), called)?
            }
            (_, class, Value::Text(name)) | (_, Value::Text(name), class) => {
                let called = self.member_called(&name, Kind::Int, span)?;
                self.binary(operator, span, class, called)?
            }
            (_, Number(left), Number(right)) => truth(match operator {
                Less => left < right,
                AtMost => left <= right,
                AtLeast => left >= right,
                Greater => left > right,
                _ => (left == right) == (operator == Equal),
            }),
            (_, left, right) => {
                let left = self.term(left);
                let right = self.term(right);
                let terms = self.terms();
                Value::Term(match operator {
                    Less => terms.lt(left, right),
                    AtMost => terms.le(left, right),
                    AtLeast => terms.le(right, left),
                    Greater => terms.lt(right, left),
                    Equal => terms.eq(left, right),
                    _ => {
                        let equal = terms.eq(left, right);
                        terms.not(equal)
                    }
                })
            }
        })
    }

    /// A product or quotient whose second factor is not a constant.
    fn product(&mut self, operator: Operator, span: Span, left: Value, right: Value) -> Unrolled<Value> {
        let left = self.term(left);
        let right = self.term(right);
        let mode = self.mode;
        let terms = self.terms();
        let varies = |id| match mode {
            Mode::Design | Mode::Claim => true,
            Mode::Template | Mode::Objective => terms.depends_on_metrics(id),
            Mode::Oracle | Mode::Show => false,
        };
        match operator {
            Operator::Mul if varies(left) && varies(right) => Err(span.fault(
                "non-linear product: both sides depend on the design's holes, and one must be a constant",
            )),
            Operator::Mul => Ok(Value::Term(terms.mul(left, right))),
            _ if varies(right) => Err(span.fault(
                "non-linear quotient: the divisor depends on the design's holes, and must be a constant; a `show` may divide",
            )),
            _ => Ok(Value::Term(terms.div(left, right))),
        }
    }
}
