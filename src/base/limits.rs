//! Sizes past which input is refused. docs/formats.md lists them for users.

pub const FILE_BYTES: u64 = 512 << 20;
/// In one table.
pub const CELLS: usize = 20_000_000;
pub const SKETCH_BYTES: usize = 4 << 20;
pub const NESTING: usize = 200;
pub const NODES: usize = 10_000;
pub const LINKS: usize = 200_000;
pub const FLOWS: usize = 2_000_000;
/// Flows times traffic matrices.
pub const DEMANDS: usize = 20_000_000;
pub const MATRICES: usize = 20_000;
pub const TUNNELS_PER_FLOW: usize = 64;
pub const CLASSES: usize = 1000;
/// Elements of one array or range, and holes in a sketch.
pub const ELEMENTS: usize = 5_000_000;
pub const TERMS: usize = 20_000_000;
/// Loop iterations and calls while unrolling, beside an allowance that grows with the network.
pub const STEPS: usize = 30_000_000;
/// In all the assertions together, beside an allowance that grows with the network.
pub const COEFFICIENTS: usize = 10_000_000;
pub const NUMBER_BITS: usize = 1 << 16;
/// Keeps sums and products of a network's numbers far from the ends of `f64`.
pub const QUANTITY: f64 = 1e18;
