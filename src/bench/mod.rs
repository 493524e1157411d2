//! `make bench`: our times beside the direct Z3 encoding, floating-point HiGHS, and the paper's pool.

mod earlier;
mod fitting;
mod integers;
mod measure;
mod mistakes;
mod routing;
mod tunnels;

use crate::base::error::Result;
pub use measure::Args;

pub fn run(args: &Args) -> Result<()> {
    if args.networks.is_none() || args.cases.is_none() {
        println!("The rows that need a folder of networks or of cases are left out unless it is named.");
    }
    tunnels::run(args)?;
    integers::run(args)?;
    routing::run(args)?;
    earlier::run(args)?;
    mistakes::run(args)?;
    fitting::run(args)
}
