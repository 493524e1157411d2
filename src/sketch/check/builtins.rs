//! The checks on calls of built-in functions, and on fields.

use super::checker::{Checked, Checker};
use super::expression::common;
use super::signatures::{FUNCTIONS, NUMBERED, OF_ENDS, members};
use crate::base::error::nearest;
use crate::problem::Kind::{self, Link, Node};
use crate::sketch::ast::{Binder, Builtin, Expr, ExprKind, Name, Operator, Type};

impl Checker {
    pub(super) fn builtin_call(&mut self, name: &Name, arguments: &mut [Expr]) -> Checked<(Builtin, Type)> {
        let fail = |message: String| Err(name.span.fault(message));
        let numbered = NUMBERED.into_iter().find(|(known, _)| *known == name.text);
        if let (Some((_, kind)), [only]) = (numbered, &mut *arguments) {
            return match self.expression(only)? {
                Type::INT => Ok((Builtin::Find(kind), Type::Of(kind))),
                Type::Text if kind == Node => Ok((Builtin::Find(kind), Type::Of(kind))),
                other => Err(only.span.fault(format!("`{}` cannot find by {other} alone", name.text))),
            };
        }
        if let Some((_, builtin, result)) = OF_ENDS.into_iter().find(|(known, ..)| *known == name.text) {
            if arguments.len() != 2 {
                return fail(format!("`{}` takes 2 arguments, not {}", name.text, arguments.len()));
            }
            arguments.iter_mut().try_for_each(|end| self.node(end))?;
            return Ok((builtin, result));
        }
        if let Some((_, builtin, parameters, result)) =
            FUNCTIONS.into_iter().find(|(known, ..)| *known == name.text)
        {
            return self.arguments(name, arguments, parameters).map(|()| (builtin, result));
        }
        match (name.text.as_str(), arguments) {
            ("abs", [only]) => Ok((Builtin::Abs, self.number(only)?)),
            (word @ ("min" | "max"), arguments @ [_, ..]) => {
                let widen = |ty: Type, argument: &mut Expr| {
                    Ok(common(&ty, &self.number(argument)?).unwrap_or(Type::Real))
                };
                Ok((
                    if word == "min" { Builtin::Min } else { Builtin::Max },
                    arguments.iter_mut().try_fold(Type::INT, widen)?,
                ))
            }
            ("path", parts @ [_, ..]) => {
                for part in parts {
                    self.expect_one_of(
                        part,
                        &[Type::Text, Type::Of(Node), Type::Of(Link)],
                        "a Node, its name or a Link",
                    )?;
                }
                Ok((Builtin::Path, Type::Path))
            }
            ("ecmp", [weights, down @ ..]) => {
                if self.expression(weights)? != Type::Array(Box::new(Type::INT), vec![Kind::Link]) {
                    return Err(weights.span.fault("`ecmp` takes an array declared as `int weight[links]`"));
                }
                down.iter_mut().try_for_each(|down| self.failure(down))?;
                Ok((Builtin::Ecmp, Type::Routing))
            }
            (word @ ("abs" | "min" | "max" | "ecmp" | "path"), arguments) => {
                fail(format!("`{word}` cannot take {} arguments", arguments.len()))
            }
            ("count", _) => fail("write `count(x in set)` or `count(x in set if condition)`".into()),
            (word @ ("sum" | "all" | "any"), _) => fail(format!("write `{word}(x in set: expression)`")),
            (word, _) if self.upcoming.iter().any(|upcoming| upcoming == word) => fail(format!(
                "`{word}` is not defined yet; a function must stand above its uses, and cannot be recursive"
            )),
            (word, _) => {
                let known = self.upcoming.iter().map(String::as_str).chain(FUNCTIONS.map(|(name, ..)| name));
                let known = known
                    .chain(OF_ENDS.map(|(name, ..)| name))
                    .chain(["abs", "min", "max", "ecmp", "path", "sum", "count", "all", "any"]);
                fail(format!("unknown function `{word}`{}", nearest(word, known)))
            }
        }
    }

    /// The first of `arguments` is the value whose member this is.
    pub(super) fn member(&mut self, name: &Name, arguments: &mut [Expr]) -> Checked<(Builtin, Type)> {
        let owner = self.expression(&mut arguments[0])?;
        let members = members(&owner);
        let Some((_, builtin, parameters, result)) = members.iter().find(|(known, ..)| *known == name.text)
        else {
            let hint = nearest(&name.text, members.iter().map(|(name, ..)| *name));
            return Err(name.span.fault(format!("{owner} has no field `{}`{hint}", name.text)));
        };
        match (builtin, &mut arguments[1..]) {
            (Builtin::Load, rest @ [_, _]) => {
                self.arguments(name, rest, &[Type::Of(Link), Type::Of(Kind::MATRIX)])?
            }
            (Builtin::Follows, paths @ [_, ..]) => {
                paths.iter_mut().try_for_each(|path| self.expect(path, &Type::Path))?
            }
            (Builtin::Through, [flow, node]) => {
                self.expect(flow, &parameters[0]).and_then(|()| self.node(node))?
            }
            (Builtin::Through, nodes @ [_, _, _]) | (Builtin::Delay, nodes @ [_, _]) => {
                nodes.iter_mut().try_for_each(|node| self.node(node))?
            }
            (Builtin::Share, [src, dst, link]) => {
                self.node(src).and_then(|()| self.node(dst))?;
                self.expect(link, &parameters[1])?
            }
            (_, rest) => self.arguments(name, rest, parameters)?,
        }
        Ok((*builtin, result.clone()))
    }

    fn expect_one_of(&mut self, expression: &mut Expr, types: &[Type], wanted: &str) -> Checked<()> {
        let found = self.expression(expression)?;
        if types.contains(&found) {
            Ok(())
        } else {
            Err(expression.span.fault(format!("expected {wanted}, found {found}")))
        }
    }

    fn node(&mut self, node: &mut Expr) -> Checked<()> {
        self.expect_one_of(node, &[Type::Text, Type::Of(Node)], "a Node or its name")
    }

    /// What `ecmp` takes down: a link, a node, a set of them, or those of a set that pass a filter.
    fn failure(&mut self, down: &mut Expr) -> Checked<()> {
        if let ExprKind::Chain(first, rest) = &down.kind
            && let (ExprKind::Variable(name), [(Operator::In, _, set)]) = (&first.kind, &rest[..])
        {
            down.kind = ExprKind::Each(Box::new(Binder { name: Some(name.clone()), set: set.clone() }), None);
        }
        let ExprKind::Each(binder, filter) = &mut down.kind else {
            let types = [Type::Of(Link), Type::Of(Node), Type::Text, Type::Set(Link), Type::Set(Node)];
            return self.expect_one_of(down, &types, "a Link, a Node or a set of them");
        };
        self.scoped(|checker| {
            checker.binder(binder)?;
            let element = binder.name.as_ref().and_then(|name| checker.variable(&name.text));
            if !element.is_some_and(|element| matches!(element.ty, Type::Of(Link | Node))) {
                return Err(binder.set.span.fault("only links and nodes can be down"));
            }
            filter.iter_mut().try_for_each(|filter| checker.expect(filter, &Type::Bool))
        })
    }
}
