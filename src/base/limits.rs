//! Sizes past which input is refused. docs/formats.md lists them, and `python -m bench limits` reaches each in 4 GB.

pub const FILE_BYTES: u64 = 512 << 20;
/// For a topology that is parsed into a tree, which takes many times the memory of its text.
pub const MARKUP_BYTES: usize = 128 << 20;
/// In one table.
pub const CELLS: usize = 20_000_000;
pub const SKETCH_BYTES: usize = 4 << 20;
pub const NESTING: usize = 200;
pub const NODES: usize = 10_000;
pub const LINKS: usize = 200_000;
pub const FLOWS: usize = 2_000_000;
/// Flows times traffic matrices.
pub const DEMANDS: usize = 10_000_000;
pub const MATRICES: usize = 20_000;
pub const TUNNELS_PER_FLOW: usize = 64;
pub const CLASSES: usize = 1000;
/// Of one array, range or aggregate.
pub const ELEMENTS: usize = 5_000_000;
pub const NUMBER_BITS: usize = 1 << 16;
/// Keeps sums and products of a network's numbers far from the ends of `f64`.
pub const QUANTITY: f64 = 1e18;

/// How large a sketch may be once it is unrolled.
#[derive(Debug, Clone, Copy)]
pub struct SketchLimits {
    pub holes: usize,
    pub terms: usize,
    pub assertions: usize,
    /// In all the assertions together.
    pub coefficients: usize,
    /// Loop turns and calls.
    pub steps: usize,
}

impl SketchLimits {
    /// A sketch over a large network is large with good reason. So is one that an earlier release took.
    pub fn new(links: usize, tunnels: usize, is_from_earlier_release: bool) -> Self {
        let scale = if is_from_earlier_release { 5 } else { (1 + tunnels / 25_000).min(5) };
        let size = tunnels.saturating_mul(links);
        Self {
            holes: 1_000_000 * scale,
            terms: 4_000_000 * scale,
            assertions: 1_000_000 * scale,
            coefficients: 5_000_000 * scale + size.min(100_000_000),
            steps: 30_000_000 + 10 * size.min(90_000_000),
        }
    }
}
