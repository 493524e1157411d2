//! Particles from every hypothesis, weighted by how likely the answers make them, and what they make of designs.

use rand::seq::IndexedRandom;

use crate::base::random;
use crate::base::rational::RatExt;
use crate::learn::belief::Belief;
use crate::learn::round::Round;
use crate::learn::tuning::{
    CHAINS, LOST, MOST_REGRET, NARROWEST_SPAN, PARTICLES, PROJECTED, SHARE_FOR_AN_OBJECTIVE, SOFTENING,
    UNLIKELY,
};
use crate::problem::float_eval::FloatEval;
use crate::problem::objective::Objective;
use crate::synth::improve::Candidate;
use crate::synth::syn_obj::constraints::Constraints;
use crate::synth::syn_obj::prior::Prior;
use crate::synth::syn_obj::sampler::{Particle, Sampler, Trust, chance_to_agree};
use crate::synth::tuning::{MARGIN, TEACHERS};

pub struct Member {
    pub hypothesis: usize,
    pub particle: Particle,
    /// The weights add up to 1.
    pub weight: f64,
    /// Whether it explains the answers that are kept.
    pub fits: bool,
    is_wider: bool,
    /// How likely each of [`TEACHERS`] is, if this is the objective.
    teachers: [f64; TEACHERS.len()],
    /// Its best reward among the candidates, and how far below that its worst lies.
    span: (f64, f64),
}

pub struct Committee {
    pub members: Vec<Member>,
    /// How likely each hypothesis is.
    pub shares: Vec<f64>,
    evaluators: Vec<FloatEval>,
}

impl Member {
    /// What Improve is asked about for it.
    pub fn objective(&self, belief: &Belief) -> Objective {
        objective(belief, self.hypothesis, &self.particle.holes)
    }
}

fn objective(belief: &Belief, hypothesis: usize, holes: &[f64]) -> Objective {
    belief.objective(hypothesis, &belief.prior(hypothesis).exact(holes))
}

impl Committee {
    /// `earlier_shares` are those of the last committee. A likelier hypothesis gets more particles.
    pub fn new(round: &mut Round, earlier_shares: &[f64]) -> Self {
        let belief = round.belief;
        let is_doubted = belief.trust(0) != Trust::Full;
        let answers = if is_doubted { belief.preferences.clone() } else { belief.kept() };
        let count = belief.hypotheses.len();
        let before = |at: usize| earlier_shares.get(at).copied().unwrap_or(if at == 0 { 1.0 } else { 0.3 });
        // Each chain draws its part of every hypothesis.
        let sizes: Vec<usize> = (0..count)
            .map(|at| ((before(at) * PARTICLES[0] as f64) as usize).max(PARTICLES[1]) / CHAINS)
            .collect();
        let rngs: Vec<_> = (0..CHAINS).map(|_| random::fork(round.rng)).collect();
        let priors: Vec<&Prior> = (0..count).map(|at| belief.prior(at)).collect();
        let (hypotheses, leanings, lanes) = (&belief.hypotheses, &belief.leanings[..], round.solver.lanes());
        let budget = &round.solver.budget;
        let constraints = lanes.map(&(0..count).collect::<Vec<_>>(), |&at| {
            Constraints::new(priors[at], &[&answers[..], leanings, &hypotheses[at].earlier].concat())
        });
        let sampled = lanes.map(&rngs, |rng| {
            let mut rng = rng.clone();
            let run = |at: usize| {
                let mut sampler = Sampler::new(&constraints[at]);
                (sampler.run(belief.trust(at), sizes[at], 2, &mut rng, budget), sampler.log_evidence)
            };
            (0..count).map(run).collect::<Vec<_>>()
        });
        let log_weight = |at: usize| {
            let most = sampled.iter().map(|chain| chain[at].1).fold(f64::MIN, f64::max);
            let mean = sampled.iter().map(|chain| libm::exp(chain[at].1 - most)).sum::<f64>() / CHAINS as f64;
            hypotheses[at].log_weight_after(answers.len() + leanings.len()) + most + libm::log(mean)
        };
        let most = (0..count).map(log_weight).fold(f64::MIN, f64::max);
        let shares: Vec<f64> = (0..count).map(|at| libm::exp(log_weight(at) - most)).collect();
        let total: f64 = shares.iter().sum();
        let shares: Vec<f64> = shares.iter().map(|share| share / total).collect();

        let mut members = Vec::new();
        for at in 0..count {
            let mut particles: Vec<Particle> =
                sampled.iter().flat_map(|chain| chain[at].0.iter().cloned()).collect();
            if at == belief.held {
                particles = with_z3s_help(round, &constraints[at], particles);
            }
            let is_wider = hypotheses[at].taste.is_some();
            let kept = &belief.space.subset.kept;
            let weight = shares[at] / particles.len().max(1) as f64;
            for particle in particles {
                let must_fit = |answer: usize| is_wider || !is_doubted || kept[answer];
                let fits = particle
                    .agreement()
                    .into_iter()
                    .take(answers.len())
                    .enumerate()
                    .all(|(answer, agrees)| agrees || !must_fit(answer));
                let teachers = particle.teacher_shares(belief.trust(at));
                members.push(Member {
                    hypothesis: at,
                    particle,
                    weight,
                    fits,
                    is_wider,
                    teachers,
                    span: (0.0, 1.0),
                });
            }
        }
        let evaluators =
            priors.iter().map(|prior| FloatEval::new(&prior.template.formula.terms, &[prior.template.value]));
        Self { members, shares, evaluators: evaluators.collect() }
    }

    /// Finds each particle's range over `candidates`. It is at most its scale, so that no jump in an objective hides the rest.
    pub fn calibrate(&mut self, candidates: &[Candidate]) {
        for member in &mut self.members {
            let Particle { holes, scale, .. } = &member.particle;
            let rewards: Vec<f64> = candidates
                .iter()
                .map(|candidate| self.evaluators[member.hypothesis].run(holes, &candidate.point))
                .collect();
            let best = rewards.iter().copied().fold(f64::MIN, f64::max);
            let worst = rewards
                .iter()
                .copied()
                .filter(|reward| !member.is_wider || best - reward < 1.5 * scale)
                .fold(best, f64::min);
            member.span = (best, (best - worst).clamp(NARROWEST_SPAN * scale, *scale));
        }
    }

    /// What `point` is worth to each member: 0 for its best candidate, and about -1 for its worst.
    ///
    /// An objective is flat near its optimum, so a small regret still leaves many better designs. The square root
    /// of the regret makes those count. It is softened at 0, where rounding would count too.
    pub fn rewards(&mut self, point: &[f64]) -> Vec<f64> {
        let root = |regret: f64| (regret + SOFTENING).sqrt();
        let worth = |member: &Member| {
            let (best, range) = member.span;
            let regret =
                (best - self.evaluators[member.hypothesis].run(&member.particle.holes, point)) / range;
            let regret = if member.is_wider { regret.min(MOST_REGRET) } else { regret };
            -(root(regret.abs()) - root(0.0)).copysign(regret)
        };
        self.members.iter().map(worth).collect()
    }

    /// For each member, how likely the teacher is to prefer `point` to `other` if that is her objective.
    pub fn chances(&mut self, point: &[f64], other: &[f64]) -> Vec<f64> {
        let mut chances = Vec::new();
        for Member { hypothesis, particle, teachers: shares, .. } in &self.members {
            let [value, to_beat] =
                [point, other].map(|point| self.evaluators[*hypothesis].run(&particle.holes, point));
            let lead = (value - to_beat) / particle.scale;
            let each = TEACHERS
                .iter()
                .zip(shares)
                .map(|(kind, share)| share * chance_to_agree(lead, kind.blur, kind.slip));
            chances.push(each.sum());
        }
        chances
    }

    pub fn mean(&self, values: &[f64]) -> f64 {
        self.members.iter().zip(values).map(|(member, value)| member.weight * value).sum()
    }

    /// The candidate that does best on average.
    pub fn favourite(&mut self, candidates: &[Candidate]) -> Option<Candidate> {
        let worths = candidates.iter().map(|candidate| {
            let rewards = self.rewards(&candidate.point);
            self.mean(&rewards)
        });
        itertools::Itertools::position_max_by(worths, f64::total_cmp).map(|at| candidates[at].clone())
    }

    /// The objectives of `count` members drawn by weight, and then of up to `each` members of every wider hypothesis, by how likely it is.
    pub fn objectives(&self, round: &mut Round, count: usize, each: usize) -> Vec<Objective> {
        let mut chosen = Vec::new();
        for _ in 0..count {
            chosen.extend(self.members.choose_weighted(round.rng, |member| member.weight));
        }
        for (at, share) in self.shares.iter().enumerate().skip(1).filter(|(_, share)| **share > UNLIKELY) {
            let count = each.min((share / SHARE_FOR_AN_OBJECTIVE).ceil() as usize);
            chosen.extend(self.members.iter().filter(|member| member.hypothesis == at).take(count));
        }
        chosen.into_iter().map(|member| member.objective(round.belief)).collect()
    }

    /// The objective of one member who gains by a design, drawn by weight.
    pub fn any_supporter(&self, round: &mut Round, gains: &[f64]) -> Option<Objective> {
        let supporters: Vec<&Member> = self
            .members
            .iter()
            .zip(gains)
            .filter(|(_, gain)| **gain > 0.0)
            .map(|(member, _)| member)
            .collect();
        let member = supporters.choose_weighted(round.rng, |member| member.weight).ok()?;
        Some(member.objective(round.belief))
    }

    /// The mean objective under these weights for the members, within the hypothesis that has most of them.
    pub fn mean_objective(&self, belief: &Belief, weights: &[f64]) -> Option<Objective> {
        let of = |hypothesis: usize| {
            self.members.iter().zip(weights).filter(move |(member, _)| member.hypothesis == hypothesis)
        };
        let total = |hypothesis: &usize| of(*hypothesis).map(|(_, weight)| weight).sum::<f64>();
        let hypothesis =
            (0..self.evaluators.len()).max_by(|first, second| total(first).total_cmp(&total(second)))?;
        let (prior, (heaviest, _)) =
            (belief.prior(hypothesis), of(hypothesis).max_by(|first, second| first.1.total_cmp(second.1))?);
        let (mut sums, mut total) = (vec![0.0; prior.holes()], 0.0);
        for (Member { particle, .. }, weight) in of(hypothesis) {
            // A mean of integer holes means nothing, so only those count who agree on them.
            if (0..sums.len())
                .all(|hole| !prior.is_whole(hole) || particle.holes[hole] == heaviest.particle.holes[hole])
            {
                sums.iter_mut().zip(&particle.holes).for_each(|(sum, value)| *sum += weight * value);
                total += weight;
            }
        }
        let mean: Vec<f64> = sums.iter().map(|sum| sum / total).collect();
        total.is_normal().then(|| objective(belief, hypothesis, &mean))
    }
}

/// The particles of the hypothesis that is held, with one that is known to fit. Where the sampler cannot find the region, SynObj moves them there.
fn with_z3s_help(round: &Round, constraints: &Constraints, mut particles: Vec<Particle>) -> Vec<Particle> {
    let (prior, subset, solver) = (&round.belief.space.prior, &round.belief.space.subset, round.solver);
    let kept = Constraints::new(prior, &round.belief.kept());
    let mut judge = Sampler::new(&kept);
    let is_lost = |particle: &Particle| {
        judge.particle(particle.holes.clone()).is_none_or(|judged| judged.misses() >= LOST)
    };
    let mut draws = vec![subset.witness.clone()];
    if !prior.can_sample || particles.iter().all(is_lost) {
        particles.truncate(PROJECTED);
        let all = vec![true; kept.gaps.len()];
        let projected = solver.lanes().map(&std::mem::take(&mut particles), |particle| {
            kept.fitted(&particle.holes, &all, MARGIN, solver)
        });
        draws.extend(projected.into_iter().flatten().map(|holes| holes.iter().map(RatExt::float).collect()));
    }
    let mut judge = Sampler::new(constraints);
    particles.extend(draws.into_iter().filter_map(|holes| judge.particle(holes)));
    particles
}
