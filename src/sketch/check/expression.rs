//! The types of expressions.

use super::checker::{Checked, Checker};
use super::signatures::{NAMES, NUMBERED};
use crate::base::text::count;
use crate::problem::Kind;
use crate::sketch::ast::*;

impl Checker {
    pub fn expect(&mut self, expression: &mut Expr, wanted: &Type) -> Checked<()> {
        let found = self.expression(expression)?;
        require(&found, wanted, expression.span)
    }

    pub(super) fn number(&mut self, expression: &mut Expr) -> Checked<Type> {
        let found = self.expression(expression)?;
        require(&found, &Type::Real, expression.span).map(|()| found)
    }

    pub(super) fn expression(&mut self, expression: &mut Expr) -> Checked<Type> {
        let span = expression.span;
        match &mut expression.kind {
            ExprKind::Number(_, is_int) => Ok(if *is_int { Type::INT } else { Type::Real }),
            ExprKind::Bool(_) => Ok(Type::Bool),
            ExprKind::Text(_) => Ok(Type::Text),
            ExprKind::Variable(name) => {
                if let Some(variable) = self.variable(&name.text) {
                    name.slot = variable.slot;
                    return Ok(variable.ty.clone());
                }
                let known = NAMES.into_iter().find(|(known, ..)| *known == name.text);
                let (_, builtin, ty) = known.ok_or_else(|| self.unknown(name))?;
                expression.kind = ExprKind::Builtin(builtin, vec![]);
                Ok(ty)
            }
            ExprKind::Hole { ty, has_range: true, .. } if !ty.is_number() => {
                Err(span.fault(format!("{ty} hole has no range; write `??`")))
            }
            ExprKind::Hole { ty, lower, upper, .. } => {
                lower.iter_mut().chain(upper).try_for_each(|end| self.expect(end, &Type::Real))?;
                Ok(ty.clone())
            }
            ExprKind::Negate(operand) => self.number(operand),
            ExprKind::Not(operand) => self.expect(operand, &Type::Bool).map(|()| Type::Bool),
            ExprKind::Chain(first, rest) => {
                let mut left = (self.expression(first)?, first.span);
                for (operator, at, right) in rest {
                    let right = (self.expression(right)?, right.span);
                    left = (binary(*operator, *at, &left, &right)?, left.1.to(right.1));
                }
                Ok(left.0)
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                self.expect(condition, &Type::Bool)?;
                let first = self.expression(then)?;
                let second = self.expression(otherwise)?;
                common(&first, &second).ok_or_else(|| {
                    span.fault(format!(
                        "the two cases must be single values of one type, not {first} and {second}"
                    ))
                })
            }
            ExprKind::Index(array, indexes) => {
                let ty = self.expression(array)?;
                self.element(ty, array.span, indexes)
            }
            ExprKind::Fold { fold, generators, body } => self.scoped(|checker| {
                for Generator { binder, filter } in generators {
                    checker.binder(binder)?;
                    filter.iter_mut().try_for_each(|filter| checker.expect(filter, &Type::Bool))?;
                }
                match fold {
                    Fold::All | Fold::Any => checker.expect(body, &Type::Bool).map(|()| Type::Bool),
                    Fold::Sum | Fold::Min | Fold::Max => checker.number(body),
                }
            }),
            ExprKind::Call(name, arguments) => {
                // A printed objective says `flow(3)`, even if the sketch has a `flow` of its own that takes no number.
                let is_look_up = matches!(arguments[..], [Expr { kind: ExprKind::Number(_, true), .. }])
                    && NUMBERED.iter().any(|(known, _)| *known == name.text);
                let own = self.functions.get(&name.text).cloned();
                if let Some((slot, parameters, result)) = own.filter(|(_, parameters, _)| {
                    !is_look_up || matches!(&parameters[..], [only] if only.is_number())
                }) {
                    name.slot = slot;
                    return self.arguments(name, arguments, &parameters).map(|()| result);
                }
                let (builtin, ty) = self.builtin_call(name, arguments)?;
                expression.kind = ExprKind::Builtin(builtin, std::mem::take(arguments));
                Ok(ty)
            }
            ExprKind::Member(name, arguments) => {
                let (builtin, ty) = self.member(name, arguments)?;
                expression.kind = ExprKind::Builtin(builtin, std::mem::take(arguments));
                Ok(ty)
            }
            ExprKind::Each(..) => Err(span.fault("only `ecmp` takes `x in set if condition` as an argument")),
            ExprKind::List(_) | ExprKind::Builtin(..) => Err(span.fault("a list can only fill an array")),
        }
    }

    pub(super) fn arguments(
        &mut self,
        name: &Name,
        arguments: &mut [Expr],
        parameters: &[Type],
    ) -> Checked<()> {
        if arguments.len() != parameters.len() {
            return Err(name.span.fault(format!(
                "`{}` takes {}, not {}",
                name.text,
                count(parameters.len(), "argument"),
                arguments.len()
            )));
        }
        arguments.iter_mut().zip(parameters).try_for_each(|(argument, ty)| self.expect(argument, ty))
    }

    /// The type of `array[indexes]`.
    pub(super) fn element(&mut self, array: Type, span: Span, indexes: &mut [Expr]) -> Checked<Type> {
        let Type::Array(element, kinds) = array else {
            return Err(span.fault(format!("only an array takes an index, and this is {array}")));
        };
        if indexes.len() != kinds.len() {
            return Err(span.fault(format!(
                "this array has {}, so it needs as many indexes",
                count(kinds.len(), "dimension")
            )));
        }
        for (index, kind) in indexes.iter_mut().zip(kinds) {
            let found = self.expression(index)?;
            let is_by_name = found == Type::Text && matches!(kind, Kind::Int | Kind::Node | Kind::Item(_));
            if !is_by_name {
                // `n / 2` is a real, so whether an index is whole is left to its value.
                require(&found, &if kind == Kind::Int { Type::Real } else { Type::Of(kind) }, index.span)?;
            }
        }
        Ok(*element)
    }
}

fn require(found: &Type, wanted: &Type, span: Span) -> Checked<()> {
    let advice = match (found, wanted) {
        _ if found == wanted => return Ok(()),
        (&Type::INT, Type::Real) => return Ok(()),
        (Type::Bool, _) if wanted.is_number() => "; to count it, write `(condition ? 1 : 0)`",
        (Type::Real, &Type::INT) => "; `floor` and `ceil` round a constant",
        (Type::Of(Kind::Item(_)), Type::Of(Kind::Item(_))) => "; they belong to different sets",
        (Type::Of(_), _) if wanted.is_number() => "; its number is `.index`",
        (Type::Array(..), _) => "; give it an index",
        _ => "",
    };
    let wanted = if *wanted == Type::Real { "a number".into() } else { wanted.to_string() };
    Err(span.fault(format!("expected {wanted}, found {found}{advice}")))
}

pub(super) fn common(left: &Type, right: &Type) -> Option<Type> {
    match left {
        Type::Set(_) | Type::Array(..) | Type::Void => None,
        _ if left == right => Some(left.clone()),
        _ => (left.is_number() && right.is_number()).then_some(Type::Real),
    }
}

fn binary(
    operator: Operator,
    at: Span,
    (left, left_span): &(Type, Span),
    (right, right_span): &(Type, Span),
) -> Checked<Type> {
    let both = |wanted: Type| require(left, &wanted, *left_span).and(require(right, &wanted, *right_span));
    match operator {
        Operator::Add | Operator::Sub | Operator::Mul => {
            both(Type::Real).map(|()| common(left, right).unwrap_or(Type::Real))
        }
        Operator::Div => both(Type::Real).map(|()| Type::Real),
        Operator::Rem => both(Type::INT).map(|()| Type::INT),
        Operator::Range => both(Type::Real).map(|()| Type::Set(Kind::Int)),
        Operator::And | Operator::Or => both(Type::Bool).map(|()| Type::Bool),
        Operator::Less | Operator::AtMost | Operator::AtLeast | Operator::Greater => match left {
            Type::Bool => Err(at.fault("comparisons take numbers and do not chain; write `a < b && b < c`")),
            _ => both(Type::Real).map(|()| Type::Bool),
        },
        Operator::Equal | Operator::Unequal => match common(left, right) {
            None if [left, right].contains(&&Type::Text)
                && ([left, right].iter().any(|side| side.has_names() || **side == Type::INT)) =>
            {
                Ok(Type::Bool)
            }
            None | Some(Type::Routing | Type::Path) => {
                Err(at.fault(format!("cannot compare {left} with {right}")))
            }
            Some(_) => Ok(Type::Bool),
        },
        Operator::In => match right {
            Type::Set(kind) => require(left, &Type::Of(*kind), *left_span).map(|()| Type::Bool),
            _ => Err(right_span.fault(format!("expected a set after `in`, found {right}"))),
        },
    }
}
