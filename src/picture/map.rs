//! The network as an SVG map. Each half of a line is one direction, and decisions on links and nodes are marked.

use std::cmp::Reverse;
use std::fmt::Write;

use itertools::Itertools;

use super::decisions::{discrete_groups, sort_of};
use super::html::escape;
use super::shades::{IDLE, Shade, Shading};
use super::{labels, layout};
use crate::problem::term::Sort;
use crate::problem::{Design, Group, Kind};
use crate::sketch::Sketch;

const WIDTH: f64 = 620.0;
const MARGIN: f64 = 36.0;
/// A network with more nodes is drawn with finer lines.
const FEW_NODES: usize = 25;
/// A name is cut to this many characters.
const LONGEST_NAME: usize = 16;

pub struct Map {
    sketch: Sketch,
    places: Vec<(f64, f64)>,
    height: f64,
    shading: Shading,
}

/// What is decided for one link or node.
#[derive(Clone)]
struct Mark {
    /// The class of the design that alone decides so, or else `shared`.
    class: &'static str,
    /// A yes has none.
    number: Option<String>,
}

impl Map {
    pub fn new(sketch: &Sketch) -> Option<Self> {
        let (places, height) = layout::positions(sketch.network()?);
        let scale = WIDTH - 2.0 * MARGIN;
        let places =
            places.into_iter().map(|(x, y)| (MARGIN + x * scale, MARGIN * 0.75 + y * scale)).collect();
        Some(Self {
            sketch: sketch.clone(),
            places,
            height: height * scale + 1.5 * MARGIN,
            shading: Shading::new(sketch),
        })
    }

    /// One design, and the legend.
    pub fn of_result(&self, design: &Design) -> String {
        let values = self.shading.values(&[design]);
        let (shades, legend) = self.shading.shades(&values);
        let svg = self.svg("map", shades.first(), |group, hole| self.mark(group, hole, "b", design, None));
        svg + &self.legend(legend, r#"<span><i class="b"></i>marked</span>"#)
    }

    /// The two designs side by side, with a switch that shows their difference alone.
    pub fn of_question(&self, a: &Design, b: &Design) -> String {
        let values = self.shading.values(&[a, b]);
        let (shades, legend) = self.shading.shades(&values);
        let figure = |at: usize, class: &'static str, own: &Design, other: &Design| {
            let svg = self
                .svg("map", shades.get(at), |group, hole| self.mark(group, hole, class, own, Some(other)));
            format!(
                r#"<figure class="{class}"><figcaption>{}</figcaption>{svg}</figure>"#,
                class.to_uppercase()
            )
        };
        let differing = r#"<span><i class="a"></i>more in A</span> <span><i class="b"></i>more in B</span>"#;
        let both = format!(
            r#"<div class="pair">{}{}</div>{}"#,
            figure(0, "a", a, b),
            figure(1, "b", b, a),
            self.legend(legend, r#"<span><i class="a"></i><i class="b"></i>where A and B differ</span> <span><i class="shared"></i>the same in both</span>"#)
        );

        let (changes, legend) = self.shading.changes(&values).unzip();
        let change = |group: &Group, hole: usize| {
            let (in_a, in_b, sort) =
                (&a.holes()[hole], &b.holes()[hole], sort_of(&self.sketch.problem, group));
            let number = (sort == Sort::Int).then(|| format!("{in_a} / {in_b}"));
            (in_a != in_b).then_some(Mark { class: if in_a > in_b { "a" } else { "b" }, number })
        };
        let alone = self.svg("difference", changes.as_ref(), change) + &self.legend(legend, differing);
        format!(
            r#"<input type="checkbox" id="alone"> <label for="alone">Show the difference alone</label><div class="both">{both}</div><div class="alone">{alone}</div>"#
        )
    }

    fn legend(&self, shades: Option<String>, marks: &str) -> String {
        let groups = [Kind::Link, Kind::Node].into_iter().filter_map(|kind| self.marked(kind));
        let lines =
            shades.into_iter().chain(groups.map(|group| format!("{}: {marks}", escape(group.title()))));
        lines.map(|line| format!(r#"<p class="legend">{line}</p>"#)).join("")
    }

    fn marked(&self, kind: Kind) -> Option<&Group> {
        discrete_groups(&self.sketch.problem).find(|group| group.kind.is_none() && group.over(kind).is_some())
    }

    fn mark(
        &self,
        group: &Group,
        hole: usize,
        class: &'static str,
        own: &Design,
        other: Option<&Design>,
    ) -> Option<Mark> {
        let value = &own.holes()[hole];
        let is_shared = other.is_some_and(|other| other.holes()[hole] == *value);
        let number = (sort_of(&self.sketch.problem, group) == Sort::Int).then(|| value.to_string());
        (!value.is_zero()).then_some(Mark { class: if is_shared { "shared" } else { class }, number })
    }

    /// `mark` is given a group and one of its holes.
    fn svg(
        &self,
        class: &str,
        shades: Option<&Vec<Shade>>,
        mark: impl Fn(&Group, usize) -> Option<Mark>,
    ) -> String {
        let network = &self.sketch.problem.network;
        let marks = |kind: Kind, count: usize| {
            let mut marks = vec![None; count];
            if let Some(group) = self.marked(kind) {
                for (part, &hole) in group.over(kind).unwrap_or_default().into_iter().zip(&group.members) {
                    marks[part] = mark(group, hole);
                }
            }
            marks
        };
        let (stroke, radius) = if network.nodes.len() <= FEW_NODES { (5.0, 4.5) } else { (3.0, 2.4) };
        let [lines, numbers] = self.links(shades, &marks(Kind::Link, network.links.len()), stroke);
        let nodes = self.nodes(&marks(Kind::Node, network.nodes.len()), radius);
        format!(
            r#"<svg class="{class}" viewBox="0 0 {WIDTH} {:.0}" role="img" aria-label="Network map">{lines}{nodes}{numbers}</svg>"#,
            self.height
        )
    }

    /// The lines over their marks, and the numbers that go over everything.
    fn links(&self, shades: Option<&Vec<Shade>>, marks: &[Option<Mark>], stroke: f64) -> [String; 2] {
        let network = &self.sketch.problem.network;
        let (mut under, mut lines, mut numbers) = (String::new(), String::new(), String::new());
        for (index, (link, mark)) in network.links.iter().zip(marks).enumerate() {
            let (from, to) = (self.places[link.src], self.places[link.dst]);
            let along = |share: f64| (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share);
            let (x, y) = along(if network.graph.reverse[index] == index { 1.0 } else { 0.5 });
            let path = format!("M{:.1} {:.1}L{x:.1} {y:.1}", from.0, from.1);
            let shade = shades.map(|shades| &shades[index]);
            let (colour, meaning, width) =
                shade.map_or((IDLE, "", 1.0), |shade| (shade.colour, &shade.meaning, shade.width));
            let title = escape(&format!("{}. {meaning}", network.link_name(index)));
            let _ = write!(
                lines,
                r#"<path d="{path}" stroke="{colour}" stroke-width="{:.1}"><title>{title}</title></path>"#,
                width * stroke
            );
            match mark {
                Some(Mark { class, number: Some(number) }) => {
                    let (x, y) = along(0.33);
                    let _ = write!(
                        numbers,
                        r#"<text class="number {class}" x="{x:.1}" y="{:.1}">{number}</text>"#,
                        y + 4.0
                    );
                }
                Some(Mark { class, .. }) => {
                    let _ = write!(
                        under,
                        r#"<path class="{class}" d="{path}" stroke-width="{}"/>"#,
                        3.4 * stroke
                    );
                    let _ = write!(
                        under,
                        r##"<path d="{path}" stroke="#fff" stroke-width="{}"/>"##,
                        1.6 * stroke
                    );
                }
                None => {}
            }
        }
        [under + &lines, numbers]
    }

    /// Marked nodes have the first claim to room for a name, and then those with the most links.
    fn nodes(&self, marks: &[Option<Mark>], radius: f64) -> String {
        let network = &self.sketch.problem.network;
        let (mut svg, mut names, mut dots) = (String::new(), Vec::new(), Vec::new());
        for (node, &(x, y), mark) in itertools::izip!(&network.nodes, &self.places, marks) {
            let (class, radius) =
                mark.as_ref().map_or(("", radius), |mark| (mark.class, 2.2 * radius.max(3.5)));
            let title = escape(&node.name);
            let _ = write!(
                svg,
                r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="{radius:.1}"><title>{title}</title></circle>"#
            );
            let mut name: String = node.name.chars().take(LONGEST_NAME).collect();
            name.extend(
                mark.as_ref().and_then(|mark| mark.number.as_ref()).map(|number| format!(": {number}")),
            );
            dots.push(((x, y), radius, name.chars().count()));
            names.push(name);
        }
        let order = (0..dots.len())
            .sorted_by_key(|&at| (marks[at].is_none(), Reverse(network.graph.outgoing[at].len())));
        for (name, place) in names.iter().zip(labels::place(&dots, order, (WIDTH, self.height))) {
            if let Some((x, y)) = place {
                let _ = write!(svg, r#"<text x="{x:.1}" y="{:.1}">{}</text>"#, y + 4.0, escape(name));
            }
        }
        svg
    }
}
