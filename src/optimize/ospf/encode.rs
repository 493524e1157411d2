//! ECMP as linear constraints, with every choice folded away that the weights' ranges cannot change.
//!
//! For each destination, a node's distance is at most that through any outgoing link, equal on the
//! links that it chooses, and at least 1 less on the others. Each chosen link carries the node's one share.

use std::collections::HashMap;

use crate::base::budget::Budget;
use crate::base::rational::{Rat, RatExt, decimal};
use crate::network::Network;
use crate::network::ecmp::Down;
use crate::network::ecmp::distances;
use crate::optimize::goal::Goal;
use crate::problem::eval::MAX_WEIGHT;
use crate::problem::term::{Id, Sort, Term};
use crate::problem::{Formula, Hole};

/// A goal with no routing left in it. Its first holes are the problem's.
pub struct Expanded {
    pub formula: Formula,
    pub conditions: Vec<Id>,
    pub goal: Id,
}

/// `holes` replaces the problem's ranges. A hole with only one value left is folded in. It is `None` after a stop.
pub fn expand(goal: Goal, holes: Vec<Hole>, budget: &Budget) -> Option<Expanded> {
    let mut formula = Formula { terms: Default::default(), holes };
    let mut routings: HashMap<Id, Routing> = HashMap::new();
    let mut conditions = Vec::new();
    let network = &*goal.problem.network;
    let copies = goal.formula.terms.copy(
        goal.conditions.iter().copied().chain([goal.term]),
        &mut formula,
        |formula, id, term, copies| {
            let mut encoder = Encoder { formula, conditions: &mut conditions, network, budget };
            Some(match *term {
                Term::Hole(index, _) => match encoder.formula.holes[index].clone() {
                    Hole { sort, lower: Some(lower), upper } if upper.as_ref() == Some(&lower) => {
                        encoder.formula.terms.fixed(sort, &lower)
                    }
                    _ => encoder.formula.hole(index),
                },
                Term::Ecmp { ref weights, ref down } => {
                    let (weights, ranges) =
                        weights.iter().map(|&weight| clamped(encoder.formula, copies[weight])).unzip();
                    routings
                        .insert(id, Routing { weights, ranges, down: down.clone(), ..Routing::default() });
                    Id::ZERO
                }
                Term::Load { routing, link, matrix } => {
                    encoder.loads(routings.get_mut(&routing)?, matrix)[link]
                }
                Term::Distance { routing, from, to } => {
                    encoder.choices(routings.get_mut(&routing)?, to).distance[from]
                }
                Term::Delay { routing, from, to } => encoder.delays(routings.get_mut(&routing)?, to)[from],
                Term::Visits { routing, flow, node } => {
                    encoder.visits(routings.get_mut(&routing)?, flow)[node]
                }
                Term::Uses { routing, flow, link } => {
                    let routing = routings.get_mut(&routing)?;
                    let reaches = encoder.visits(routing, flow)[network.links[link].src];
                    let chosen = encoder.choices(routing, network.flows[flow].dst).chosen[link];
                    encoder.formula.terms.and([reaches, chosen])
                }
                _ => return None,
            })
        },
    );
    conditions.extend(goal.conditions.iter().map(|&condition| copies[condition]));
    conditions.retain(|&condition| condition != Id::TRUE);
    (!budget.is_spent()).then(|| Expanded { formula, conditions, goal: copies[goal.term] })
}

/// A weight as the evaluator takes it, and its limits.
fn clamped(formula: &mut Formula, mut weight: Id) -> (Id, (i64, i64)) {
    let of = |id: Id| match &formula.terms[id] {
        Term::Number(value) => (value.float(), value.float()),
        Term::Hole(index, _) => formula.holes[*index].float_range(),
        _ => (f64::NEG_INFINITY, f64::INFINITY),
    };
    let (low, high) = match &formula.terms[weight] {
        Term::Sum(constant, parts) => {
            parts.iter().fold((constant.float(), constant.float()), |(low, high), (part, by)| {
                let ends = [of(*part).0 * by.float(), of(*part).1 * by.float()];
                (low + ends[0].min(ends[1]), high + ends[0].max(ends[1]))
            })
        }
        _ => of(weight),
    };
    let terms = &mut formula.terms;
    let least = terms.number(1);
    let most = terms.number(MAX_WEIGHT);
    if low < 1.0 {
        weight = terms.max([weight, least]);
    }
    if high > MAX_WEIGHT as f64 {
        weight = terms.min([weight, most]);
    }
    (weight, ((low.floor() as i64).clamp(1, MAX_WEIGHT), (high.ceil() as i64).clamp(1, MAX_WEIGHT)))
}

/// Each part is encoded when a term first needs it.
#[derive(Default)]
struct Routing {
    weights: Vec<Id>,
    ranges: Vec<(i64, i64)>,
    down: Down,
    choices: HashMap<usize, Choices>,
    visits: HashMap<usize, Vec<Id>>,
    delays: HashMap<usize, Vec<Id>>,
    loads: HashMap<Option<usize>, Vec<Id>>,
}

/// The next hops toward one destination.
struct Choices {
    /// For each link, whether its source forwards on it.
    chosen: Vec<Id>,
    distance: Vec<Id>,
    /// The nodes that reach the destination, nearest first under the lowest weights.
    order: Vec<usize>,
}

struct Encoder<'a> {
    formula: &'a mut Formula,
    conditions: &'a mut Vec<Id>,
    network: &'a Network,
    budget: &'a Budget,
}

impl Encoder<'_> {
    fn outgoing(&self, node: usize) -> impl Iterator<Item = usize> + Clone + use<'_> {
        self.network.graph.outgoing[node].iter().map(|&link| link as usize)
    }

    fn choices<'r>(&mut self, routing: &'r mut Routing, destination: usize) -> &'r Choices {
        let Routing { weights, ranges, down, choices, .. } = routing;
        choices.entry(destination).or_insert_with(|| {
            let network = self.network;
            let links = &self.network.links;
            let is_up = |link| !down.has(link);
            let (least, order) =
                distances(network, destination, |link| is_up(link).then_some(ranges[link].0));
            let (most, _) = distances(network, destination, |link| is_up(link).then_some(ranges[link].1));
            let possible = |link: usize| {
                is_up(link)
                    && least[links[link].dst]
                        .zip(most[links[link].src])
                        .is_some_and(|(rest, most)| rest + ranges[link].0 <= most)
            };
            let options: Vec<Vec<usize>> = (0..least.len())
                .map(|node| self.outgoing(node).filter(|&link| possible(link)).collect())
                .collect();

            let mut distance = vec![Id::ZERO; least.len()];
            for &node in order.iter().skip(1) {
                let low = least[node].unwrap_or(0);
                let high = most[node].unwrap_or(0);
                distance[node] = match options[node][..] {
                    _ if low == high => self.formula.terms.number(low),
                    // Its only way on is also its shortest under the lowest weights, so that end comes earlier.
                    [only] => self.formula.terms.total([weights[only], distance[links[only].dst]]),
                    _ => {
                        self.formula.add_hole(Hole { sort: Sort::Real, lower: Some(low.into()), upper: None })
                    }
                };
            }
            let mut chosen = vec![Id::FALSE; links.len()];
            for &node in order.iter().skip(1) {
                for &link in &options[node] {
                    let slack = self.formula.terms.sum(
                        Rat::ZERO,
                        [
                            (weights[link], Rat::ONE),
                            (distance[links[link].dst], Rat::ONE),
                            (distance[node], Rat::NEG_ONE),
                        ],
                    );
                    chosen[link] = self.choose(slack);
                }
                let some = self.formula.terms.or(options[node].iter().map(|&link| chosen[link]));
                self.conditions.push(some);
            }
            Choices { chosen, distance, order }
        })
    }

    /// Whether a link is chosen, given how much longer it is than its source's distance.
    fn choose(&mut self, slack: Id) -> Id {
        let terms = &mut self.formula.terms;
        let one = terms.number(1);
        let valid = terms.le(Id::ZERO, slack);
        let tight = terms.le(slack, Id::ZERO);
        let apart = terms.le(one, slack);
        if terms.constant(slack).is_some() {
            return tight;
        }
        let chosen = self.formula.add_hole(Hole::free(Sort::Bool));
        let terms = &mut self.formula.terms;
        self.conditions.extend([valid, terms.implies(chosen, tight), terms.or([chosen, apart])]);
        chosen
    }

    /// For each node, the latency of its slowest path. Chosen links form no cycle, so the definitions have one solution.
    fn delays<'r>(&mut self, routing: &'r mut Routing, destination: usize) -> &'r [Id] {
        if !routing.delays.contains_key(&destination) {
            let Choices { chosen, order, .. } = self.choices(routing, destination);
            let links = &self.network.links;
            let mut delays = vec![Id::ZERO; self.network.nodes.len()];
            let hops = |this: &Self, node: usize| -> Vec<usize> {
                this.outgoing(node).filter(|&link| chosen[link] != Id::FALSE).collect()
            };
            let is_certain = |hops: &[usize]| hops.iter().all(|&link| chosen[link] == Id::TRUE);
            for &node in order.iter().skip(1) {
                if !is_certain(&hops(self, node)) {
                    delays[node] = self.formula.add_hole(Hole::non_negative());
                }
            }
            for &node in order.iter().skip(1) {
                let hops = hops(self, node);
                let terms = &mut self.formula.terms;
                let mut cases = vec![Id::ZERO];
                for &link in &hops {
                    let through = terms.shift(delays[links[link].dst], decimal(links[link].latency));
                    cases.push(terms.ite(chosen[link], through, Id::ZERO));
                }
                let slowest = terms.max(cases);
                if is_certain(&hops) {
                    delays[node] = slowest;
                } else {
                    self.conditions.push(terms.eq(delays[node], slowest));
                }
            }
            routing.delays.insert(destination, delays);
        }
        &routing.delays[&destination]
    }

    fn loads<'r>(&mut self, routing: &'r mut Routing, matrix: Option<usize>) -> &'r [Id] {
        if !routing.loads.contains_key(&matrix) {
            let mut carried = vec![Vec::new(); self.network.links.len()];
            for (destination, demands) in self.network.demands_by_destination(matrix).into_iter().enumerate()
            {
                if demands.iter().any(|(_, demand)| !demand.is_zero()) && !self.budget.is_spent() {
                    let choices = self.choices(routing, destination);
                    for (traffic, carried) in self.traffic(choices, demands).into_iter().zip(&mut carried) {
                        carried.push(traffic);
                    }
                }
            }
            routing
                .loads
                .insert(matrix, carried.into_iter().map(|parts| self.formula.terms.total(parts)).collect());
        }
        &routing.loads[&matrix]
    }

    /// One destination's traffic on each link.
    fn traffic(&mut self, Choices { chosen, order, .. }: &Choices, demands: Vec<(usize, Rat)>) -> Vec<Id> {
        let network = self.network;
        let mut own = vec![Rat::ZERO; network.nodes.len()];
        for (src, demand) in demands {
            own[src] += demand;
        }
        let hops = |node: usize| {
            network.graph.outgoing[node]
                .iter()
                .map(|&link| link as usize)
                .filter(|&link| chosen[link] != Id::FALSE)
        };
        let is_certain = |node: usize| hops(node).all(|link| chosen[link] == Id::TRUE);
        let mut traffic = vec![Id::ZERO; chosen.len()];
        // An open choice may point either way along the order, so its traffic is named before it is known.
        for &node in order.iter().filter(|&&node| !is_certain(node)) {
            let share = self.formula.add_hole(Hole {
                lower: Some(&own[node] / Rat::from(hops(node).count())),
                ..Hole::non_negative()
            });
            for link in hops(node) {
                traffic[link] = self.carried(chosen[link], share);
            }
        }
        for &node in order.iter().skip(1).rev() {
            let terms = &mut self.formula.terms;
            let arriving = terms.sum(
                own[node].clone(),
                network.graph.incoming[node].iter().map(|&link| (traffic[link as usize], Rat::ONE)),
            );
            if is_certain(node) {
                let share = terms.scale(arriving, Rat::ONE / Rat::from(hops(node).count()));
                for link in hops(node) {
                    traffic[link] = share;
                }
            } else {
                let leaving = terms.total(hops(node).map(|link| traffic[link]));
                self.conditions.push(terms.eq(arriving, leaving));
            }
        }
        traffic
    }

    /// The share if the link is chosen, else nothing. Stating the bounds apart from the choice lets Z3 reason about flow before it decides.
    fn carried(&mut self, chosen: Id, share: Id) -> Id {
        let carried = self.formula.add_hole(Hole::non_negative());
        let terms = &mut self.formula.terms;
        let within = terms.le(carried, share);
        let full = terms.le(share, carried);
        let empty = terms.le(carried, Id::ZERO);
        self.conditions.extend([within, terms.implies(chosen, full), terms.or([chosen, empty])]);
        carried
    }

    /// For each node, whether some of `flow`'s traffic passes it. Chosen links form no cycle, so the definitions have one solution.
    fn visits<'r>(&mut self, routing: &'r mut Routing, flow: usize) -> &'r [Id] {
        if !routing.visits.contains_key(&flow) {
            let network = self.network;
            let ends = &self.network.flows[flow];
            let chosen = &self.choices(routing, ends.dst).chosen;
            let mut visits = vec![Id::FALSE; network.nodes.len()];
            visits[ends.src] = Id::TRUE;
            let mut pending = vec![ends.src];
            let mut reached = Vec::new();
            while let Some(node) = pending.pop() {
                for &link in
                    network.graph.outgoing[node].iter().filter(|&&link| chosen[link as usize] != Id::FALSE)
                {
                    let next = network.links[link as usize].dst;
                    if visits[next] == Id::FALSE {
                        visits[next] = self.formula.add_hole(Hole::free(Sort::Bool));
                        pending.push(next);
                        reached.push(next);
                    }
                }
            }
            let terms = &mut self.formula.terms;
            for node in reached {
                let arrivals: Vec<Id> = network.graph.incoming[node]
                    .iter()
                    .map(|&link| terms.and([chosen[link as usize], visits[network.links[link as usize].src]]))
                    .collect();
                let arrives = terms.or(arrivals);
                self.conditions.push(terms.eq(visits[node], arrives));
            }
            routing.visits.insert(flow, visits);
        }
        &routing.visits[&flow]
    }
}
