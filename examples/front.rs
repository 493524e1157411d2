//! Lists every Pareto-optimal choice of a vendor, from a sketch and a table, and checks the proof.

use compsynth::{DataTable, Saved, Sketch, SketchInputs, SolverOptions};

const SKETCH: &str = "
    set vendors;
    param real price[vendors];
    param real delay[vendors];
    vendors pick = ??;
    minimize cost = price[pick];
    minimize wait = delay[pick];";

const VENDORS: &str = "vendor,price,delay\nAlder,90,48\nBirch,140,31\nCedar,150,35\nDogwood,210,12\n";

fn main() -> compsynth::Result<()> {
    let mut inputs = SketchInputs::default();
    inputs.data.push(DataTable::from_csv("vendors", VENDORS));
    let sketch = Sketch::compile_with("choice", SKETCH, inputs)?;

    let front = sketch.front(None, &SolverOptions::default())?;
    for design in front.designs() {
        println!("{}", design.members("pick").unwrap_or_default().concat());
    }
    // Birch is both cheaper and quicker than Cedar.
    assert!(front.is_complete() && front.designs().len() == 3);
    assert!(Saved::from_json(&front.to_json())?.verify().complete);
    Ok(())
}
