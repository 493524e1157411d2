//! `ecmp`, which makes a routing.

use itertools::Itertools;

use super::tables::Tables;
use super::unroller::{Mode, Unrolled, Unroller};
use super::value::{Given, Set, Value};
use crate::base::rational::{Rat, RatExt, show};
use crate::network::Network;
use crate::network::ecmp::{Down, Ecmp};
use crate::problem::eval::{MAX_WEIGHT, total, weight};
use crate::problem::term::{Id, Term};
use crate::problem::{Hole, Kind};
use crate::sketch::ast::{Expr, ExprKind, Span};

/// How the note on traffic without a path ends. One such note is enough.
const LOST: &str = "has no path, and is in no load or latency; a routing's `lost` gives it, under this failure and any other";

const DRAINED: &str = "what is drained stays drained";

impl Unroller<'_> {
    pub(super) fn ecmp(&mut self, tables: &Tables, arguments: &[Expr], span: Span) -> Unrolled<Value> {
        let weights = match self.expression(&arguments[0])? {
            _ if !matches!(self.mode, Mode::Design | Mode::Claim | Mode::Show) => {
                return Err(span.fault("an objective sees only metrics, so it cannot route"));
            }
            Value::Array(array) if matches!(array.dimensions[0], Set::Range(..)) => array.items.clone(),
            _ => return Err(span.fault("`ecmp` needs a weight for every link")),
        };
        let mut down = Down::default();
        for failure in &arguments[1..] {
            for part in self.failed(failure)? {
                down = match part {
                    Value::Part(Kind::Link, link) => down.and_link(link, &tables.network),
                    node => down.and_node(tables.node(&node, failure.span)?, &tables.network),
                };
            }
        }
        self.spend(weights.len(), span)?;
        let mut weights: Vec<Id> = weights.iter().map(|weight| self.term(weight.clone())).collect();
        let are_holes =
            weights.iter().all(|&weight| matches!(self.problem.formula.terms[weight], Term::Hole(..)));
        let are_given = weights.iter().all(|&weight| self.problem.formula.terms.constant(weight).is_some());
        self.hold_weights(&tables.network, &mut weights);
        let formula = &mut self.problem.formula;
        let least = formula.terms.number(1);
        let most = formula.terms.number(MAX_WEIGHT);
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
        let constant = |&id: &Id| self.problem.formula.terms.constant(id).map(weight);
        if let Some(weights) = weights
            .iter()
            .map(constant)
            .collect::<Option<Vec<u64>>>()
            .filter(|_| are_given && !self.is_from_earlier_release)
        {
            let (given, is_new) = self.routings.intern(Given { weights, down });
            if is_new && self.mode == Mode::Design {
                self.note_limits(tables, &given.down, span)?;
                self.problem.given_weights.get_or_insert_with(|| given.weights.clone());
            }
            return Ok(Value::Given(given));
        }
        let known = self.terms().len();
        let routing = self.terms().intern(Term::Ecmp { weights, down: down.clone() });
        if self.terms().len() > known && self.mode == Mode::Design {
            self.note_limits(tables, &down, span)?;
            // Later routings over weights that are worked out from the holes are what-ifs.
            let is_first = self.problem.statements.iter().all(|statement| statement.name != DRAINED);
            if (are_holes || (is_first && !are_given)) && down.links().is_empty() {
                self.keep_drained(&tables.network, routing, span)?;
            }
        }
        Ok(Value::Term(routing))
    }

    /// Routers go by what a held link advertises, whatever the sketch chooses for it. A hole for it alone gets today's value.
    fn hold_weights(&mut self, network: &Network, weights: &mut [Id]) {
        let given = weights.to_vec();
        let formula = &mut self.problem.formula;
        for (at, link) in network.links.iter().enumerate().filter(|(_, link)| link.held().is_some()) {
            let today = Rat::from(link.weight);
            if let Term::Hole(index, sort) = formula.terms[given[at]]
                && self.mode == Mode::Design
                && formula.holes[index].admits(&today)
                && given.iter().filter(|&&other| other == given[at]).count() == 1
            {
                formula.holes[index] = Hole::between(sort, today.clone(), today);
            }
            weights[at] = formula.terms.number(link.advertised());
        }
    }

    /// High costs elsewhere could send traffic through a drained router after all.
    fn keep_drained(&mut self, network: &Network, routing: Id, span: Span) -> Unrolled<()> {
        let drained: Vec<usize> = network.links.iter().positions(|link| link.is_drained()).collect();
        if drained.is_empty() {
            return Ok(());
        }
        let today = Ecmp::new(network, &network.todays_weights(), &Down::default());
        let terms = self.terms();
        let allowed = terms.number(total(drained.iter().map(|&link| &today.loads(None)[link])));
        let loads: Vec<Id> =
            drained.iter().map(|&link| terms.intern(Term::Load { routing, link, matrix: None })).collect();
        let carried = terms.total(loads);
        let holds = terms.le(carried, allowed);
        self.assert(holds, span, Some(DRAINED))
    }

    /// The links and nodes that one argument of `ecmp` takes down.
    fn failed(&mut self, failure: &Expr) -> Unrolled<Vec<Value>> {
        let ExprKind::Each(binder, filter) = &failure.kind else {
            return Ok(match self.expression(failure)? {
                Value::Set(set) => set.iter().map(Value::of).collect(),
                Value::Choice(_) => return Err(failure.span.fault("what is down cannot depend on holes")),
                one => vec![one],
            });
        };
        let mut failed = Vec::new();
        for element in self.elements(binder)?.iter() {
            self.bind(binder, element);
            match filter.as_ref().map_or(Ok(Id::TRUE), |filter| self.condition(filter))? {
                Id::TRUE => failed.push(Value::of(element)),
                Id::FALSE => {}
                _ => return Err(failure.span.fault("what is down cannot depend on holes")),
            }
        }
        Ok(failed)
    }

    /// Says where the routing's figures leave something out.
    fn note_limits(&mut self, tables: &Tables, down: &Down, span: Span) -> Unrolled<()> {
        let network = &tables.network;
        if let Some(note) = network.one_way_note() {
            self.note(note);
        }
        if let Some(&first) =
            down.links().first().filter(|_| !self.notes.iter().any(|note| note.ends_with(LOST)))
        {
            let lost = self.lost(tables, down, span)?;
            if !lost.is_zero() {
                let others = if down.links().len() > 2 { " and more" } else { "" };
                self.note(format!(
                    "with {:?}{others} down, {} of the traffic {LOST}",
                    network.link_name(first),
                    show(lost.float())
                ));
            }
        }
        Ok(())
    }

    pub(super) fn lost(&mut self, tables: &Tables, down: &Down, span: Span) -> Unrolled<Rat> {
        self.spend(tables.network.nodes.len() * tables.network.links.len() / 32, span)?;
        Ok(tables.network.lost(down))
    }
}
