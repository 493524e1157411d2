//! The constants that tune the learner, each with its reason.

use crate::base::budget::{SECOND, Work};

// Every strategy

/// Two designs look alike unless some metric differs by this share of its range.
pub const VISIBLE_SHARE_OF_RANGE: f64 = 0.002;
/// That metric must also differ by this share of its value.
pub const VISIBLE_SHARE_OF_VALUE: f64 = 0.005;
/// A large constant offset must not hide a metric's whole range.
pub const MOST_RANGES_IN_A_VALUE: f64 = 20.0;
/// `more` counts as an answer in favour of a step of this share of the metric's range.
pub const LEANING_STEP: f64 = 0.02;
/// The step that is then proposed, if the strategy has none of its own.
pub const NUDGE_STEP: f64 = 0.1;

// Voting

/// The paper repeats generate-more until a timeout. A count of batches keeps runs repeatable.
pub const GENERATE_BATCHES: usize = 3;
/// New candidates before each question, however many are left.
pub const SMALLEST_BATCH: usize = 4;
/// Draws among which one that prefers a given design is sought.
pub const CANDIDATE_DRAWS: usize = 200;
/// A gain below this share of the objective's scale is rounding.
pub const NO_GAIN: f64 = 1e-6;
/// Designs this close, as a share of each metric's range, are one candidate while any other is left.
/// A pool runs out of designs to Compare. Without this a continuum would not, and nothing would be proposed.
pub const SAME_CANDIDATE: f64 = 0.01;

// Expected gain

/// The particles of a hypothesis that is all but certain, and of one that is all but ruled out.
pub const PARTICLES: [usize; 2] = [600, 100];
/// They are drawn in this many runs of the sampler, which can go side by side.
pub const CHAINS: usize = 2;
/// Hypotheses less likely than this get no candidates of their own.
pub const UNLIKELY: f64 = 1e-3;
/// Up to the first of these counts of answers a wider taste has `EARLY_SHARE` of its weight, and from the second all of it.
pub const WIDENING_ANSWERS: [usize; 2] = [3, 6];
/// With its full weight from the start, it would draw the first questions away from where the template's teachers are.
pub const EARLY_SHARE: f64 = 0.05;
/// How likely it is taken to be, in the first question, that earlier answers no longer hold at all.
pub const CHANGED_TASTE: f64 = 0.02;
/// Earlier answers soon have given all they can, so they fade over this many new ones.
pub const FADING_ANSWERS: usize = 2;
/// Each new answer leaves them this share of their weight. With all of it, a changed taste would be followed in tiny steps.
pub const FADED_SHARE: f64 = 0.002;
/// How many objectives that fit the earlier answers are maximized before the first question.
pub const INFORMED_OBJECTIVES: usize = 6;
/// A design is in an unseen part of the front if it is this share of a range from every one that was shown.
pub const UNSEEN: f64 = 0.08;
/// Objectives that Improve is asked about before each question.
pub const NEW_OBJECTIVES: usize = 6;
/// Designs against which SynObj is asked how badly the running best could fare.
pub const RIVALS: usize = 2;
/// Designs that are sought at a time when one of them is to be shown.
pub const FINALISTS: usize = 2;
/// Objectives of each wider taste that choose among the known designs.
pub const WIDER_OBJECTIVES: usize = 4;
/// A wider taste gets one of those for each such share of the belief.
pub const SHARE_FOR_AN_OBJECTIVE: f64 = 0.01;
/// A missed threshold counts as this many ranges of regret, or it would drown all else.
pub const MOST_REGRET: f64 = 1.0;
/// What an answer is worth to a later choice counts for this share of a candidate's promise.
pub const FORESIGHT: f64 = 0.6;
/// It counts only until there are this many answers, those of an earlier run among them.
pub const EXPLORING_ANSWERS: usize = 8;
/// An answer is valued by how it helps to choose among this many candidates.
pub const LATER_CHOICES: usize = 24;
/// A design on the front is asked before a mixture if it promises this share as much.
pub const ON_FRONT: f64 = 0.7;
/// Designs from SynProg before each question.
pub const RANDOM_DESIGNS: usize = 2;
/// If every particle contradicts this many answers that do fit together, the sampler has missed a small region.
pub const LOST: usize = 3;
/// Where only Z3 can meet the template's assertions or find that region, it makes this many particles.
pub const PROJECTED: usize = 48;
/// The best candidates are kept for the next question.
pub const CARRIED: usize = 40;
/// When only doubt speaks for a question, it must promise this much gain.
pub const WORTH_DOUBTING: f64 = 0.002;
/// Candidates that SynObj is asked about when no particle wants any.
pub const LAST_CHANCES: usize = 16;
/// No particle's range counts as less than this share of its scale.
pub const NARROWEST_SPAN: f64 = 0.02;
/// Keeps the root of a regret from magnifying rounding.
pub const SOFTENING: f64 = 1e-5;

// The baselines

/// Random objectives that are tried before concluding that all have the running best as their optimum.
pub const NO_PRUNE_TRIES: usize = 30;
/// Objectives and designs among which objective-first seeks a disagreement.
pub const DISPUTANTS: usize = 8;

// The ensemble

/// Enough that some backup has nearly always dropped any one or two wrong answers.
pub const BACKUPS: usize = 16;
/// How likely a backup is to drop an answer.
pub const DROP_CHANCE: f64 = 0.2;

// The regret bound

/// How often the vertices with most regret get a closer look.
pub const CLOSER_LOOKS: usize = 8;
/// Vertices that get each look.
pub const LOOKED_AT: usize = 2;
/// Vertices whose bounds are worked out again after each look.
pub const RECHECKED: usize = 16;

// The result

/// The last search for something to ask gets this much work, since the run would otherwise end without its result being proved.
pub const SPARE_WORK: Work = 10 * SECOND;
/// The digits of that search's objective among real holes, where rounding must stay well below a visible difference.
pub const OPENNESS_DIGITS: usize = 5;
/// The likely exchange rates are those of this share of the objectives that fit, without the least and the most.
pub const LIKELY_RATES: f64 = 0.8;
