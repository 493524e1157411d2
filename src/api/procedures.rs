//! The paper's three procedures, for those who write a strategy of their own.

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::random::{self, Rng, Stream};
use crate::base::rational::RatExt;
use crate::learn::LearnOptions;
use crate::preference::templates::find_template;
use crate::preference::{Answer, MetricScale, Preference, QueryKind};
use crate::problem::objective::{Objective, Range};
use crate::result::design::Design;
use crate::sketch::Sketch;
use crate::solver::Solver;
use crate::synth::improve::{Candidate, Effort, Improver};
use crate::synth::syn_obj::constraints::Constraints;
use crate::synth::syn_obj::space::Space;
use crate::synth::syn_prog::syn_prog;
use crate::synth::tuning::MARGIN;
use crate::teacher::preferences::exact_point;

/// An expression over a sketch's metrics, ready to be evaluated.
#[derive(Debug, Clone)]
pub struct Expression {
    objective: Objective,
    metrics: usize,
}

impl Expression {
    /// Its value at these metrics, in the order of [`Sketch::metric_names`].
    pub fn value(&self, metrics: &[f64]) -> Result<f64> {
        Ok(self.objective.value(&exact_point(metrics, self.metrics)?).float())
    }
}

impl Sketch {
    /// Compiles an expression over the metrics. `ranges` gives each one's low and high end, and only `norm` needs them.
    pub fn metric_expression(&self, text: &str, ranges: &[(f64, f64)]) -> Result<Expression> {
        let objective = self.oracle("objective", text)?;
        let metrics = self.problem.metrics.len();
        let are_usable = ranges.len() == metrics
            && ranges.iter().all(|(low, high)| low < high && (high - low).is_finite());
        if objective.uses_norm() && !are_usable {
            return Err(Error::input("`norm` needs each metric's range, from low to high").about("ranges"));
        }
        let ranges: Vec<Range> =
            ranges.iter().filter(|_| are_usable).map(|&(low, high)| Range { low, high }).collect();
        Ok(Expression { objective: objective.with_ranges(&ranges), metrics })
    }
}

/// SynProg, SynObj and Improve for one sketch. Like a [`Learner`](crate::Learner), it reuses the designs that it has found.
pub struct Procedures {
    sketch: Sketch,
    improver: Improver,
    space: Space,
    rng: Rng,
    solver: Solver,
}

impl Procedures {
    /// Finds the metrics' ranges. Of the options it takes the seed, the template and the solver's.
    pub fn new(sketch: &Sketch, options: &LearnOptions) -> Result<Self> {
        let senses = sketch.problem.senses();
        let template = find_template(options.template.as_deref(), &sketch.templates, &senses)?;
        let solver = Solver::new(&options.solver)?;
        let mut rng = random::seeded(options.seed, Stream::Learner);
        let improver = Improver::new(sketch.problem.clone(), &solver)?;
        let space = Space::new(
            template,
            &MetricScale { senses, ranges: improver.ranges.clone() },
            &mut rng,
            &solver,
        )?;
        Ok(Self { sketch: sketch.clone(), improver, space, rng, solver })
    }

    /// Each metric's low and high end over the Pareto-optimal designs.
    pub fn ranges(&self) -> Vec<(f64, f64)> {
        self.improver.ranges.iter().map(|range| (range.low, range.high)).collect()
    }

    /// The budget of the calls from now on.
    pub fn set_budget(&mut self, budget: &Budget) {
        self.solver = self.solver.within(budget.clone());
    }

    /// A random Pareto-optimal design.
    pub fn syn_prog(&mut self) -> Result<Design> {
        let found = syn_prog(&mut self.improver, 1, Effort::Shown, &mut self.rng, &self.solver);
        self.design(&found)
    }

    /// A random objective of the template that fits these answers about the metrics of two designs, if any does.
    pub fn syn_obj(&mut self, answers: &[(Vec<f64>, Vec<f64>, Answer)]) -> Result<Option<String>> {
        let metrics = self.sketch.problem.metrics.len();
        let mut preferences: Vec<Preference> = Vec::new();
        for (a, b, answer) in answers {
            preferences.push(answer.preference(
                QueryKind::Compare,
                &exact_point(a, metrics)?,
                &exact_point(b, metrics)?,
            ));
        }
        let mut space = self.space.clone();
        let Self { rng, solver, .. } = self;
        let Some(witness) = space.witness(&preferences, rng, solver) else { return Ok(None) };
        space.subset.witness = witness;
        let draws =
            space.particles(&preferences, rng, solver).into_iter().take(1).map(|particle| particle.holes);
        let (constraints, all) =
            (Constraints::new(&space.prior, &preferences), vec![true; preferences.len()]);
        let holes = draws
            .chain([space.subset.witness.clone()])
            .find_map(|draw| constraints.syn_obj(&draw, &all, MARGIN, solver));
        Ok(holes.map(|holes| space.readable(&holes, &preferences).print(&self.sketch.metric_names())))
    }

    /// The best design that is found for `objective` with the effort that one question gets.
    pub fn improve(&mut self, objective: &str) -> Result<Design> {
        let objective = self.sketch.objective("objective", objective)?.with_ranges(&self.improver.ranges);
        let found = self.improver.improve(&[objective], Effort::Shown, &mut self.rng, &self.solver);
        self.design(&found)
    }

    fn design(&self, found: &[Candidate]) -> Result<Design> {
        let candidate =
            found.first().ok_or_else(|| Error::unknown("no design was found within the limits"))?;
        Ok(Design::new(&self.sketch.problem, &*candidate.design(&self.sketch.problem)?))
    }
}
