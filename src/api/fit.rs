//! `fit`: an objective for answers that were given beforehand.

use std::cmp::Ordering;

use crate::base::error::{Error, Result, nearest};
use crate::base::rational::{Rat, RatExt};
use crate::fit::{Fit, held_out};
use crate::preference::templates::find_template;
use crate::preference::{Answer, Preference};
use crate::problem::Sense;
use crate::sketch::Sketch;
use crate::solver::{Solver, SolverOptions};
use crate::teacher::preferences::{Preferences, as_name, exact_point};

/// The settings of [`Preferences::fit`]. Start from `FitOptions::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// `two-segment`, `linear`, `log`, `clia`, or one of the sketch's. Default: the sketch's first, else `two-segment`.
    pub template: Option<String>,
    /// The metrics, or families of them, of which less is better. A sketch says so itself.
    pub minimize: Vec<String>,
    /// A sketch whose metrics and templates to use.
    pub sketch: Option<Sketch>,
    /// Explain as many answers as can be, however long the objective gets. Default: size is weighed against them.
    pub exact: bool,
    /// Fixes every random choice. Default 0.
    pub seed: u64,
    /// How the solver is run.
    pub solver: SolverOptions,
}

/// An objective that explains a list of preferences.
#[derive(Debug, Clone)]
pub struct Fitted {
    fit: Fit,
    metrics: Vec<String>,
    pairs: usize,
    /// Where each of `metrics` stands among those of the caller.
    places: Vec<usize>,
    held_out: Option<f64>,
}

impl Preferences {
    /// An objective that explains the answers.
    pub fn fit(&self, options: &FitOptions) -> Result<Fitted> {
        let (names, senses, templates) = match (&options.sketch, &self.senses) {
            (Some(sketch), _) => (sketch.metric_names(), sketch.metric_senses(), &sketch.templates[..]),
            (None, Some(senses)) if options.minimize.is_empty() => {
                (self.metric_names().to_vec(), senses.clone(), &[][..])
            }
            (None, _) => {
                (self.metric_names().to_vec(), senses(self.metric_names(), &options.minimize)?, &[][..])
            }
        };
        // A table's metrics are taken by name, so that the order of its columns cannot sway the fit.
        let mut places: Vec<usize> = (0..names.len()).collect();
        if options.sketch.is_none() {
            places.sort_by_key(|&at| &names[at]);
        }
        let (metrics, senses): (Vec<String>, Vec<Sense>) =
            places.iter().map(|&at| (names[at].clone(), senses[at])).unzip();
        let preferences = self.over(&metrics)?;
        let template = find_template(options.template.as_deref(), templates, &senses)?;
        let solver = &Solver::new(&options.solver)?;
        let fit_to = |preferences: &[Preference], solver: &Solver| {
            Fit::new(template.clone(), senses.clone(), preferences, options.seed, options.exact, solver)
        };
        let fit = fit_to(&preferences, solver)?;
        let held_out =
            held_out(&preferences, |seen| fit_to(seen, solver), solver).filter(|_| !solver.budget.is_spent());
        Ok(Fitted { fit, metrics, pairs: preferences.len(), places, held_out })
    }
}

impl Fitted {
    /// As an expression over the metrics; larger is better.
    pub fn objective(&self) -> String {
        self.fit.objective.print(&self.metrics)
    }

    /// How many pairs it explains.
    pub fn explained(&self) -> usize {
        self.pairs - self.fit.violated.len()
    }

    /// The pairs, counted from 1, that it does not explain.
    pub fn violated(&self) -> &[usize] {
        &self.fit.violated
    }

    /// Whether Z3 proved that no objective of the template explains more.
    pub fn largest_proved(&self) -> bool {
        self.fit.is_largest
    }

    /// The share of pairs that it gets right when it has not seen them, by four-fold cross-validation. It needs 12 pairs.
    pub fn held_out(&self) -> Option<f64> {
        self.held_out
    }

    /// Its value at one design's metrics.
    pub fn value(&self, metrics: &[f64]) -> Result<f64> {
        let point = exact_point(metrics, self.metrics.len())?;
        Ok(self
            .fit
            .objective
            .value(&self.places.iter().map(|&at| point[at].clone()).collect::<Vec<_>>())
            .float())
    }

    /// What it says of two designs. They tie if they are no further apart than a pair that did.
    pub fn predict(&self, a: &[f64], b: &[f64]) -> Result<Answer> {
        let points = [exact_point(a, self.metrics.len())?, exact_point(b, self.metrics.len())?];
        Ok(self.answer(&points.map(|point| self.places.iter().map(|&at| point[at].clone()).collect())))
    }

    /// The same for each of `pairs`, whose own answers are ignored.
    pub fn predict_all(&self, pairs: &Preferences) -> Result<Vec<Answer>> {
        Ok(pairs.designs(&self.metrics)?.iter().map(|pair| self.answer(pair)).collect())
    }

    fn answer(&self, [a, b]: &[Vec<Rat>; 2]) -> Answer {
        match self.fit.compare(a, b) {
            Ordering::Greater => Answer::A,
            Ordering::Equal => Answer::Tie,
            Ordering::Less => Answer::B,
        }
    }
}

/// A family's name, such as `avg`, stands for all its members.
fn senses(metrics: &[String], minimized: &[String]) -> Result<Vec<Sense>> {
    let mut senses = vec![Sense::Maximize; metrics.len()];
    for name in minimized {
        let mut is_known = false;
        for (metric, sense) in metrics.iter().zip(&mut senses) {
            let family = metric.split('[').next().unwrap_or("");
            if [metric, family].iter().any(|known| known.eq_ignore_ascii_case(&as_name(name))) {
                *sense = Sense::Minimize;
                is_known = true;
            }
        }
        if !is_known {
            let hint = nearest(name, metrics.iter().map(String::as_str));
            return Err(
                Error::input(format!("{name:?} is not a metric of the table{hint}")).about("minimize")
            );
        }
    }
    Ok(senses)
}
