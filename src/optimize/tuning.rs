//! The constants that tune the optimisers, each with its reason. None can make a result wrong.
//!
//! An `rlimit` counts Z3's own steps, so unlike a time limit it cuts at the same point on every run.

use std::time::Duration;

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

// Z3 Optimize on a whole formula

/// How far a logarithm's stand-in may be from the truth at a finished optimum.
pub const LOG_TOLERANCE: f64 = 2e-5;
/// Rounds of refining logarithms, or of closing in on an optimum that is not attained.
pub const OMT_ROUNDS: usize = 200;
/// The same when a good model will do. Each round of chords costs more than the last.
pub const HASTY_OMT_ROUNDS: usize = 3;

// Linear programs

/// Z3 takes a program whole up to this much `z3_work`: about a tenth of a second.
pub const Z3_ALONE_WORK: usize = 10_000;
/// About how many queries Z3 alone needs to settle the tangents to logarithms.
pub const QUERIES_FOR_LOGARITHMS: usize = 10;
/// How many of a hint's least certain choices are undone in each attempt before the hint is dropped.
pub const WIDENINGS: [usize; 4] = [0, 16, 256, 4096];
/// After a stop, how long a hint that is already in hand may take to become a design.
pub const HINT_GRACE: Duration = Duration::from_millis(1500);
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

/// Z3 is handed the whole problem while its entries times its whole columns are at most this.
pub const Z3_FIRST_SIZE: usize = 12_000;
/// For that query: about a fifth of a second.
pub const Z3_FIRST_RLIMIT: u32 = 1_000_000;
/// For Z3's own proof where no tree was finished: some seconds.
pub const Z3_PROOF_RLIMIT: u32 = 20_000_000;
/// That is tried up to this size.
pub const Z3_PROOF_SIZE: usize = 400_000;
/// Up to this size HiGHS's own search is quick, and past it a dive is quicker.
pub const BRANCHING_SIZE: usize = 250_000;
/// From this size on, one design takes a large part of a second.
pub const SLOW_SIZE: usize = 100_000;
/// Nodes of HiGHS's search when it should be quick, and when it may take long.
pub const HIGHS_NODES: [usize; 2] = [200, 2000];
/// A dive aims to finish in about this many linear programs.
pub const DIVE_STEPS: usize = 24;
/// A dive's neighbourhood frees this many whole columns beside those that it rounded.
pub const LOOSENED_COLUMNS: usize = 60;
/// It is searched if all of those are at most one in this many,
pub const NEIGHBOURHOOD_PARTS: usize = 10;
/// and with this many nodes.
pub const NEIGHBOURHOOD_NODES: usize = 50;
/// Probing stops after reading this many entries: some hundredths of a second.
pub const PROBING_WORK: usize = 6_000_000;
/// More implications than this would slow the relaxation more than they tighten it.
pub const MOST_IMPLIED: usize = 400;
/// Thinning is tried on up to this many columns,
pub const THINNED_COLUMNS: usize = 500;
/// and reads this many entries: about a tenth of a second.
pub const THINNING_WORK: usize = 20_000_000;
/// One change is followed up for as long as it takes to read the program this often.
pub const PROPAGATION_PASSES: usize = 6;
/// A real column's range is narrowed only by this share or more, or ranges would creep for ever.
pub const WORTH_NARROWING: f64 = 0.1;
/// Rounding may account for this share of a row's size.
pub const PROPAGATION_TOLERANCE: f64 = 1e-9;
/// A tree's work is its nodes times the program's entries. This much is tried first: about a second.
pub const FIRST_TREE_WORK: usize = 4_000_000;
/// And this much when no time limit says how long to go on.
pub const FULL_TREE_WORK: usize = 60_000_000;
/// Without HiGHS, only a program with at most this many entries gets a tree.
pub const TREE_ALONE_ENTRIES: usize = 600;
/// A program counts as having at least this many entries, since no node is free.
pub const LEAST_NODE_WORK: usize = 1000;
/// A node that Z3 must solve counts as this many.
pub const EXACT_NODE: usize = 10;
/// A tree stops growing when its leaves hold this many multipliers: about 20 MB.
pub const MOST_MULTIPLIERS: usize = 1_000_000;
/// A column is whole if it is this near to an integer, and two values tie if they are this near in proportion.
pub const INTEGRALITY: f64 = 1e-7;
/// The margins that strict comparisons are given in turn, when a solution lies on their edge.
pub const MARGINS: [f64; 3] = [1e-5, 1e-12, 1e-30];
/// The margin that they have in floating point.
pub const FLOAT_MARGIN: f64 = 1e-2;
/// Each logarithm starts with this many tangents, each touching at this share of the one before.
pub const FIRST_TANGENTS: (i32, f64) = (24, 0.6);
/// A long search reports after this long, and then each time that it has taken twice as long.
pub const FIRST_REPORT: Duration = Duration::from_secs(3);
/// Ties between optima are broken in problems of up to this many terms.
pub const TIE_BREAKING_TERMS: usize = 60_000;

// Conflicts

/// For singling out the instances that clash, which only adds detail.
pub const CONFLICT_DETAIL_RLIMIT: u32 = 5_000_000;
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

/// It can also take this many links, summed over the destinations and failures of requirements on paths.
pub const WHOLE_PATHS_SIZE: usize = 4000;
/// Z3 searches around a hint up to this many nodes times links, summed over routings. Past it the hint is only replayed.
pub const NEIGHBOURHOOD_SIZE: usize = 200_000;
/// After a stop, how long the best weights may take to become a design.
pub const REALISING_GRACE: Duration = Duration::from_millis(700);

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

// The flow bound

/// Rounds of column generation.
pub const PRICING_ROUNDS: usize = 150;
/// Routings are priced while their nodes times links add up to less than this.
pub const PRICED_SIZE: usize = 30_000;
/// What overloading a link by all the traffic would cost, next to the objective's size.
pub const OVERLOAD_COST: f64 = 1e4;
/// How often that is raised a thousandfold, where the objective charges more.
pub const OVERLOAD_RAISES: usize = 4;
