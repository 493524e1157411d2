//! The network as a sketch sees it: sets, fields, look-ups and routings.

use std::sync::Arc;

use super::value::{Set, Value};
use super::{Mode, Unrolled, Unroller};
use crate::base::error::nearest;
use crate::base::rational::{Rat, RatExt, decimal};
use crate::network::Network;
use crate::problem::Kind::{self, Flow, Link, Node, Tunnel};
use crate::problem::eval::{MAX_WEIGHT, total};
use crate::problem::term::{Id, Term};
use crate::sketch::ast::{Builtin, Expr, Span};

type Lists = Vec<Arc<[u32]>>;

/// The network's numbers made exact and its sets made shareable, once.
#[derive(Debug)]
pub struct Tables {
    network: Arc<Network>,
    capacities: Vec<Rat>,
    latencies: Vec<Rat>,
    demands: Vec<Rat>,
    outgoing: Lists,
    incoming: Lists,
    tunnels_of_link: Lists,
    tunnels_of_flow: Lists,
    links_of_tunnel: Lists,
}

impl Tables {
    pub fn new(network: Arc<Network>) -> Self {
        let shared = |lists: &[Vec<u32>]| lists.iter().map(|list| list.as_slice().into()).collect();
        let (mut of_link, mut of_flow) =
            (vec![vec![]; network.links.len()], vec![vec![]; network.flows.len()]);
        for (index, tunnel) in (0..).zip(&network.tunnels) {
            of_flow[tunnel.flow].push(index);
            tunnel.links.iter().for_each(|&link| of_link[link as usize].push(index));
        }
        Self {
            capacities: network.links.iter().map(|link| decimal(link.capacity)).collect(),
            latencies: network.links.iter().map(|link| decimal(link.latency)).collect(),
            demands: network.flows.iter().map(|flow| decimal(flow.demand)).collect(),
            outgoing: shared(&network.graph.outgoing),
            incoming: shared(&network.graph.incoming),
            tunnels_of_link: shared(&of_link),
            tunnels_of_flow: shared(&of_flow),
            links_of_tunnel: network.tunnels.iter().map(|tunnel| tunnel.links.as_slice().into()).collect(),
            network,
        }
    }

    fn size(&self, kind: Kind) -> usize {
        match kind {
            Node => self.network.nodes.len(),
            Link => self.network.links.len(),
            Flow => self.network.flows.len(),
            Tunnel | Kind::Int => self.network.tunnels.len(),
        }
    }

    fn field(&self, field: Builtin, kind: Kind, at: usize) -> Value {
        let network = &self.network;
        let list = |kind, lists: &Lists| Value::Set(Set::List(kind, lists[at].clone()));
        match (field, kind) {
            (Builtin::Name, _) => Value::Text(network.nodes[at].name.as_str().into()),
            (Builtin::Outgoing, _) => list(Link, &self.outgoing),
            (Builtin::Incoming, _) => list(Link, &self.incoming),
            (Builtin::Src, Link) => Value::Part(Node, network.links[at].src),
            (Builtin::Dst, Link) => Value::Part(Node, network.links[at].dst),
            (Builtin::Src, _) => Value::Part(Node, network.flows[at].src),
            (Builtin::Dst, _) => Value::Part(Node, network.flows[at].dst),
            (Builtin::Capacity, _) => Value::Number(self.capacities[at].clone()),
            (Builtin::Latency, Link) => Value::Number(self.latencies[at].clone()),
            (Builtin::Latency, _) => Value::Number(total(
                self.links_of_tunnel[at].iter().map(|&link| &self.latencies[link as usize]),
            )),
            (Builtin::Weight, _) => Value::Number(network.links[at].weight.into()),
            (Builtin::Reverse, _) => Value::Part(Link, network.graph.reverse[at]),
            (Builtin::Tunnels, Link) => list(Tunnel, &self.tunnels_of_link),
            (Builtin::Tunnels, _) => list(Tunnel, &self.tunnels_of_flow),
            (Builtin::Demand, _) => Value::Number(self.demands[at].clone()),
            (Builtin::Class, _) => Value::Number(network.flows[at].class.into()),
            (Builtin::Flow, _) => Value::Part(Flow, network.tunnels[at].flow),
            (Builtin::Links, _) => list(Link, &self.links_of_tunnel),
            _ => Value::Number(at.into()),
        }
    }

    fn find(&self, kind: Kind, values: &[Value], arguments: &[Expr], span: Span) -> Unrolled<usize> {
        let Network { nodes, links, flows, .. } = &*self.network;
        let node = |at: usize| {
            let Value::Text(name) = &values[at] else { unreachable!("the checker allows only strings here") };
            let unknown = || {
                format!("unknown node {name:?}{}", nearest(name, nodes.iter().map(|node| node.name.as_str())))
            };
            nodes
                .iter()
                .position(|node| *node.name == **name)
                .ok_or_else(|| arguments[at].span.fault(unknown()))
        };
        let found = match (kind, &values[0]) {
            (_, Value::Number(index)) => {
                index.to_i64().map(|index| index as usize).filter(|&index| index < self.size(kind))
            }
            (_, Value::Term(_)) => return Err(arguments[0].span.fault("this index cannot depend on holes")),
            (Node, _) => Some(node(0)?),
            (Link, _) => Some((node(0)?, node(1)?))
                .and_then(|ends| links.iter().position(|link| (link.src, link.dst) == ends)),
            _ => Some((node(0)?, node(1)?))
                .and_then(|ends| flows.iter().position(|flow| (flow.src, flow.dst) == ends)),
        };
        found.ok_or_else(|| {
            span.fault(format!("the network has no such {}", format!("{kind:?}").to_lowercase()))
        })
    }
}

impl Unroller<'_> {
    pub(super) fn network_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Expr],
        span: Span,
    ) -> Unrolled<Value> {
        let tables = self.tables.ok_or_else(|| span.fault(super::super::NEEDS_NETWORK))?;
        let mut values = [Value::Void, Value::Void, Value::Void];
        for (value, argument) in values.iter_mut().zip(arguments) {
            *value = self.expression(argument)?;
        }
        let term = match (builtin, &values) {
            (Builtin::Every(kind), _) => {
                return Ok(Value::Set(Set::Range(kind, 0..tables.size(kind) as i64)));
            }
            (Builtin::Classes, _) => return Ok(Value::Number(tables.network.classes.into())),
            (Builtin::Find(kind), _) => {
                return Ok(Value::Part(kind, tables.find(kind, &values, arguments, span)?));
            }
            (Builtin::Ecmp, [weights, down, _]) => self.ecmp(tables, weights, down, span)?,
            (Builtin::Load, &[Value::Term(routing), Value::Part(_, link), _]) => Term::Load { routing, link },
            (Builtin::Uses, &[Value::Term(routing), Value::Part(_, flow), Value::Part(_, link)]) => {
                Term::Uses { routing, flow, link }
            }
            (Builtin::Visits, &[Value::Term(routing), Value::Part(_, flow), Value::Part(_, node)]) => {
                Term::Visits { routing, flow, node }
            }
            (Builtin::MeanLatency, &[Value::Term(routing), ..]) => {
                return Ok(self.mean_latency(tables, routing));
            }
            (field, &[Value::Part(kind, at), ..]) => return Ok(tables.field(field, kind, at)),
            _ => unreachable!("the checker has matched the arguments"),
        };
        Ok(Value::Term(self.terms().intern(term)))
    }

    fn ecmp(&mut self, tables: &Tables, weights: &Value, down: &Value, span: Span) -> Unrolled<Term> {
        let weights = match weights {
            _ if !matches!(self.mode, Mode::Design | Mode::Claim) => {
                return Err(span.fault("an objective sees only metrics, so it cannot route"));
            }
            Value::Array(array) if matches!(array.dimensions[0], Set::Range(..)) => &array.items,
            _ => return Err(span.fault("`ecmp` needs a weight for every link")),
        };
        self.spend(weights.len(), span)?;
        let weights: Vec<Id> = weights.iter().map(|weight| self.term(weight.clone())).collect();
        let formula = &mut self.problem.formula;
        let (least, most) = (formula.terms.number(1), formula.terms.number(MAX_WEIGHT));
        let mut in_range = Vec::new();
        for &weight in &weights {
            let (lower, upper) = if let Term::Hole(index, _) = formula.terms[weight] {
                formula.holes[index].float_range()
            } else {
                (0.0, f64::INFINITY)
            };
            in_range.extend((lower < 1.0).then(|| formula.terms.le(least, weight)));
            in_range.extend((upper > MAX_WEIGHT as f64).then(|| formula.terms.le(weight, most)));
        }
        match formula.terms.and(in_range) {
            Id::TRUE => {}
            Id::FALSE => return Err(span.fault(format!("a weight must be from 1 to {MAX_WEIGHT}"))),
            in_range => self.assert(in_range, span, Some("weights are positive"))?,
        }
        // Both directions fail together, so either names the same routing.
        let down = if let Value::Part(_, link) = *down {
            Some(link.min(tables.network.graph.reverse[link]))
        } else {
            None
        };
        Ok(Term::Ecmp { weights, down })
    }

    /// Summing load times latency over links is summing demand times latency over flows.
    fn mean_latency(&mut self, tables: &Tables, routing: Id) -> Value {
        let total = total(&tables.demands);
        if total.is_zero() {
            return Value::Number(Rat::ZERO);
        }
        let load = |(link, latency): (usize, &Rat)| {
            (Value::Term(self.terms().intern(Term::Load { routing, link })), latency / &total)
        };
        let loads: Vec<_> = tables.latencies.iter().enumerate().map(load).collect();
        self.add(loads)
    }
}
