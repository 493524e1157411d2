use std::path::PathBuf;

use super::output::{self, Exit};
use crate::base::error::Error;
use crate::base::error::Result;
use crate::network::export::{Export, ExportFormat};
use crate::picture::plain_text;
use crate::result::saved::Saved;

/// Write any part of a result as a table, or its link weights as router configuration
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("what").required(true),
    after_help = "Example:\n  compsynth solve ospf -t abilene --minimize utilization --json > result.json\n  compsynth export result.json --format frr --router Denver"
)]
pub struct Args {
    /// What `solve`, `learn` or `front` printed with --json
    result: PathBuf,
    /// Which of a front's designs, counted from 1
    #[arg(long, value_name = "N")]
    point: Option<usize>,
    /// Write this hole, metric or `show` as CSV, which --data reads back
    #[arg(long, value_name = "NAME", group = "what", conflicts_with = "router")]
    table: Option<String>,
    /// Write the link weights of a sketch that uses `ecmp`, or with vipr the certificate
    #[arg(long, value_parser = ["frr", "cisco", "junos", "repetita", "csv", "vipr"], group = "what")]
    format: Option<String>,
    /// Only this router's configuration
    #[arg(long, value_name = "NAME")]
    router: Option<String>,
    /// Only what changes, in an order that keeps the peak utilization down and the policy true, with a rollback
    #[arg(long, conflicts_with_all = ["table", "router"])]
    plan: bool,
    /// The plan's rollback alone, ready to paste
    #[arg(long, requires = "plan")]
    rollback: bool,
}

pub fn run(args: &Args, json: bool) -> Result<Exit> {
    let saved = Saved::load(&args.result)?;
    let print = |text: String| {
        output::report(json, &serde_json::json!({ "text": text }), || text.clone()).map(|()| Exit::Result)
    };
    if args.format.as_deref() == Some("vipr") {
        if args.plan {
            return Err(Error::input("--plan needs the format frr, cisco, junos or csv"));
        }
        return print(saved.to_vipr()?);
    }
    let sketch = saved.sketch();
    let design = saved.pick(args.point)?;
    let Some(format) = args.format.as_ref().and_then(|format| clap::ValueEnum::from_str(format, false).ok())
    else {
        return print(sketch.table(&design, args.table.as_deref().unwrap_or_default())?.to_csv());
    };
    if args.plan {
        let plan = sketch.plan(&design, format)?;
        let text = if args.rollback { plan.rollback_text() } else { plan.text() };
        let mut whole = serde_json::json!(plan);
        whole["text"] = text.as_str().into();
        whole["weights"] = sketch.weights(&design)?.into();
        return output::report(json, &whole, || text.clone()).map(|()| Exit::Result);
    }
    let text = sketch.export(&design, format, args.router.as_deref())?;
    let weights = sketch.weights(&design)?;
    output::report(json, &serde_json::json!({ "text": text, "weights": weights }), || text.clone())?;
    if format != ExportFormat::Csv && args.router.is_none() {
        let changes = Export { network: &sketch.problem.network, weights: &weights }.changes();
        eprint!("\n{changes}{}", plain_text::impact(&sketch.problem, &sketch.replay(&design)?));
    }
    Ok(Exit::Result)
}
