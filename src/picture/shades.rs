//! What colours the links of a map: the sketch's first `show` over links, or else their load.

use itertools::Itertools;

use super::html::escape;
use crate::base::rational::{Rat, RatExt, show_digits};
use crate::network::ecmp::Down;
use crate::network::ecmp::Ecmp;
use crate::problem::term::Id;
use crate::problem::{Design, Formula, Group, Kind};
use crate::sketch::Sketch;

pub const IDLE: &str = "#c9ced6";
/// From this share of capacity up: the colour, and what the legend calls it. Darker is fuller.
const FULLNESS: [(f64, &str, &str); 6] = [
    (f64::MIN, IDLE, "idle"),
    (1e-9, "#7cc3e6", "under 40%"),
    (0.4, "#2f8fbf", "40–70%"),
    (0.7, "#e69f00", "70–95%"),
    (0.95, "#c43c0f", "95–100%"),
    (1.0 + 1e-9, "#5c0a3c", "over 100%"),
];
/// For any other quantity, from its least to its most.
const RAMP: [&str; 5] = ["#c6dbef", "#8fbfe0", "#4f9bcf", "#1f6cb0", "#08306b"];

/// The colours of A and B, as the style sheet has them.
const SIDES: [&str; 2] = ["#0b62a8", "#b4471b"];
/// A difference of less than this share of the largest is drawn as none.
const SLIGHT: f64 = 0.01;

pub struct Shading {
    sketch: Sketch,
    /// The sketch's own `load` function at each link.
    loads: Option<(Formula, Vec<Id>)>,
}

/// How a link is drawn, and a few words on it.
pub struct Shade {
    pub colour: &'static str,
    /// As a multiple of the usual.
    pub width: f64,
    pub meaning: String,
}

impl Shading {
    pub fn new(sketch: &Sketch) -> Self {
        let mut shading = Self { sketch: sketch.clone(), loads: None };
        if shading.shown().is_none() {
            shading.loads = sketch.link_loads();
        }
        shading
    }

    fn shown(&self) -> Option<&Group> {
        self.sketch
            .problem
            .shown
            .groups
            .iter()
            .find(|group| group.kind.is_none() && group.over(Kind::Link).is_some())
    }

    fn values_of(&self, design: &Design) -> Option<Vec<f64>> {
        let problem = &self.sketch.problem;
        let links = &problem.network.links;
        if let Some(group) = self.shown() {
            let cells = problem.show(design.holes());
            let mut values = vec![f64::NAN; links.len()];
            for (link, &cell) in group.over(Kind::Link)?.into_iter().zip(&group.members) {
                values[link] = cells[cell].as_ref().map_or(f64::NAN, Rat::float);
            }
            return Some(values);
        }
        // Constant weights give every design the same loads, so the sketch's own say more.
        let weights =
            problem.weights(design.holes()).filter(|_| problem.has_routing() || self.loads.is_none());
        let loads: Vec<f64> = if let Some(weights) = weights {
            Ecmp::new(&problem.network, &weights, &Down::default())
                .loads(None)
                .iter()
                .map(Rat::float)
                .collect()
        } else {
            let (formula, loads) = self.loads.as_ref()?;
            let values = problem.evaluate(&formula.terms, design.holes());
            loads.iter().map(|&load| values.get(load).float()).collect()
        };
        Some(loads.iter().zip(links).map(|(load, link)| load / link.capacity).collect())
    }

    /// Each design's value at each link. It is empty if the sketch gives links none.
    pub fn values(&self, designs: &[&Design]) -> Vec<Vec<f64>> {
        designs.iter().map_while(|design| self.values_of(design)).collect()
    }

    fn title(&self) -> &str {
        self.shown().map_or("Load as a share of listed capacity", Group::title)
    }

    /// The shades of all `values` on one scale, and their legend.
    pub fn shades(&self, values: &[Vec<f64>]) -> (Vec<Vec<Shade>>, Option<String>) {
        let known = values.iter().flatten().copied().filter(|value| value.is_finite());
        let Some((low, high)) = known.minmax().into_option() else { return (Vec::new(), None) };
        let is_fullness = self.shown().is_none_or(|group| group.name.contains("utili"));
        let steps: Vec<(f64, &str, String)> = if is_fullness {
            FULLNESS.iter().map(|&(least, colour, label)| (least, colour, label.to_owned())).collect()
        } else {
            let from = |step: usize| low + (high - low) * step as f64 / RAMP.len() as f64;
            let count = if low < high { RAMP.len() } else { 1 };
            let label =
                |step| format!("{} to {}", show_digits(from(step), 3), show_digits(from(step + 1), 3));
            (0..count).map(|step| (from(step), RAMP[step], label(step))).collect()
        };
        let shade = |value: &f64| match steps.iter().rfind(|(least, ..)| value >= least) {
            Some((_, colour, _)) => {
                Shade { colour, width: 1.0, meaning: format!("{}: {}", self.title(), show_digits(*value, 3)) }
            }
            None => Shade { colour: IDLE, width: 1.0, meaning: String::new() },
        };
        let keys = steps
            .iter()
            .map(|(_, colour, label)| format!(r#"<span><i style="background:{colour}"></i>{label}</span>"#))
            .join(" ");
        let legend = format!("{}, on the half of a link that leaves each node: {keys}", escape(self.title()));
        (values.iter().map(|values| values.iter().map(shade).collect()).collect(), Some(legend))
    }

    /// Each link in the colour of the design that has more there, and the wider the more. With the legend.
    pub fn changes(&self, values: &[Vec<f64>]) -> Option<(Vec<Shade>, String)> {
        let [a, b] = values else { return None };
        let largest = a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let shade = |(a, b): (&f64, &f64)| {
            let share = (a - b).abs() / largest;
            let meaning = format!("A: {}, B: {}", show_digits(*a, 3), show_digits(*b, 3));
            if share > SLIGHT {
                Shade { colour: SIDES[usize::from(a < b)], width: 0.4 + 1.6 * share, meaning }
            } else {
                Shade { colour: IDLE, width: 0.3, meaning }
            }
        };
        let legend = format!(
            r#"{}: <span><i class="a"></i>more in A</span> <span><i class="b"></i>more in B</span> <span>by {} at the widest</span>"#,
            escape(self.title()),
            show_digits(largest, 3)
        );
        Some((a.iter().zip(b).map(shade).collect(), legend))
    }
}
