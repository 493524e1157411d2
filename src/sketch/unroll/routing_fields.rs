//! What a sketch can ask of a routing. Over constant weights, every answer is a constant.

use std::sync::Arc;

use super::given::Routed;
use super::policy::Policy;
use super::tables::Tables;
use super::unroller::{Unrolled, Unroller};
use super::value::{Given, Value};
use crate::base::rational::Rat;
use crate::network::Network;
use crate::problem::Kind;
use crate::problem::eval::total;
use crate::problem::term::{Id, Term};
use crate::sketch::ast::{Builtin, Expr, ExprKind, Span};

/// Two routers, and the flow between them if they were given as one.
struct Pair {
    src: usize,
    dst: usize,
    flow: Option<usize>,
}

impl<'a> Unroller<'a> {
    pub(super) fn routing_field(
        &mut self,
        tables: &'a Tables,
        field: Builtin,
        arguments: &[Expr],
        span: Span,
    ) -> Unrolled<Value> {
        let routing = self.expression(&arguments[0])?;
        // Written in place, `flow(a, b)` needs no demand between the two.
        let (arguments, is_flow) = match &arguments[1..] {
            [Expr { kind: ExprKind::Builtin(Builtin::Find(Kind::Flow), ends), .. }, rest @ ..]
                if ends.len() == 2 =>
            {
                (ends.iter().chain(rest).collect::<Vec<_>>(), true)
            }
            all => (all.iter().collect(), false),
        };
        let values: Vec<Value> =
            arguments.iter().map(|argument| self.expression(argument)).collect::<Unrolled<_>>()?;
        self.for_each_way(&values, span, &mut |this, values| {
            let part = |at: usize| match &values[at] {
                Value::Part(_, part) => Ok(*part),
                name => tables.node(name, arguments[at].span),
            };
            let pair = || {
                if let Value::Part(Kind::Flow, flow) = values[0] {
                    let ends = &tables.network.flows[flow];
                    return Ok(Pair { src: ends.src, dst: ends.dst, flow: Some(flow) });
                }
                let (src, dst) = (part(0)?, part(1)?);
                let flow = is_flow.then(|| tables.flows_between(src, dst).first().copied()).flatten();
                Ok(Pair { src, dst, flow })
            };
            match field {
                Builtin::MeanLatency => this.mean_latency(tables, &routing, span),
                Builtin::Lost => {
                    let down = this.policy(&routing, &tables.network).down;
                    this.lost(tables, &down, span).map(Value::Number)
                }
                Builtin::Load => {
                    let matrix = (values.len() > 1 && !tables.network.matrices.is_empty()).then(|| part(1));
                    this.load(tables, &routing, part(0)?, matrix.transpose()?, span)
                }
                Builtin::Follows | Builtin::Prefers => {
                    this.follows(tables, field, &routing, values, &arguments, span).map(Value::Term)
                }
                Builtin::Delay => this.delay(tables, &routing, pair()?, span),
                _ => this.passes(tables, field, &routing, pair()?, part(values.len() - 1)?, span),
            }
        })
    }

    fn ask<T>(
        &mut self,
        tables: &'a Tables,
        given: &Arc<Given>,
        span: Span,
        question: impl FnOnce(&mut Routed) -> T,
    ) -> Unrolled<T> {
        let routed = self.routings.routed(given, &tables.network);
        let answer = question(routed);
        let work = std::mem::take(&mut routed.work);
        self.spend(work, span).map(|()| answer)
    }

    fn policy<'p>(&'p mut self, routing: &Value, network: &'p Network) -> Policy<'p> {
        match routing {
            Value::Given(given) => Policy::given(self.terms(), given, network),
            &Value::Term(routing) => Policy::new(self.terms(), routing, network),
            _ => unreachable!("the checker allows only routings here"),
        }
    }

    fn load(
        &mut self,
        tables: &'a Tables,
        routing: &Value,
        link: usize,
        matrix: Option<usize>,
        span: Span,
    ) -> Unrolled<Value> {
        if let Value::Given(given) = routing {
            return self.ask(tables, given, span, |routed| Value::Number(routed.load(link, matrix)));
        }
        let routing = self.term(routing.clone());
        Ok(Value::Term(self.terms().intern(Term::Load { routing, link, matrix })))
    }

    /// Summing load times latency over links is summing demand times latency over flows.
    fn mean_latency(&mut self, tables: &'a Tables, routing: &Value, span: Span) -> Unrolled<Value> {
        let total = total(&tables.demands);
        if total.is_zero() {
            return Ok(Value::Number(Rat::ZERO));
        }
        let mut loads = Vec::new();
        for (link, latency) in tables.latencies.iter().enumerate() {
            loads.push((self.load(tables, routing, link, None, span)?, latency / &total));
        }
        Ok(self.add(loads))
    }

    fn delay(
        &mut self,
        tables: &'a Tables,
        routing: &Value,
        Pair { src, dst, .. }: Pair,
        span: Span,
    ) -> Unrolled<Value> {
        self.spend(tables.network.links.len() / 8, span)?;
        let delay = match routing {
            Value::Given(given) => {
                self.ask(tables, given, span, |routed| routed.delay(src, dst))?.map(Value::Number)
            }
            _ => self.policy(routing, &tables.network).delay(src, dst).map(Value::Term),
        };
        delay.ok_or_else(|| {
            let [src, dst] = [src, dst].map(|node| &tables.network.nodes[node].name);
            span.absence(format!("no path is left from {src:?} to {dst:?}, so there is no delay; ask for it only `if` the routing's `lost` is 0"))
        })
    }

    /// `share`, `uses`, `visits` and `through`, of the link or the node `part`.
    fn passes(
        &mut self,
        tables: &'a Tables,
        field: Builtin,
        routing: &Value,
        Pair { src, dst, flow }: Pair,
        part: usize,
        span: Span,
    ) -> Unrolled<Value> {
        let network = &tables.network;
        let term = match (field, routing, flow) {
            (Builtin::Share | Builtin::Uses | Builtin::Visits, Value::Given(given), _) => {
                return self.ask(tables, given, span, |routed| {
                    let shares = routed.shares(src, dst);
                    match field {
                        Builtin::Share => Value::Number(shares.get(&part).cloned().unwrap_or_default()),
                        Builtin::Uses => Value::Term(Id::of(shares.contains_key(&part))),
                        _ => Value::Term(Id::of(
                            part == src || shares.keys().any(|&link| network.links[link].dst == part),
                        )),
                    }
                });
            }
            (Builtin::Share, ..) => {
                return Err(
                    span.fault("`share` needs a routing over constant weights, and these depend on holes")
                );
            }
            (Builtin::Uses, &Value::Term(routing), Some(flow)) => {
                self.terms().intern(Term::Uses { routing, flow, link: part })
            }
            (Builtin::Visits, &Value::Term(routing), Some(flow)) => {
                self.terms().intern(Term::Visits { routing, flow, node: part })
            }
            _ => {
                self.spend(network.links.len(), span)?;
                let mut policy = self.policy(routing, network);
                match field {
                    Builtin::Uses => policy.uses(src, dst, part),
                    Builtin::Visits => policy.visits(src, dst, part),
                    _ => policy.through(src, dst, part),
                }
            }
        };
        Ok(Value::Term(term))
    }

    fn follows(
        &mut self,
        tables: &Tables,
        field: Builtin,
        routing: &Value,
        values: &[Value],
        arguments: &[&Expr],
        span: Span,
    ) -> Unrolled<Id> {
        let network = &tables.network;
        let ends = |path: &[usize]| (network.links[path[0]].src, network.links[path[path.len() - 1]].dst);
        let mut paths: Vec<Vec<usize>> = Vec::new();
        for (value, argument) in values.iter().zip(arguments) {
            let Value::Path(path) = value else { unreachable!("the checker allows only paths here") };
            paths.push(path.iter().map(|&link| link as usize).collect());
            if ends(&paths[0]) != ends(&paths[paths.len() - 1]) {
                return Err(argument.span.fault("this path has other ends than the first"));
            }
        }
        let length: usize = paths.iter().map(Vec::len).sum();
        self.spend(length * (length + network.links.len() / 8), span)?;
        let mut policy = self.policy(routing, network);
        if field == Builtin::Prefers {
            return Ok(policy.prefers(&paths[0], &paths[1]));
        }
        if policy.is_closed(&paths) {
            return Ok(policy.follows(&paths));
        }
        self.note("paths that cross can be shortest only if every mix of their halves is too, so `follows` is false unless it lists those".into());
        Ok(Id::FALSE)
    }
}
