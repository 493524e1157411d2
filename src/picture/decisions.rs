//! What a design decides, by name.

use std::cmp::Reverse;

use itertools::Itertools;

use super::comparison::told_apart;
use crate::base::rational::{Rat, RatExt, show};
use crate::base::text::{count, printable};
use crate::problem::baseline::Baseline;
use crate::problem::term::Sort;
use crate::problem::{Design, Group, Kind, Problem};

/// A person would read this many differences, whatever they are of.
pub const FEW: usize = 12;

pub fn sort_of(problem: &Problem, group: &Group) -> Sort {
    problem.formula.holes[group.members[0]].sort
}

/// The yes-or-no and whole-number holes. Link weights are left out, since they say little until traffic is routed.
pub fn discrete_groups(problem: &Problem) -> impl Iterator<Item = &Group> {
    let has_routing = problem.has_routing();
    problem.hole_groups.iter().filter(move |group| match sort_of(problem, group) {
        Sort::Bool => true,
        Sort::Int => !has_routing || group.kind.is_some() || group.over(Kind::Link).is_none(),
        Sort::Real => false,
    })
}

/// The members of `group` that are names or are not zero in `design`, each with its name.
pub fn chosen<'a>(problem: &Problem, group: &Group, design: &'a Design) -> Vec<(String, &'a Rat)> {
    let value = |at: usize| &design.holes()[group.members[at]];
    let mut chosen = Vec::new();
    for at in (0..group.members.len()).filter(|&at| group.kind.is_some() || !value(at).is_zero()) {
        let name = member_name(problem, group, at, |other| value(other) == value(at));
        chosen.extend(name.map(|name| (name, value(at))));
    }
    chosen
}

/// A link that `agrees` with its reverse stands once, for both, so the later of the two has no name.
fn member_name(
    problem: &Problem,
    group: &Group,
    at: usize,
    agrees: impl Fn(usize) -> bool,
) -> Option<String> {
    let network = &problem.network;
    let is_every_link = matches!(&group.dimensions[..], [only] if only.kind == Kind::Link)
        && group.members.len() == network.links.len();
    let reverse = if is_every_link { network.graph.reverse[at] } else { at };
    if group.shape.is_empty() {
        return Some(printable(group.title()));
    }
    if reverse == at || !agrees(reverse) {
        return Some(printable(&problem.cell_name(group, at)));
    }
    let link = &network.links[at];
    let [src, dst] = [link.src, link.dst].map(|node| printable(&network.nodes[node].name));
    (at < reverse).then(|| format!("{src} <-> {dst}"))
}

/// Writes the values of `group` for a person.
pub fn value_text(problem: &Problem, group: &Group) -> impl Fn(&Rat) -> String + use<> {
    let sort = sort_of(problem, group);
    let names = group.kind.map(|kind| problem.member_names(kind)).unwrap_or_default();
    move |value| match sort {
        Sort::Bool => if value.is_zero() { "no" } else { "yes" }.into(),
        Sort::Int => match value.to_i64().and_then(|index| names.get(index as usize)) {
            Some(name) => printable(name),
            None => value.to_string(),
        },
        Sort::Real => show(value.float()),
    }
}

/// The members of one group of holes in which some designs differ.
pub struct Difference {
    pub title: String,
    /// Whether they are few or discrete, and so worth a person's reading.
    pub is_legible: bool,
    /// As in `3 of 28 differ`.
    pub count: String,
    /// For each, its name and then its value in each design. The largest differences are first.
    pub rows: Vec<Vec<String>>,
}

/// Where the first two of `designs` differ, by their holes. The others' values are only listed.
pub fn differences(problem: &Problem, designs: &[Vec<Option<Rat>>]) -> Vec<Difference> {
    let mut differences = Vec::new();
    for group in &problem.hole_groups {
        let (sort, text) = (sort_of(problem, group), value_text(problem, group));
        let values = |at: usize| designs.iter().map(|holes| holes[group.members[at]].as_ref()).collect_vec();
        let change = |at: usize| {
            Some((values(at)[0]? - values(at)[1]?).magnitude()).filter(|change| !change.is_zero())
        };
        let differing = (0..group.members.len()).filter(|&at| change(at).is_some()).collect_vec();
        let mut rows = Vec::new();
        for &at in differing.iter().sorted_by_cached_key(|&&at| Reverse(change(at))) {
            let Some(name) = member_name(problem, group, at, |other| values(other) == values(at)) else {
                continue;
            };
            let numbers = values(at).iter().map(|value| value.map_or(f64::NAN, Rat::float)).collect_vec();
            let exact = |value: Option<&Rat>| value.map_or("none".into(), &text);
            let cells = if sort == Sort::Real {
                told_apart(&numbers)
            } else {
                values(at).into_iter().map(exact).collect()
            };
            rows.push([vec![name], cells].concat());
        }
        if !rows.is_empty() {
            differences.push(Difference {
                title: group.title().to_owned(),
                is_legible: rows.len() <= FEW
                    || discrete_groups(problem).any(|discrete| discrete.name == group.name),
                count: format!("{} of {} differ", differing.len(), group.members.len()),
                rows,
            });
        }
    }
    differences
}

pub fn known_holes(design: &Design) -> Vec<Option<Rat>> {
    design.holes().iter().cloned().map(Some).collect()
}

/// As in `A changes 12 of 68 decisions.`, unless the baseline gives no hole a value.
pub fn changes(name: &str, design: &Design, baseline: &Baseline) -> Option<String> {
    let pairs = design
        .holes()
        .iter()
        .zip(&baseline.holes)
        .filter_map(|(new, old)| Some((new, old.as_ref()?)))
        .collect_vec();
    let changed = pairs.iter().filter(|(new, old)| new != old).count();
    (!pairs.is_empty()).then(|| format!("{name} changes {changed} of {}.", count(pairs.len(), "decision")))
}
