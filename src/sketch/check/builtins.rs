//! The types of the built-in names, functions and fields.

use super::expression::common;
use super::{Checked, Checker};
use crate::base::error::nearest;
use crate::problem::Kind::{self, Flow, Link, Node, Tunnel};
use crate::sketch::ast::{Builtin, Expr, Name, Type};

pub const NAMES: [(&str, Builtin, Type); 5] = [
    ("nodes", Builtin::Every(Node), Type::Set(Node)),
    ("links", Builtin::Every(Link), Type::Set(Link)),
    ("flows", Builtin::Every(Flow), Type::Set(Flow)),
    ("tunnels", Builtin::Every(Tunnel), Type::Set(Tunnel)),
    ("classes", Builtin::Classes, Type::INT),
];

/// The functions that find a part of the network by its index.
pub const NUMBERED: [(&str, Kind); 4] = [("node", Node), ("link", Link), ("flow", Flow), ("tunnel", Tunnel)];

/// Name, parameters and result.
type Signature = (&'static str, Builtin, &'static [Type], Type);

const FUNCTIONS: [Signature; 7] = [
    ("floor", Builtin::Floor, &[Type::Real], Type::INT),
    ("ceil", Builtin::Ceil, &[Type::Real], Type::INT),
    ("log", Builtin::Log, &[Type::Real], Type::Real),
    ("norm", Builtin::Norm, &[Type::Real], Type::Real),
    ("node", Builtin::Find(Node), &[Type::Text], Type::Of(Node)),
    ("link", Builtin::Find(Link), &[Type::Text, Type::Text], Type::Of(Link)),
    ("flow", Builtin::Find(Flow), &[Type::Text, Type::Text], Type::Of(Flow)),
];

fn members(ty: &Type) -> Vec<Signature> {
    let field = |name, builtin, ty| -> Signature { (name, builtin, &[], ty) };
    let index = field("index", Builtin::Index, Type::INT);
    let (src, dst) = (field("src", Builtin::Src, Type::Of(Node)), field("dst", Builtin::Dst, Type::Of(Node)));
    let (latency, tunnels) = (
        field("latency", Builtin::Latency, Type::Real),
        field("tunnels", Builtin::Tunnels, Type::Set(Tunnel)),
    );
    match ty {
        Type::Of(Node) => vec![
            index,
            field("name", Builtin::Name, Type::Text),
            field("outgoing", Builtin::Outgoing, Type::Set(Link)),
            field("incoming", Builtin::Incoming, Type::Set(Link)),
        ],
        Type::Of(Link) => vec![
            index,
            src,
            dst,
            field("capacity", Builtin::Capacity, Type::Real),
            latency,
            field("weight", Builtin::Weight, Type::INT),
            field("reverse", Builtin::Reverse, Type::Of(Link)),
            tunnels,
        ],
        Type::Of(Flow) => vec![
            index,
            src,
            dst,
            field("demand", Builtin::Demand, Type::Real),
            field("class", Builtin::Class, Type::INT),
            tunnels,
        ],
        Type::Of(Tunnel) => vec![
            index,
            field("flow", Builtin::Flow, Type::Of(Flow)),
            field("links", Builtin::Links, Type::Set(Link)),
            latency,
        ],
        Type::Routing => vec![
            ("load", Builtin::Load, &[Type::Of(Link)], Type::Real),
            ("uses", Builtin::Uses, &[Type::Of(Flow), Type::Of(Link)], Type::Bool),
            ("visits", Builtin::Visits, &[Type::Of(Flow), Type::Of(Node)], Type::Bool),
            field("latency", Builtin::MeanLatency, Type::Real),
        ],
        _ => vec![],
    }
}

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
            ("ecmp", [weights, down @ ..]) if down.len() <= 1 => {
                if self.expression(weights)? != Type::Array(Box::new(Type::INT), vec![Kind::Link]) {
                    return Err(weights.span.fault("`ecmp` takes an array declared as `int weight[links]`"));
                }
                down.iter_mut().try_for_each(|down| self.expect(down, &Type::Of(Link)))?;
                Ok((Builtin::Ecmp, Type::Routing))
            }
            (word @ ("abs" | "min" | "max" | "ecmp"), arguments) => {
                fail(format!("`{word}` cannot take {} arguments", arguments.len()))
            }
            ("count", _) => fail("write `count(x in set)` or `count(x in set if condition)`".into()),
            (word @ ("sum" | "all" | "any"), _) => fail(format!("write `{word}(x in set: expression)`")),
            (word, _) if self.upcoming.iter().any(|upcoming| upcoming == word) => fail(format!(
                "`{word}` is not defined yet; a function must stand above its uses, and cannot be recursive"
            )),
            (word, _) => {
                let known = self.upcoming.iter().map(String::as_str).chain(FUNCTIONS.map(|(name, ..)| name));
                let known = known.chain(["abs", "min", "max", "ecmp", "sum", "count", "all", "any"]);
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
        self.arguments(name, &mut arguments[1..], parameters)?;
        Ok((*builtin, result.clone()))
    }
}
