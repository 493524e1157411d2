//! The constants that tune the optimisers, each with its reason. None can make a result wrong.
//!
//! An `rlimit` counts Z3's own steps, so unlike a time limit it cuts at the same point on every run.

use std::time::Duration;

use crate::base::budget::{MILLISECOND, SECOND, Work};

/// A quantity that falls geometrically over an annealing run.
pub struct Cooling {
    pub first: f64,
    pub last: f64,
}

impl Cooling {
    pub fn at(&self, progress: f64) -> f64 {
        self.first * libm::pow(self.last / self.first, progress)
    }
}

// How work is spent

/// Z3 has the first try at every problem, with this much work.
pub const Z3_TRY: Work = 100 * MILLISECOND;
/// For finding one design, as `learn` does before a question and `solve` does before it turns to the proof.
pub const SEARCH_WORK: Work = SECOND;
/// For a proof when no time limit says how long to go on.
pub const FULL_WORK: Work = 21 * SECOND;
/// Each round of a proof is this many times as long as the last.
pub const GROWTH: Work = 4;
/// HiGHS's searches within its search cannot be counted or stopped. It may make them only in a round with the work of this many relaxations.
pub const LONG_BRANCHING: Work = 100;
/// A round has stalled if it leaves this share of the gap.
pub const STALLED: f64 = 0.9;
/// A finished tree that leaves at most this share of the value as a gap has done all that can be done.
pub const SMALL_GAP: f64 = 1e-4;
/// For a tree that only has to certify what is all but known.
pub const SHORT_TREE: Work = 250 * MILLISECOND;
/// A tree gets this many visits to its leaves whatever they cost, since a ray or a contradiction at the root takes a few.
pub const LEAST_VISITS: usize = 8;
/// What encoding a program costs, for each of its entries.
pub const ENCODING: Work = 4;
/// What a node of a tree costs, however small the program.
pub const NODE: Work = 50;

// Logarithms

/// Where the first tangents touch, as multiples of a guess at the argument.
pub const KNOTS_AROUND: [f64; 7] = [0.3, 0.7, 0.9, 0.98, 1.02, 1.1, 1.5];
/// The digits of their slopes. Exact solving slows down with longer numbers.
pub const KNOT_DIGITS: usize = 3;

// Z3 Optimize on a whole formula

/// How far a logarithm's stand-in may be from the truth at a finished optimum.
pub const LOG_TOLERANCE: f64 = 2e-5;
/// Rounds of refining logarithms, or of closing in on an optimum that is not attained.
pub const OMT_ROUNDS: usize = 200;
/// The same when a good model will do. Each round of chords costs more than the last.
pub const HASTY_OMT_ROUNDS: usize = 3;

// Linear programs

/// About how many queries Z3 alone needs to settle the tangents to logarithms.
pub const QUERIES_FOR_LOGARITHMS: Work = 10;
/// A row is wide, for Z3's price, from this many entries on.
pub const WIDE_ROW: usize = 50;
/// How many of a hint's least certain choices are undone in each attempt before the hint is dropped.
pub const WIDENINGS: [usize; 4] = [0, 16, 256, 4096];
/// From this many columns on, Z3 alone is slow enough to mention.
pub const SLOW_WITHOUT_HINTS: usize = 1500;
/// Rounds of tangents. Each about quarters the error, once the optimum's size is known.
pub const TANGENT_ROUNDS: usize = 80;

// Faces of a linear program

/// Equations this short are substituted away first, which Z3 would do far more slowly.
pub const SHORT_EQUATION: usize = 8;
/// Z3 takes no time over this many equations, so they are left to it.
pub const FEW_EQUATIONS: usize = 12;
/// How often rows that were left out may turn out to matter before all are put in.
pub const LAZY_ROUNDS: usize = 8;

// Integers and branches

/// A dive aims to finish in this many steps.
pub const DIVE_STEPS: usize = 12;
/// One change is followed up for as long as it takes to read the program this often.
pub const PROPAGATION_PASSES: usize = 6;
/// A real column's range is narrowed only by this share or more, or ranges would creep for ever.
pub const WORTH_NARROWING: f64 = 0.1;
/// Rounding may account for this share of a row's size.
pub const PROPAGATION_TOLERANCE: f64 = 1e-9;
/// A tree stops growing when its leaves hold this many multipliers: about 20 MB.
pub const MOST_MULTIPLIERS: usize = 1_000_000;
/// A column is whole if it is this near to an integer, and two values tie if they are this near in proportion.
pub const INTEGRALITY: f64 = 1e-7;
/// The margins that strict comparisons are given in turn, when a solution lies on their edge.
pub const MARGINS: [f64; 3] = [1e-5, 1e-12, 1e-30];
/// The margin that they have in floating point.
pub const FLOAT_MARGIN: f64 = 1e-2;
/// A long search reports after this long, and then each time that it has taken twice as long.
pub const FIRST_REPORT: Duration = Duration::from_secs(3);

// Conflicts

/// For singling out the instances that clash, which only adds detail. No count would stop Z3 in time on uneven coefficients.
pub const CONFLICT_DETAIL_TIME: Duration = Duration::from_secs(2);
/// The most instances that are worth listing.
pub const CONFLICT_DETAILS: usize = 40;

// Link weights

/// Annealing work per link and node for a first look: a tenth of a second on Abilene.
pub const FIRST_LOOK: u64 = 400_000;
/// Annealing work when no time limit says how long to go on: several seconds.
pub const FULL_SEARCH: u64 = 8_000_000_000;
/// Z3 can finish the whole problem up to about this many nodes times links, summed over routings.
pub const WHOLE_ROUTING_SIZE: usize = 480;
/// For the whole problem when there is no time limit: about a minute.
pub const WHOLE_ROUTING_RLIMIT: u32 = 400_000_000;
/// Neighbourhoods that Z3 searches in a row when nothing hints and there is no time limit.
pub const UNHINTED_STEPS: usize = 60;
/// Z3 also needs at most this many links, summed over the destinations and failures of requirements on paths.
pub const WHOLE_PATHS_SIZE: usize = 4000;
/// Z3 searches around a hint up to this many nodes times links, summed over routings. Past it the hint is only replayed.
pub const NEIGHBOURHOOD_SIZE: usize = 200_000;

// Requirements on paths

/// How often cases and ways are guessed before annealing takes over.
pub const PATH_GUESSES: usize = 80;
/// How often walks are added for one set of guesses. Some tens are usual.
pub const WALK_ROUNDS: usize = 400;
/// What missing a requirement by 1 costs, beside changing a weight by 1.
pub const MISS_PRICE: u32 = 10_000;
/// Differences in a sum of weights below this are floating point's.
pub const PATH_TOLERANCE: f64 = 1e-5;

// Annealing

/// A move meets this many routings first, and four times as many at each later stage.
pub const FIRST_ROUTINGS: usize = 4;
/// The share that is followed up of the moves which change nothing under those first routings.
pub const IDLE_MOVES: f64 = 0.15;
/// The share of the moves that are made beside a crowded link.
pub const AIMED_MOVES: f64 = 0.6;
/// The heat falls, and the routings are ranked afresh, after each such share of a run.
pub const COOLING_STEP: f64 = 0.004;
/// Work per link and node for taking changes back.
pub const CHANGE_WORK: u64 = 400_000;
/// How readily a change is added on the way to fewer, in changes.
pub const CHANGE_HEAT: Cooling = Cooling { first: 0.3, last: 0.08 };
/// What the logarithm of a change's size counts for, beside the change itself.
pub const CHANGE_SIZE: f64 = 0.2;
/// Weights stay below this unless they start above it. Small ones make ties, and so splits, likely.
pub const SMALL_WEIGHT: f64 = 40.0;
/// A fall in the smooth objective of this share of its scale is accepted about a third of the time.
pub const HEAT: Cooling = Cooling { first: 2.4e-4, last: 8e-6 };
/// The objective's scale, in sizeable single moves.
pub const MOVES_PER_SCALE: f64 = 20.0;
/// Values within about this share of a wide `max` count toward its smooth form.
pub const SOFTNESS: Cooling = Cooling { first: 0.06, last: 0.01 };
/// The least that a violated assertion costs, in units of the objective's scale.
pub const PENALTY: f64 = 0.05;

// The way from today's weights

/// Searches keep to this many times today's largest weight, unless they start above it.
pub const TODAYS_SCALE: f64 = 10.0;
/// What a link with two weights counts for, in changes, if it has one today. Above 1, a second change is worth it.
pub const ASYMMETRY: f64 = 1.2;
/// What a change costs a search that keeps near today's weights, in units of its heat.
pub const CHANGE_PRICE: f64 = 2.0;
/// In such a search, the share of the moves that take a change back, and of those that set both directions of a link.
pub const RETURNING_MOVES: f64 = 0.1;
pub const PAIRED_MOVES: f64 = 0.3;
/// A design is clearly better by this share of its value, or of its gain over today's if that is less.
pub const CLEARLY: f64 = 0.01;
/// How many short searches may look for a design with a safe plan, if the best has none.
pub const RETREATS: usize = 6;
/// Orders of changes that are tried for a safe one, and then for one with fewer loops.
pub const ORDERS: usize = 40;
pub const LOOP_FREE_ORDERS: usize = 4;
/// In the router's own units: some seconds for a plan, and a third of that to ask whether a safe one is found.
pub const PLAN_WORK: u64 = 100_000_000;
pub const SAFETY_WORK: u64 = PLAN_WORK / 3;
/// Steps aside that are tried for each link, when every change that is due would be unsafe.
pub const DETOURS: usize = 30;
/// A step that may loop is tried as two, by way of this many weights in between.
pub const HALFWAY_WEIGHTS: u64 = 16;

// The flow bound

/// Rounds of column generation.
pub const PRICING_ROUNDS: usize = 150;
/// Routings are priced while their nodes times links add up to less than this.
pub const PRICED_SIZE: usize = 30_000;
/// For each routing that is priced, this many get a rough bound of their own, from this many rounds.
pub const SIZED_UP: usize = 16;
pub const SIZING_ROUNDS: usize = 20;
/// What overloading a link by all the traffic would cost, next to the objective's size.
pub const OVERLOAD_COST: f64 = 1e4;
/// How often that is raised a thousandfold, where the objective charges more.
pub const OVERLOAD_RAISES: usize = 4;
