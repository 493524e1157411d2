//! Answers on disk, one JSON line each, so that a run can resume.
//!
//! Resuming replays the run. Each line also holds its two designs, so that an answer keeps its
//! meaning even if the learner would now ask something else.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::error::{Error, Place, Result};
use crate::base::rational::Exact;
use crate::learn::earlier::EarlierMetric;
use crate::learn::{Learner, Query};
use crate::network::Network;
use crate::preference::{Answer, QueryKind, Steer};
use crate::problem::{Design, Problem};
use crate::sketch::{Sketch, SketchInputs};

pub(super) const FORMAT: &str = "compsynth-journal";
const VERSION: u32 = 1;

/// The first release knew a journal by its sketch's text, and the shipped sketches have gained labels since.
const RELEASED: [&str; 5] = [
    include_str!("released/mcf.sk"),
    include_str!("released/bw.sk"),
    include_str!("released/nf.sk"),
    include_str!("released/ospf.sk"),
    include_str!("released/upgrade.sk"),
];

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u32,
    #[serde(default)]
    sketch: String,
    #[serde(default)]
    network: String,
    /// Of the compiled problem, which comments, labels and `show`s do not change. The first release had none.
    #[serde(default)]
    problem: String,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(super) enum Entry {
    Answer {
        answer: Answer,
        kind: QueryKind,
        a: Vec<Exact>,
        b: Vec<Exact>,
        #[serde(default)]
        seen: Option<Seen>,
    },
    /// With the running best that followed.
    Steer {
        steer: Steer,
        best: Vec<Exact>,
    },
    GoOn {
        questions: usize,
    },
    Undo,
}

/// What a question showed, for a reader who does not have the sketch and network.
#[derive(Serialize, Deserialize)]
pub(super) struct Seen {
    pub metrics: Vec<EarlierMetric>,
    pub points: [Vec<f64>; 2],
}

#[derive(Debug)]
enum Event {
    Answer(Query, Answer),
    Steer(Steer, Arc<Design>),
    GoOn(usize),
    Undo,
}

/// Keeps a run's answers on disk, so that it can resume.
///
/// [`open`](Self::open) it, [`resume`](Self::resume) a new learner from it, and then answer through it.
#[derive(Debug)]
pub struct Journal {
    path: PathBuf,
    file: File,
    /// What the file held when it was opened.
    earlier: Vec<Event>,
}

impl Journal {
    /// Opens or starts the journal. A file that belongs to something else is refused and left as it is.
    pub fn open(path: impl AsRef<Path>, sketch: &Sketch) -> Result<Self> {
        let path = path.as_ref();
        let failed = |cause| Error::io(path, cause);
        let mut file = File::options().read(true).append(true).create(true).open(path).map_err(failed)?;
        if !file.metadata().map_err(failed)?.is_file() {
            return Err(Error::file(path, "a journal must be an ordinary file"));
        }
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::file(path, "another run is using this journal"));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;

        let header = Header {
            format: FORMAT.into(),
            version: VERSION,
            sketch: text_digest(&sketch.source().text, sketch),
            network: digest(&sketch.network().map(Network::without_attributes)),
            problem: problem_digest(&sketch.problem),
        };
        let mut journal = Self { path: path.to_owned(), file, earlier: Vec::new() };
        // Only a line that was still being written can be cut short, and its answer was never acknowledged.
        if line(&header).starts_with(&bytes) {
            journal.file.set_len(0).map_err(failed)?;
            journal.write(&line(&header))?;
            // The file's name must reach the disk too.
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            File::open(folder).and_then(|folder| folder.sync_all()).ok();
            return Ok(journal);
        }
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        check_header(lines.next().unwrap_or_default(), &header, sketch)
            .map_err(|cause| Error::file(path, format!("{cause}; it was left as it is")))?;
        let mut length = bytes.len();
        for (number, text) in (2..).zip(lines).filter(|(_, text)| !text.trim_ascii().is_empty()) {
            let damaged = |cause: String| {
                let place = Place { line: Some(number), ..Place::whole(path.display().to_string()) };
                Error::input(format!("this line is damaged: {cause}")).at(place)
            };
            let design = |holes: Vec<Exact>| {
                sketch
                    .problem
                    .replay(holes.into_iter().map(|hole| hole.0).collect())
                    .map(Arc::new)
                    .map_err(damaged)
            };
            match serde_json::from_slice(text) {
                Ok(Entry::Undo) => journal.earlier.push(Event::Undo),
                Ok(Entry::GoOn { questions }) => journal.earlier.push(Event::GoOn(questions)),
                Ok(Entry::Steer { steer, best }) => journal.earlier.push(Event::Steer(steer, design(best)?)),
                Ok(Entry::Answer { answer, kind, a, b, .. }) => {
                    let query = Query { problem: sketch.problem.clone(), kind, a: design(a)?, b: design(b)? };
                    journal.earlier.push(Event::Answer(query, answer));
                }
                Err(_) if !text.ends_with(b"\n") => {
                    log::warn!(
                        "{}:{number}: this line was cut short, so its question will be asked again",
                        path.display()
                    );
                    length -= text.len();
                }
                Err(cause) => return Err(damaged(cause.to_string())),
            }
        }
        journal.file.set_len(length as u64).map_err(failed)?;
        if !bytes[..length].ends_with(b"\n") {
            journal.write(b"\n")?;
        }
        Ok(journal)
    }

    /// Brings a new learner to where the journal ends.
    pub fn resume(&mut self, learner: &mut Learner) -> Result<()> {
        let mut has_strayed = false;
        for entry in std::mem::take(&mut self.earlier) {
            let asked = learner.next_query()?;
            match entry {
                Event::Undo => _ = learner.undo(),
                Event::GoOn(questions) => learner.go_on(questions),
                Event::Steer(steer, best) => {
                    learner.steer(&steer)?;
                    learner.impose_steered_best(best);
                }
                Event::Answer(query, answer) => {
                    if asked.as_ref() != Some(&query) {
                        has_strayed |= asked.is_some();
                        learner.impose(query)?;
                    }
                    learner.answer(answer)?;
                }
            }
        }
        if learner.answered() > 0 {
            let strayed = if has_strayed { ", which were given under other settings" } else { "" };
            log::warn!(
                "{}: resumed after {}{strayed}",
                self.path.display(),
                crate::base::text::count(learner.answered(), "answer")
            );
        }
        Ok(())
    }

    /// Answers the learner's open question, once the answer is on the disk.
    pub fn answer(&mut self, learner: &mut Learner, answer: Answer) -> Result<()> {
        if let Some(query) = learner.open_query() {
            self.record(learner, query, answer)?;
        }
        learner.answer(answer)
    }

    /// Takes back the last answer, here and in the learner. It is false if there is none.
    pub fn undo(&mut self, learner: &mut Learner) -> Result<bool> {
        if learner.answered() > 0 {
            self.record_undo()?;
        }
        Ok(learner.undo())
    }

    /// Steers the learner, and records it if it is taken.
    pub fn steer(&mut self, learner: &mut Learner, steer: &Steer) -> Result<()> {
        learner.steer(steer)?;
        self.record_steer(learner, steer)
    }

    /// Raises the learner's limit on questions, here too.
    pub fn go_on(&mut self, learner: &mut Learner, questions: usize) -> Result<()> {
        learner.go_on(questions);
        self.write(&line(&Entry::GoOn { questions }))
    }

    pub(super) fn record(&mut self, learner: &Learner, query: &Query, answer: Answer) -> Result<()> {
        let metrics = EarlierMetric::all(&query.problem, learner.ranges());
        let seen = Some(Seen { metrics, points: [query.a(), query.b()] });
        self.write(&line(&Entry::Answer {
            answer,
            kind: query.kind,
            a: holes(&query.a),
            b: holes(&query.b),
            seen,
        }))
    }

    pub(super) fn record_steer(&mut self, learner: &Learner, steer: &Steer) -> Result<()> {
        self.write(&line(&Entry::Steer { steer: steer.clone(), best: holes(learner.running_best()) }))
    }

    pub(super) fn record_undo(&mut self) -> Result<()> {
        self.write(&line(&Entry::Undo))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file
            .write_all(bytes)
            .and_then(|()| self.file.sync_data())
            .map_err(|cause| Error::io(&self.path, cause))
    }
}

fn holes(design: &Design) -> Vec<Exact> {
    design.holes().iter().cloned().map(Exact).collect()
}

fn check_header(text: &[u8], expected: &Header, sketch: &Sketch) -> Result<(), String> {
    match serde_json::from_slice::<Header>(text) {
        Ok(found) if found.format != FORMAT => Err("is not a journal".into()),
        Ok(found) if found.version != VERSION => {
            Err(format!("has format version {}, and this release reads version {VERSION}", found.version))
        }
        Ok(found) if found.network == expected.network && found.problem == expected.problem => Ok(()),
        Ok(found) if found.sketch != expected.sketch && !is_as_released(&found, sketch) => {
            Err("is the journal of a different sketch, or of other values of its params".into())
        }
        Ok(found) if found.network != expected.network => {
            Err("is the journal of a different network, or of other demands or tunnels".into())
        }
        Ok(_) => Ok(()),
        Err(_) => Err("is not a journal".into()),
    }
}

/// Whether the journal was made with a shipped sketch's first text, and that poses the same problem.
fn is_as_released(found: &Header, sketch: &Sketch) -> bool {
    let Some(text) = RELEASED.iter().find(|text| text_digest(text, sketch) == found.sketch) else {
        return false;
    };
    let inputs = SketchInputs {
        network: sketch.network().cloned(),
        params: sketch.settings().clone(),
        ..SketchInputs::default()
    };
    Sketch::compile_with("the sketch", text, inputs)
        .is_ok_and(|then| problem_digest(&then.problem) == problem_digest(&sketch.problem))
}

fn text_digest(text: &str, sketch: &Sketch) -> String {
    if sketch.data().is_empty() {
        digest(&(text, sketch.settings()))
    } else {
        digest(&(text, sketch.settings(), sketch.data()))
    }
}

fn problem_digest(problem: &Problem) -> String {
    let mut hasher = Sha256::new();
    for (_, term) in problem.formula.terms.iter() {
        hasher.update(format!("{term:?}"));
    }
    let metrics: Vec<_> = problem.metrics.iter().map(|metric| (metric.term, metric.sense)).collect();
    hasher.update(format!("{:?}", (&problem.formula.holes, problem.conditions(), metrics)));
    digest(&hasher.finalize().to_vec())
}

fn line(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec(value).expect("the journal's types are plain data");
    bytes.push(b'\n');
    bytes
}

pub fn digest(value: &impl Serialize) -> String {
    Sha256::digest(line(value)).iter().map(|byte| format!("{byte:02x}")).collect()
}
