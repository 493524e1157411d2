//! The constants that tune SynProg, SynObj and Improve, each with its reason.

use crate::base::budget::{MILLISECOND, SECOND, Work};

/// A kind of teacher that doubt allows for.
pub struct TeacherKind {
    /// How blurred her judgement is, as a share of the objective's scale.
    pub blur: f64,
    /// How often she slips, however clear the case.
    pub slip: f64,
}

// The pace of a run

/// A round of searches for a question's candidates is worth this much work.
pub const QUESTION_WORTH: Work = 120 * MILLISECOND;
/// A round for candidates that matter little is worth this much.
pub const GLANCE_WORTH: Work = 25 * MILLISECOND;
/// Each further round is worth this many times less.
pub const DIMINISHING: Work = 12;
/// Before the first question, searches that only make it better are left out once the work would pass this.
pub const OPENING_WORK: Work = 1600 * MILLISECOND;
/// The first question gets this many searches even so, or it would be between two ends of the front.
pub const OPENING_SEARCHES: usize = 6;
/// A reference gets as many searches as this work pays for.
pub const THOROUGH_WORK: Work = 8 * SECOND;
/// It gets this many in any case.
pub const THOROUGH_SEARCHES: usize = 64;
/// A search must promise to gain this share of the ranges for each unit of its work.
pub const GAP_PER_WORK: f64 = 5e-9;
/// The least and the most that it must promise.
pub const GAPS: [f64; 2] = [1e-5, 5e-4];
/// A search for a mere candidate must promise this many times as much.
pub const ROUGH_GAP: f64 = 20.0;

// Every engine

/// What the other metrics count for, next to the one in favour, so that no dominated design is chosen.
pub const TIE_BREAK: f64 = 1e-3;

/// Where searches are dear, an anchor may fall short of its metric's best by this share of the range.
pub const ANCHOR_SHORTFALL: f64 = 0.02;

/// Guessed units will do for the anchors if none is out by more than this factor against another.
pub const UNIT_ERROR: f64 = 5.0;

// Proofs

/// The result of a problem with up to this many terms carries certificates.
pub const PROVED_TERMS: usize = 30_000;
/// For a proof that a design is Pareto-optimal, or that a run has converged.
pub const PROOF_WORK: Work = 2 * SECOND;

// Convex problems

/// An objective's bends make a query this many times as dear for Z3 as a probe.
pub const BENDS: Work = 3;
/// After this many probes the gaps are worked out anew.
pub const PROBES_AT_ONCE: usize = 16;
/// The digits of an objective that Z3 takes alone. Its time grows with its numbers' length.
pub const WHOLE_DIGITS: usize = 3;
/// For a whole query with branches.
pub const WHOLE_RLIMIT: u32 = 1_500_000;

/// A probe from inside a very large program stops this near to the optimum, as a share of its value.
pub const INSIDE_GAP: f64 = 1e-5;
/// It leaves this share of each row's limit to spare.
pub const INSIDE_MARGIN: f64 = 1e-7;
/// Its point is rounded to this many digits.
pub const INSIDE_DIGITS: usize = 11;

// Mixtures of designs

/// Points and shares are cut to this many parts in 1, since Z3's time grows with its numbers' length.
pub const GRID: u64 = 100_000_000;
/// Designs in an Improve query, beside those that the estimate chose.
pub const SPARE_DESIGNS: usize = 2;
/// Designs in the query for an objective that is not concave, where no estimate chooses.
pub const NON_CONCAVE_DESIGNS: usize = 10;

// Link weights

/// Annealing work for one objective, per link and node.
pub const ANNEALING_WORK: u64 = 100_000;
/// The same at most: about a second.
pub const MOST_ANNEALING_WORK: u64 = 1_000_000_000;
/// Points of the front that are closer than this share of each metric count as one.
pub const FRONT_RESOLUTION: f64 = 1e-4;

// The objective that is reported

/// Rounding may move it by this many standard deviations of the objectives that fit, which nobody could tell from the answers.
pub const ROUNDING_IN_DEVIATIONS: f64 = 0.5;
/// It may move it by this share of its rise in any case.
pub const LEAST_ROUNDING: f64 = 1e-3;

// SynObj

/// A strict preference must hold by this share of a typical scale, which keeps `<` out of Optimize.
pub const MARGIN: f64 = 1e-9;
/// A design leads another if it does so by this share of a typical scale.
pub const CLEAR_LEAD: f64 = 1e-6;
/// An objective flatter than this share of a typical one says nothing.
pub const FLATTEST_OBJECTIVE: f64 = 1e-6;
/// Metrics are cut to this many digits, well within the margin.
pub const METRIC_DIGITS: usize = 13;
/// For a query that is linear, and seldom comes near this.
pub const SYN_OBJ_RLIMIT: u32 = 16_000_000;
/// For a query with soft answers or free thresholds: about a second.
pub const MAX_SMT_RLIMIT: u32 = 4_000_000;
/// For finding the answers that any ranking at all can explain.
pub const RANKING_RLIMIT: u32 = 20_000_000;

// The prior

/// Draws that may be rejected in a row before the assertions count as too narrow to hit by chance.
pub const REJECTIONS: usize = 2000;

// The sampler

/// How blurred the answers are at each stage, as a share of the objective's scale.
pub const BLURS: [f64; 7] = [0.2, 0.07, 0.025, 0.008, 0.0025, 0.0005, 0.0];
/// The first kind is sharp.
pub const TEACHERS: [TeacherKind; 3] = [
    TeacherKind { blur: 0.0, slip: 0.002 },
    TeacherKind { blur: 0.015, slip: 0.005 },
    TeacherKind { blur: 0.035, slip: 0.01 },
];
/// How likely each kind is for answers that are taken at their word until they contradict each other.
pub const MOSTLY_SHARP: [f64; 3] = [0.85, 0.09, 0.06];
/// The same while questions are chosen. Ten answers seldom show that a teacher errs, so the questions must suit one who does.
pub const OFTEN_BLURRED: [f64; 3] = [0.3, 0.2, 0.5];
/// What a contradicted answer leaves of a particle's weight when answers are trusted.
pub const SLIP: f64 = 1e-3;

// The space of objectives

/// A two-segment template grows to one segment more than this.
pub const MOST_COPIES: usize = 3;
/// Particles in one run of the sampler.
pub const PARTICLES: usize = 300;
/// An answer that the running best won is tried in place of this many of the latest others, before it is set aside.
pub const SWAPS: usize = 10;

// Wider tastes

/// How likely a threshold is before any answer. A larger share finds one sooner, and spends others' questions on the search.
pub const THRESHOLD_SHARE: f64 = 0.02;
/// Likewise that only the weakest metric matters.
pub const WEAKEST_LINK_SHARE: f64 = 0.02;
/// Likewise that only the weakest member of each family does.
pub const WEAKEST_MEMBER_SHARE: f64 = 0.005;
/// Likewise a weighted sum of the scores, where the template all but ignores a metric.
pub const RESCALED_SHARE: f64 = 0.3;
/// A template all but ignores a metric that moves its objectives by less than this share of what another does.
pub const IGNORED: f64 = 1e-3;

// Long lists of answers

/// With more answers than this, Z3's MaxSMT does not finish, and the sampler's best fit stands.
pub const MOST_ANSWERS_FOR_MAX_SMT: usize = 300;
/// A CLIA objective explains every answer only if that takes at most this many splits,
pub const MOST_EXACT_SPLITS: usize = 6;
/// and there are this many answers for each, or else it keeps every metric's direction.
pub const ANSWERS_PER_SPLIT: usize = 15;
/// The answers insist on turning a metric round when that raises their log-likelihood by this much.
pub const INSISTENCE: f64 = 4.0;

// CLIA's splits

/// Keeps the regression finite when the answers can be separated.
pub const RIDGE: f64 = 2e-5;
/// How much a jump is played down next to a bend.
pub const JUMP: f64 = 0.1;
/// Places that are tried on each metric of each leaf.
pub const SPLIT_PLACES: usize = 12;

// CLIA's guards

/// With more answers than this Z3 does not find guards in time.
pub const MOST_ANSWERS_FOR_GUARDS: usize = 40;
/// For one shape of guards: about half a second.
pub const GUARD_RLIMIT: u32 = 2_000_000;
