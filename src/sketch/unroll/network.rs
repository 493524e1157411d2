//! The built-in names and functions that need a network: sets, fields and look-ups.

use super::tables::Tables;
use super::unroller::{Unrolled, Unroller};
use super::value::{Set, Value};
use crate::problem::Kind;
use crate::problem::eval::total;
use crate::sketch::ast::{Builtin, Expr, Span};

impl Unroller<'_> {
    pub(super) fn network_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Expr],
        span: Span,
    ) -> Unrolled<Value> {
        use Builtin::{Delay, Follows, Load, Lost, MeanLatency, Prefers, Share, Through, Uses, Visits};
        let tables = self.tables.ok_or_else(|| span.fault("this needs a network").about("network"))?;
        match builtin {
            Builtin::Ecmp => return self.ecmp(tables, arguments, span),
            Builtin::Path => return self.path(tables, arguments, span),
            Load | Lost | MeanLatency | Uses | Visits | Follows | Prefers | Through | Delay | Share => {
                return self.routing_field(tables, builtin, arguments, span);
            }
            _ => {}
        }
        let mut values = [Value::Void, Value::Void];
        for (value, argument) in values.iter_mut().zip(arguments) {
            *value = self.expression(argument)?;
        }
        self.for_each_way(&values, span, &mut |this, values| {
            this.look_up(tables, builtin, values, arguments, span)
        })
    }

    fn look_up(
        &mut self,
        tables: &Tables,
        builtin: Builtin,
        values: &[Value],
        arguments: &[Expr],
        span: Span,
    ) -> Unrolled<Value> {
        let links = &tables.network.links;
        Ok(match (builtin, &values[0]) {
            (Builtin::Every(kind), _) => Value::Set(Set::Range(kind, 0..self.problem.size(kind) as i64)),
            (Builtin::Classes, _) => Value::Number(tables.network.classes.into()),
            (Builtin::Find(kind), _) => {
                let found = tables.find(kind, self.problem.size(kind), values, arguments, span)?;
                Value::Part(kind, self.first_of(kind, &found))
            }
            (Builtin::Distance, _) => Value::Number(tables.distance(values, arguments, span)?),
            (field, &Value::Part(kind, at)) => tables.field(field, kind, at),
            (Builtin::Src, Value::Path(path)) => Value::Part(Kind::Node, links[path[0] as usize].src),
            (Builtin::Dst, Value::Path(path)) => {
                Value::Part(Kind::Node, links[path[path.len() - 1] as usize].dst)
            }
            (Builtin::Links, Value::Path(path)) => Value::Set(Set::List(Kind::Link, path.clone())),
            (_, Value::Path(path)) => {
                Value::Number(total(path.iter().map(|&link| &tables.latencies[link as usize])))
            }
            _ => unreachable!("the checker has matched the arguments"),
        })
    }

    /// The first of the links or flows that two ends could mean, with a note if there are others.
    pub(super) fn first_of(&mut self, kind: Kind, found: &[usize]) -> usize {
        if found.len() > 1 {
            let network = &self.problem.network;
            let (word, name) = if kind == Kind::Link {
                ("link", network.link_name(found[0]))
            } else {
                let flow = &network.flows[found[0]];
                ("flow", network.ends_name(flow.src, flow.dst))
            };
            let all = itertools::join(found.iter().map(|at| format!("{word}({at})")), ", ");
            self.note(format!("{name} could mean any of {all}, and is taken as the first"));
        }
        found[0]
    }

    fn path(&mut self, tables: &Tables, parts: &[Expr], span: Span) -> Unrolled<Value> {
        let network = &tables.network;
        let name = |node: usize| &network.nodes[node].name;
        let mut nodes: Vec<usize> = Vec::new();
        let mut links: Vec<u32> = Vec::new();
        for part in parts {
            let link = match (self.expression(part)?, nodes.last().copied()) {
                (Value::Part(Kind::Link, link), _) => link,
                (node, None) => {
                    nodes.push(tables.node(&node, part.span)?);
                    continue;
                }
                (node, Some(here)) => {
                    let next = tables.node(&node, part.span)?;
                    match tables.links_between(here, next) {
                        // A link may stand between the names of its ends.
                        _ if next == here => continue,
                        [] => {
                            return Err(part.span.fault(format!(
                                "no link leads from {:?} to {:?}",
                                name(here),
                                name(next)
                            )));
                        }
                        found => self.first_of(Kind::Link, found),
                    }
                }
            };
            let ends = &network.links[link];
            match nodes.last() {
                None => nodes.push(ends.src),
                Some(&here) if here != ends.src => {
                    return Err(part.span.fault(format!(
                        "the path has reached {:?}, and this link starts at {:?}",
                        name(here),
                        name(ends.src)
                    )));
                }
                Some(_) => {}
            }
            if nodes.contains(&ends.dst) {
                return Err(part.span.fault(format!("the path comes back to {:?}", name(ends.dst))));
            }
            nodes.push(ends.dst);
            links.push(link as u32);
        }
        if links.is_empty() {
            Err(span.fault("a path needs two nodes, or a link"))
        } else {
            Ok(Value::Path(links.into()))
        }
    }
}
