//! Learns how to trade throughput against latency on a small network, from a teacher who only compares.

use compsynth::{Answer, LearnOptions, Learner, NetworkBuilder, NetworkOptions, Saved, Sketch};

fn main() -> compsynth::Result<()> {
    let mut network = NetworkBuilder::new();
    network.link("Basel", "Bern").capacity(10.0).latency(1.0);
    network.link("Basel", "Zürich").capacity(10.0).latency(2.0);
    network.link("Zürich", "Bern").capacity(10.0).latency(3.0);
    network.demand("Basel", "Bern", 18.0);
    let sketch = Sketch::load("mcf", Some(network.build(&NetworkOptions::default())?), &[])?;

    // A person would answer here. This teacher minds the long way round.
    let liking = |metrics: Vec<f64>| metrics[0] - 0.5 * metrics[1];
    let mut learner = Learner::new(&sketch, &LearnOptions::default())?;
    while let Some(query) = learner.next_query()? {
        learner.answer(if liking(query.a()) > liking(query.b()) { Answer::A } else { Answer::B })?;
    }

    let learned = learner.finish();
    println!("objective: {}", learned.objective());
    print!("{}", sketch.table(learned.design(), "bw")?.to_csv());
    assert!(Saved::from_json(&learned.to_json())?.verify().verified);
    Ok(())
}
