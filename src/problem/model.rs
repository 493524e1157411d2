//! A compiled problem: holes, assertions and metrics, and the designs that satisfy it.

use std::collections::HashSet;
use std::sync::Arc;

use super::eval;
use super::formula::Formula;
use super::naming::{Dimension, Element, Group, ItemSet, Kind};
use super::term::{self, Id, Terms};
use crate::base::names::tidy;
use crate::base::rational::{Rat, RatExt};
use crate::network::Network;
use crate::network::impact::Impact;

/// Which way a metric or an objective is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    /// More is better.
    Maximize,
    /// Less is better.
    Minimize,
}

impl Sense {
    /// Multiplying by this makes larger better.
    pub(crate) fn sign(self) -> Rat {
        if self == Self::Maximize { Rat::ONE } else { Rat::NEG_ONE }
    }
}

#[derive(Debug, Clone)]
pub struct Metric {
    /// As an expression names it: `latency`, `avg[2]`.
    pub name: String,
    /// As a person reads it: `Mean bandwidth (Mbit/s): gold`.
    pub title: String,
    pub sense: Sense,
    pub term: Id,
}

#[derive(Debug, Clone)]
pub struct Assertion {
    pub condition: Id,
    /// Indexes [`Problem::statements`].
    pub statement: usize,
    /// Where the loops around it stood.
    pub at: Vec<Element>,
}

/// An `assert` in the sketch, which may unroll into many assertions.
#[derive(Debug, Clone)]
pub struct Statement {
    pub name: String,
    /// A `need` has the line 0.
    pub line: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Problem {
    pub formula: Formula,
    pub hole_groups: Vec<Group>,
    pub assertions: Vec<Assertion>,
    pub statements: Vec<Statement>,
    pub metrics: Vec<Metric>,
    pub metric_groups: Vec<Group>,
    /// The named sets, by [`Kind::Item`].
    pub sets: Vec<ItemSet>,
    pub shown: Shown,
    /// Empty when the sketch needs none.
    pub network: Arc<Network>,
    /// Those of the first routing over constant weights. Such a routing leaves only constants in the formula.
    pub given_weights: Option<Vec<u64>>,
}

/// The sketch's `show`s. Their terms extend the formula's in an arena of their own, which no solver sees.
#[derive(Debug, Clone, Default)]
pub struct Shown {
    pub terms: Terms,
    pub cells: Vec<Id>,
    pub groups: Vec<Group>,
}

/// Hole values that have been replayed against every assertion, and the metrics that they give.
/// Only [`Problem::replay`] makes one.
#[derive(Debug, PartialEq)]
pub struct Design {
    holes: Vec<Rat>,
    metrics: Vec<Rat>,
}

impl Design {
    pub fn holes(&self) -> &[Rat] {
        &self.holes
    }

    pub fn metrics(&self) -> &[Rat] {
        &self.metrics
    }

    pub fn point(&self) -> Vec<f64> {
        self.metrics.iter().map(Rat::float).collect()
    }
}

struct Routing<'a> {
    weights: &'a [Id],
    is_given: bool,
    /// How many of the weights are not simply holes.
    derived: usize,
    has_failures: bool,
}

impl Problem {
    /// The design with these hole values, or what they violate.
    pub fn replay(&self, holes: Vec<Rat>) -> Result<Design, String> {
        let ranges = &self.formula.holes;
        if holes.len() != ranges.len() {
            return Err(format!("the sketch has {} holes, not {}", ranges.len(), holes.len()));
        }
        if let Some(index) = ranges.iter().zip(&holes).position(|(hole, value)| !hole.admits(value)) {
            let group = self.hole_groups.iter().find(|group| group.members.contains(&index));
            return Err(format!(
                "{} is outside the range of {}",
                holes[index],
                group.map_or("its hole", |group| &group.name)
            ));
        }
        let values = self.evaluate(&self.formula.terms, &holes);
        if let Some(failed) = self.assertions.iter().find(|assertion| !values.holds(assertion.condition)) {
            return Err(format!("the assertion {} fails", self.describe(failed)));
        }
        let metrics = self.metrics.iter().map(|metric| values.get(metric.term).clone()).collect();
        Ok(Design { holes, metrics })
    }

    /// Every one of `terms`, which extend this problem's, at these hole values.
    pub fn evaluate(&self, terms: &Terms, holes: &[Rat]) -> eval::Values {
        eval::evaluate(terms, holes, &[], &self.network)
    }

    /// The distinct conditions that must hold.
    pub fn conditions(&self) -> Vec<Id> {
        let conditions = self.assertions.iter().map(|assertion| assertion.condition);
        itertools::Itertools::unique(conditions.filter(|&condition| condition != Id::TRUE)).collect()
    }

    pub fn describe(&self, assertion: &Assertion) -> String {
        let Statement { name, line } = &self.statements[assertion.statement];
        let at: Vec<String> = assertion.at.iter().map(|&element| self.element_name(element)).collect();
        let at = if at.is_empty() { String::new() } else { format!(" for {}", at.join(", ")) };
        if *line == 0 { format!("{name:?}") } else { format!("{name:?}{at} (line {line})") }
    }

    fn element_name(&self, Element { kind, index }: Element) -> String {
        let name = match kind {
            Kind::Int => index.to_string(),
            Kind::Node => format!("node {}", self.network.nodes[index as usize].name),
            Kind::Link => format!("link {}", self.network.link_name(index as usize)),
            Kind::Flow => format!("flow {}", self.network.flow_name(index as usize)),
            Kind::Tunnel => format!("tunnel {index}"),
            Kind::Item(set) => self.sets[set].members[index as usize].clone(),
        };
        crate::base::text::printable(&name)
    }

    /// Each cell of the `show`s at these hole values. One that divides by zero has no value.
    pub fn show(&self, holes: &[Rat]) -> Vec<Option<Rat>> {
        let Shown { terms, cells, .. } = &self.shown;
        let values = eval::evaluate_only(terms, cells, holes, &self.network);
        let mut is_defined = vec![true; terms.len()];
        for (id, term) in terms.iter() {
            let mut defined = true;
            match *term {
                term::Term::Ite(condition, then, otherwise) => {
                    let taken = if values.holds(condition) { then } else { otherwise };
                    defined = is_defined[condition.index()] && is_defined[taken.index()];
                }
                term::Term::Div(_, by) if values.get(by).is_zero() => defined = false,
                term::Term::Log(of) if !values.get(of).is_positive() => defined = false,
                _ => term.for_each_part(|part| defined &= is_defined[part.index()]),
            }
            is_defined[id.index()] = defined;
        }
        cells.iter().map(|&cell| is_defined[cell.index()].then(|| values.get(cell).clone())).collect()
    }

    /// The members of `dimension`, as a person reads them.
    pub fn member_name(&self, dimension: &Dimension, position: usize) -> String {
        dimension.name(position, &self.network, &self.sets)
    }

    /// How many members of this kind there are.
    pub fn size(&self, kind: Kind) -> usize {
        match kind {
            Kind::Node => self.network.nodes.len(),
            Kind::Link => self.network.links.len(),
            Kind::Flow => self.network.flows.len(),
            Kind::Tunnel => self.network.tunnels.len(),
            Kind::Item(set) => self.sets[set].members.len(),
            Kind::Int => self.network.classes,
        }
    }

    /// As `node`, or `member of vendors`.
    pub fn member_word(&self, kind: Kind) -> String {
        match kind {
            Kind::Item(set) => format!("member of {}", self.sets[set].name),
            kind => kind.word().into(),
        }
    }

    /// A name for each member that no other has. Of two parallel links, the second is `A -> B #2`.
    pub fn member_names(&self, kind: Kind) -> Vec<String> {
        let all = Dimension { kind, is_class: true, indexes: (0..self.size(kind) as i64).collect() };
        let mut taken = HashSet::new();
        let mut names = Vec::new();
        for position in 0..all.indexes.len() {
            let own = self.member_name(&all, position);
            let numbered = (2..).map(|copy| format!("{own} #{copy}"));
            names.extend([own.clone()].into_iter().chain(numbered).find(|name| taken.insert(tidy(name))));
        }
        names
    }

    /// Which of its family the member at `at` is: `gold`, or `Denver -> Seattle, monday`.
    pub fn cell_name(&self, group: &Group, at: usize) -> String {
        let names = group
            .positions(at)
            .into_iter()
            .map(|(dimension, position)| self.member_name(dimension, position));
        if group.dimensions.is_empty() { at.to_string() } else { itertools::join(names, ", ") }
    }

    /// The group's label, or else its name, with the member's name if it is a family.
    pub fn title(&self, group: &Group, at: usize) -> String {
        if group.shape.is_empty() {
            group.title().to_owned()
        } else if group.label.is_some() {
            format!("{}: {}", group.title(), self.cell_name(group, at))
        } else {
            format!("{}[{}]", group.name, self.cell_name(group, at))
        }
    }

    pub fn has_routing(&self) -> bool {
        self.formula.terms.iter().any(|(_, term)| matches!(term, term::Term::Ecmp { .. }))
    }

    /// Each routing's weights. The main one is first: that over the holes themselves, where others are what-ifs.
    fn routings(&self) -> Vec<Routing<'_>> {
        let terms = &self.formula.terms;
        let mut routings = Vec::new();
        for (_, term) in terms.iter() {
            if let term::Term::Ecmp { weights, down } = term {
                let is_given = weights.iter().all(|&weight| terms.constant(weight).is_some());
                let derived =
                    weights.iter().filter(|&&weight| !matches!(terms[weight], term::Term::Hole(..))).count();
                routings.push(Routing { weights, is_given, derived, has_failures: !down.links().is_empty() });
            }
        }
        routings.sort_by_key(|routing| (routing.is_given, routing.derived, routing.has_failures));
        routings
    }

    /// The terms for the weights of the main routing, unless they are constants.
    pub fn chosen_weights(&self) -> Option<&[Id]> {
        self.routings().first().filter(|main| !main.is_given).map(|main| main.weights)
    }

    /// The weights of the main routing at these hole values.
    pub fn main_weights(&self, holes: &[Rat]) -> Option<Vec<u64>> {
        let Some(weights) = self.routings().first().map(|main| main.weights) else {
            return self.given_weights.clone();
        };
        let values = eval::evaluate_only(&self.formula.terms, weights, holes, &self.network);
        Some(weights.iter().map(|&weight| eval::weight(values.get(weight))).collect())
    }

    /// Today's weights beside the design's, if the sketch chooses weights and the topology states them.
    pub fn impact(&self, design: &Design) -> Option<Impact> {
        self.chosen_weights().filter(|_| self.network.origin.has_weights)?;
        Some(Impact::new(&self.network, &self.main_weights(design.holes())?))
    }

    /// As [`Self::main_weights`], with a note if others could be meant.
    pub fn weights(&self, holes: &[Rat]) -> Option<Vec<u64>> {
        let is_rival = |main: &Routing, other: &Routing| {
            !other.is_given && other.weights != main.weights && (main.derived > 0 || other.derived == 0)
        };
        if let [main, others @ ..] = &self.routings()[..]
            && others.iter().any(|other| is_rival(main, other))
        {
            log::warn!(
                "the sketch chooses several sets of weights, and these are the first with the most holes"
            );
        }
        self.main_weights(holes)
    }

    /// `metrics`, each signed so that larger is better.
    pub fn signed(&self, metrics: &[Rat]) -> Vec<Rat> {
        self.metrics.iter().zip(metrics).map(|(metric, value)| metric.sense.sign() * value).collect()
    }

    pub fn senses(&self) -> Vec<Sense> {
        self.metrics.iter().map(|metric| metric.sense).collect()
    }

    pub fn metric_names(&self) -> Vec<String> {
        self.metrics.iter().map(|metric| metric.name.clone()).collect()
    }
}
