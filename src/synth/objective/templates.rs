//! The templates that serve any metrics.

use crate::base::rational::Rat;
use crate::problem::objective::Template;
use crate::problem::term::{Id, Sort, Term};
use crate::problem::{Formula, Hole, Sense};

pub const TWO_SEGMENT: &str = "two-segment";
pub const NAMES: [&str; 3] = [TWO_SEGMENT, "linear", "log"];

/// `name` is one of [`NAMES`].
pub fn built_in(name: &str, senses: &[Sense]) -> Template {
    let mut formula = Formula::default();
    let (mut parts, mut allowed) = (Vec::new(), Vec::new());
    let hole = |formula: &mut Formula| formula.add_hole(Hole::between(Sort::Real, Rat::ZERO, Rat::ONE));
    for (metric, sense) in senses.iter().enumerate() {
        let weight = hole(&mut formula);
        let terms = &mut formula.terms;
        let (raw, norm) = (terms.intern(Term::Metric(metric)), terms.intern(Term::Norm(metric)));
        let measure = if name == "log" { terms.log(raw) } else { norm };
        parts.push((terms.mul(weight, measure), sense.sign()));
        if name == TWO_SEGMENT {
            // Past its threshold a gain is worth less, and a cost weighs more.
            let (bend, threshold) = (hole(&mut formula), hole(&mut formula));
            let terms = &mut formula.terms;
            let beyond = terms.sub(norm, threshold);
            let excess = terms.max([beyond, Id::ZERO]);
            parts.push((terms.mul(bend, excess), Rat::NEG_ONE));
            allowed.extend((*sense == Sense::Maximize).then(|| terms.le(bend, weight)));
        }
    }
    let (allowed, value) = (formula.terms.and(allowed), formula.terms.sum(Rat::ZERO, parts));
    Template { name: name.to_owned(), formula, allowed, value }
}
