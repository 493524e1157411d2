//! A space of objectives that grows until it fits, and the one objective that stands for it.

use itertools::Itertools;

use super::clia::{self, Tree};
use super::fitting::{Fitting, MARGIN, Subset};
use super::preference::{Preference, Yardstick, only};
use super::prior::Prior;
use super::templates;
use super::walk::{self, Trust, Walk, Walker};
use crate::base::error::{Error, Result};
use crate::base::random::Rng;
use crate::base::rational::{Rat, RatExt};
use crate::problem::objective::{Objective, Template};
use crate::solver::Solver;

pub const CLIA: &str = "clia";
/// A two-segment template grows to one segment more than this.
const MOST_COPIES: usize = 3;
const WALKERS: usize = 300;

#[derive(Debug, Clone)]
enum Family {
    /// The sum of this many objectives of a template.
    Sum(Template, usize),
    /// With whether every leaf favours each metric's better end.
    Clia(Tree, bool),
}

#[derive(Debug, Clone)]
pub struct Space {
    pub prior: Prior,
    family: Family,
    /// The answers that the space explains, out of all that it was last reconciled with.
    pub subset: Subset,
}

/// A template of the sketch's, or else a built-in one, or `None` for CLIA.
pub fn find_template(
    name: Option<&str>,
    own: &[Template],
    senses: &[crate::problem::Sense],
) -> Result<Option<Template>> {
    let name = name.or(own.first().map(|template| template.name.as_str())).unwrap_or(templates::TWO_SEGMENT);
    let matches = |known: &str| known.replace('_', "-").eq_ignore_ascii_case(&name.replace('_', "-"));
    let built_in = || {
        templates::NAMES
            .into_iter()
            .find(|known| matches(known))
            .map(|known| templates::built_in(known, senses))
    };
    match own.iter().find(|template| matches(&template.name)).cloned().or_else(built_in) {
        None if !matches(CLIA) => {
            let known = own
                .iter()
                .map(|template| template.name.as_str())
                .chain(templates::NAMES)
                .chain([CLIA])
                .join(", ");
            Err(Error::input(format!("there is no template {name:?}; choose from {known}")))
        }
        found => Ok(found),
    }
}

impl Space {
    /// `template` is `None` for CLIA, which starts linear and rising in every metric.
    pub fn new(
        template: Option<Template>,
        yardstick: &Yardstick,
        rng: &mut Rng,
        solver: &Solver,
    ) -> Result<Self> {
        let family =
            template.map_or(Family::Clia(Tree::default(), true), |template| Family::Sum(template, 1));
        let mut space = Self::of(family, yardstick);
        space.subset =
            space.largest_subset(&[], rng, solver).ok_or_else(|| match solver.budget.is_spent() {
                true => Error::unknown("the time ran out before an objective was found"),
                false => Error::input(format!(
                    "the assertions of the template `{}` leave no objective",
                    space.prior.template.name
                )),
            })?;
        Ok(space)
    }

    fn of(family: Family, yardstick: &Yardstick) -> Self {
        let template = match &family {
            Family::Sum(template, copies) => template.summed(*copies),
            Family::Clia(tree, is_rising) => tree.template(yardstick, *is_rising),
        };
        let prior = Prior::new(&template, yardstick);
        Self {
            subset: Subset { kept: Vec::new(), witness: vec![0.0; prior.holes()], is_largest: false },
            prior,
            family,
        }
    }

    pub fn has_grown(&self) -> bool {
        match &self.family {
            Family::Sum(_, copies) => *copies > 1,
            Family::Clia(tree, _) => *tree != Tree::default(),
        }
    }

    pub fn is_clia(&self) -> bool {
        matches!(self.family, Family::Clia(..))
    }

    /// Walkers over the kept answers. Long lists of answers leave a small region, which takes longer to find.
    pub fn walkers(&self, kept: &[Preference], rng: &mut Rng) -> Vec<Walker> {
        Walk::new(&Fitting::new(&self.prior, kept)).run(
            Trust::Full,
            WALKERS,
            2 + kept.len().min(150) / 15,
            rng,
        )
    }

    /// Hole values that fit all of `preferences`, if any do.
    pub fn witness(&self, preferences: &[Preference], rng: &mut Rng, solver: &Solver) -> Option<Vec<f64>> {
        let (fitting, all) = (Fitting::new(&self.prior, preferences), vec![true; preferences.len()]);
        let draw =
            self.walkers(preferences, rng).pop().map_or(self.subset.witness.clone(), |walker| walker.holes);
        let fixed =
            fitting.syn_obj(&draw, &all, MARGIN, solver).map(|holes| holes.iter().map(Rat::float).collect());
        fixed.or_else(|| {
            Some(self.prior.thresholds.contains(&true).then(|| fitting.most(&all, false, solver))??.witness)
        })
    }

    /// MaxSMT. The walk's own choice of answers stands unless Z3 finds a larger one, since it is the likelier.
    fn largest_subset(&self, preferences: &[Preference], rng: &mut Rng, solver: &Solver) -> Option<Subset> {
        let fitting = Fitting::new(&self.prior, preferences);
        let walker = self.walkers(preferences, rng).pop();
        let (draw, kept) = walker
            .map_or((self.subset.witness.clone(), vec![false; preferences.len()]), |walker| {
                (walker.holes.clone(), walker.agreement())
            });
        let walked = fitting.syn_obj(&draw, &kept, MARGIN, solver);
        let mut best = walked.map(|holes| Subset {
            is_largest: !kept.contains(&false),
            kept,
            witness: holes.iter().map(Rat::float).collect(),
        });
        let none = vec![false; preferences.len()];
        let searches: [&dyn Fn() -> Option<Subset>; 2] =
            [&|| fitting.most_with_thresholds(&draw, solver), &|| fitting.most(&none, true, solver)];
        for search in searches {
            let Some(found) = best.as_ref().is_none_or(|best| !best.is_largest).then(search).flatten() else {
                continue;
            };
            best = Some(match best {
                Some(best) if best.size() >= found.size() => Subset { is_largest: found.is_largest, ..best },
                _ => found,
            });
        }
        best
    }

    /// Grows the space if that explains more, and keeps a largest set of `preferences` that it explains.
    pub fn reconcile(&mut self, preferences: &[Preference], rng: &mut Rng, solver: &Solver) {
        self.subset.kept.resize(preferences.len(), false);
        self.subset.is_largest = false;
        let yardstick = self.prior.yardstick.clone();
        match self.family.clone() {
            Family::Sum(template, copies) => {
                self.subset = self
                    .largest_subset(preferences, rng, solver)
                    .filter(|found| found.size() >= self.subset.size())
                    .unwrap_or(self.subset.clone());
                // No number of segments explains a cycle.
                let can_gain = |space: &Self| space.prior.can_grow() && space.subset.kept.contains(&false);
                let most = if can_gain(self) {
                    clia::rankable(preferences, solver).0.iter().filter(|kept| **kept).count()
                } else {
                    0
                };
                for copies in copies + 1..=MOST_COPIES {
                    if self.subset.size() >= most {
                        self.subset.is_largest |= self.subset.size() == most;
                        break;
                    }
                    let grown = Self::of(Family::Sum(template.clone(), copies), &yardstick);
                    if let Some(subset) = grown
                        .largest_subset(preferences, rng, solver)
                        .filter(|subset| subset.size() > self.subset.size())
                    {
                        *self = Self { subset, ..grown };
                    }
                }
            }
            Family::Clia(_, was_rising) => {
                let (kept, is_largest) = clia::rankable(preferences, solver);
                let ranked = only(preferences, &kept);
                if let Some(witness) = self.witness(&ranked, rng, solver).filter(|_| was_rising) {
                    return self.subset = Subset { kept, witness, is_largest };
                }
                let (tree, witness) = clia::grow(&ranked, &yardstick, solver);
                let rising = Self::of(Family::Clia(tree.clone(), true), &yardstick);
                *self = match was_rising.then(|| rising.witness(&ranked, rng, solver)).flatten() {
                    Some(witness) => Self { subset: Subset { kept, witness, is_largest }, ..rising },
                    None => Self {
                        subset: Subset { kept, witness, is_largest },
                        ..Self::of(Family::Clia(tree, false), &yardstick)
                    },
                };
            }
        }
    }

    /// Hole values in the middle of the region that fits the kept answers.
    pub fn centre(&self, preferences: &[Preference], rng: &mut Rng, solver: &Solver) -> Vec<Rat> {
        let kept = only(preferences, &self.subset.kept);
        let (fitting, all) = (Fitting::new(&self.prior, &kept), vec![true; kept.len()]);
        let walkers =
            if matches!(self.family, Family::Clia(_, false)) { Vec::new() } else { self.walkers(&kept, rng) };
        let fitting_walkers = || walkers.iter().filter(|walker| walker.misses() == 0);
        let mean = walk::mean(fitting_walkers());
        // Where the region is not convex its mean may lie outside it.
        let distance = |walker: &&Walker| {
            mean.iter()
                .flatten()
                .zip(&walker.holes)
                .enumerate()
                .map(|(at, (a, b))| ((a - b) / self.prior.width(at)).powi(2))
                .sum::<f64>()
        };
        let nearest = fitting_walkers()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map(|walker| walker.holes.clone());
        let mean = mean.filter(|mean| {
            Walk::new(&fitting).walker(mean.clone()).is_some_and(|walker| walker.misses() == 0)
        });
        let draws = [mean, nearest, Some(self.subset.witness.clone())].into_iter().flatten().collect_vec();
        // Some room around every answer lets the objective be printed in few digits.
        let tries = itertools::iproduct!(&draws, [1e-4, 1e-6, MARGIN])
            .map(|(draw, margin)| fitting.syn_obj(draw, &all, margin, solver));
        tries.flatten().next().unwrap_or_else(|| self.prior.exact(&self.subset.witness))
    }

    /// The objective with these hole values, in the metrics' own units and in as few digits as keep what it explains.
    pub fn readable(&self, holes: &[Rat], preferences: &[Preference]) -> Objective {
        let (yardstick, full) = (&self.prior.yardstick, self.prior.template.instantiate(holes));
        let explained = only(preferences, &yardstick.agreement(&full, preferences));
        let explains = |objective: &Objective| !yardstick.agreement(objective, &explained).contains(&false);
        if let Family::Clia(tree, _) = &self.family {
            return tree.in_integers(holes, yardstick, preferences.len(), explains);
        }
        // A threshold within a narrow range needs the digits that the range's ends share.
        let shared = yardstick
            .ranges
            .iter()
            .map(|range| libm::log10(range.high.abs().max(range.low.abs()) / range.width()))
            .fold(0.0, f64::max);
        let tidy = full.tidied();
        (3 + shared.round() as usize..=16).map(|digits| tidy.shortened(digits)).find(explains).unwrap_or(tidy)
    }
}
