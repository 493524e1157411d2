use std::path::PathBuf;

use super::keeping::Keeping;
use super::options::{Inputs, SolverArgs};
use super::output::{self, Exit};
use super::progress::Progress;
use crate::api::{EarlierAnswers, LearnOptions, Learner, Query};
use crate::base::error::{Error, Result};
use crate::base::rational::{RatExt, show_digits};
use crate::base::table::{inert, write_aligned, write_csv};
use crate::base::text::{check_writable, count, write_whole};
use crate::network::export::ExportFormat;
use crate::picture::comparison::set_aside_notice;
use crate::picture::page::Pages;
use crate::preference::{Recovery, Strategy};
use crate::result::design::{Named, leaves, read_exact};
use crate::result::learned::{Learned, Stop, question_number};
use crate::teacher::journal::Journal;
use crate::teacher::oracle::Oracle;
use crate::teacher::subprocess::Subprocess;
use crate::teacher::terminal::Terminal;
use crate::teacher::web::{Download, Web};
use crate::teacher::{Reply, Teacher, teach};

/// Answer questions, and get a near-optimal design and the objective behind it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  compsynth learn mcf -t abilene\n  compsynth learn bw -t abilene --web --journal answers.jsonl"
)]
pub struct Args {
    /// A sketch file, or a shipped sketch: mcf, bw, nf, ospf
    sketch: PathBuf,
    /// Answer by this expression over the metrics, in place of a person; larger is better
    #[arg(long, value_name = "EXPR", group = "teacher", allow_hyphen_values = true)]
    oracle: Option<String>,
    /// The oracle misjudges by this percentage of the distance from an average design to the best
    #[arg(long, value_name = "P", requires = "oracle")]
    noise: Option<f64>,
    /// Let this command answer: it reads a JSON line per question and writes a, b, tie, stop or steering
    #[arg(long, value_name = "CMD", group = "teacher")]
    teacher_cmd: Option<String>,
    /// Answer on a page in your browser
    #[arg(long, group = "teacher")]
    web: bool,
    /// The page's port on 127.0.0.1 [default: any free one]
    #[arg(long, requires = "web")]
    port: Option<u16>,
    /// The most questions to ask
    #[arg(long, value_name = "N", default_value_t = LearnOptions::default().queries)]
    queries: usize,
    /// Fixes every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How each question is chosen
    #[arg(long, value_name = "S", value_enum, default_value_t)]
    strategy: Strategy,
    /// For voting, how many candidate designs generate-more aims for
    #[arg(long, value_name = "N", default_value_t = LearnOptions::default().thresh)]
    thresh: usize,
    /// One of the sketch's templates, or two-segment, linear, log or clia [default: the sketch's first]
    #[arg(long, value_name = "T")]
    template: Option<String>,
    /// What is done when the answers contradict each other
    #[arg(long, value_enum, default_value_t)]
    recovery: Recovery,
    /// Stop once the regret bound is at most this share of the objective's range
    #[arg(long, value_name = "X")]
    until_regret: Option<f64>,
    /// Only designs that meet this condition, as in 'fairness >= 0.3'; may be repeated
    #[arg(long, value_name = "CLAIM", allow_hyphen_values = true)]
    need: Vec<String>,
    /// Start from the taste in an earlier result or journal, whose network or traffic may differ
    #[arg(long, value_name = "FILE")]
    answers_from: Option<PathBuf>,
    /// Save each answer here as it is given, and resume from it if it exists [default: for a person, a new file in ~/.local/state/compsynth]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Work out the next question for each answer while the teacher thinks [default: on, and off for --oracle]
    #[arg(long, value_parser = ["on", "off"])]
    think_ahead: Option<String>,
    /// Also write the result as one page with pictures
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    solver: SolverArgs,
}

impl Args {
    /// It starts the clock of the time limit.
    fn options(&self) -> LearnOptions {
        let &Self { queries, seed, strategy, thresh, recovery, until_regret, .. } = self;
        let (needs, template, solver) = (self.need.clone(), self.template.clone(), self.solver.start());
        LearnOptions {
            queries,
            seed,
            strategy,
            thresh,
            template,
            recovery,
            until_regret,
            needs,
            answers_from: None,
            solver,
        }
    }
}

/// Shows progress whenever the teacher is the one who waits.
struct Waited<'a> {
    teacher: &'a mut dyn Teacher,
    progress: Option<Progress>,
    takes_time: bool,
}

impl Teacher for Waited<'_> {
    fn ask(&mut self, learner: &Learner, query: &Query) -> Result<Reply> {
        self.progress = None;
        let reply = self.teacher.ask(learner, query);
        self.progress = Some(Progress::start("working out what comes next", None));
        reply
    }

    fn takes_time(&self) -> bool {
        self.takes_time
    }

    fn refused(&mut self, cause: &Error) {
        self.progress = None;
        self.teacher.refused(cause);
    }
}

pub fn run(args: &Args, json: bool) -> Result<Exit> {
    if args.noise.is_some_and(|noise| !(0.0..=1000.0).contains(&noise)) {
        return Err(Error::input("--noise is a percentage, from 0 to 1000"));
    }
    args.report.as_deref().map(check_writable).transpose()?;
    let mut options = args.options();
    let progress = Progress::start("finding the metrics' ranges and a first question", None);
    let sketch = args.inputs.compile(&args.sketch, &options.solver)?;
    options.answers_from =
        args.answers_from.as_ref().map(|path| EarlierAnswers::load(path, Some(&sketch))).transpose()?;
    let oracle = args
        .oracle
        .as_ref()
        .map(|text| Oracle::typed("--oracle", text, args.noise, &sketch, &options))
        .transpose()?;
    let is_a_person = args.oracle.is_none() && args.teacher_cmd.is_none();
    let keeping = is_a_person.then(|| Keeping::start(&args.sketch, args.journal.as_deref())).transpose()?;
    let journal_path = keeping.as_ref().map(|keeping| &keeping.journal).or(args.journal.as_ref());
    let mut journal = journal_path.map(|path| Journal::open(path, &sketch)).transpose()?;
    let mut web = args.web.then(|| Web::start(args.port.unwrap_or(0), Pages::new(&sketch))).transpose()?;

    let mut learner = Learner::new(&sketch, &options)?;
    journal.as_mut().map(|journal| journal.resume(&mut learner)).transpose()?;
    let mut own: Box<dyn Teacher>;
    let teacher: &mut dyn Teacher = if let Some(web) = &mut web {
        eprintln!("{}Answer in your browser at {}", super::progress::clear_line(), web.address());
        web
    } else {
        own = match (oracle, &args.teacher_cmd) {
            (Some(oracle), _) => Box::new(oracle.in_ranges(learner.ranges())),
            (None, Some(command)) => Box::new(Subprocess::start(command)?),
            (None, None) => Box::new(Terminal::new()),
        };
        &mut *own
    };
    let mut waited = Waited {
        teacher,
        progress: Some(progress),
        takes_time: args.think_ahead.as_ref().map_or(args.oracle.is_none(), |choice| choice == "on"),
    };
    // Whatever ends the run, the answers so far still get their result.
    let taught = teach(&mut learner, &mut waited, journal.as_mut());
    if learner.steps().is_empty() {
        taught.clone()?;
    }
    let learned = learner.finish();
    drop(waited);

    let is_watched = is_a_person && !args.web;
    let kept = keeping.as_ref().map(|keeping| keeping.keep(&learned));
    print(&learned, json, !is_watched)?;
    args.report.as_ref().map(|path| write_whole(path, &learned.report())).transpose()?;
    if let Some(kept) = kept {
        eprintln!("{}", kept?);
    }
    if let Some(web) = web {
        eprintln!("The result is on the page too. Press Close there, or Ctrl-C here, to end.");
        web.conclude(&learned, downloads(&learned), &options.solver.budget);
    }
    taught.map(|()| Exit::Result)
}

fn print(learned: &Learned, json: bool, shows_steps: bool) -> Result<()> {
    if !json {
        return output::print(&describe(learned, shows_steps));
    }
    if let Some(notice) = set_aside_notice(&learned.record.questions_set_aside()) {
        log::warn!("{notice}");
    }
    if matches!(learned.record.stopped, Stop::Converged | Stop::Exhausted) {
        log::warn!("{}", learned.record.stopped.explanation());
    }
    output::print(&(learned.to_json() + "\n"))
}

fn describe(learned: &Learned, shows_steps: bool) -> String {
    let record = &learned.record;
    let metrics = |exact: &Named| {
        let values = read_exact(&learned.sketch.problem.metric_groups, exact).unwrap_or_default();
        itertools::join(values.iter().map(|value| show_digits(value.float(), 4)), ", ")
    };
    let mut rows = vec![vec![
        "#".into(),
        "kind".into(),
        format!("A ({})", learned.sketch.metric_names().join(", ")),
        "B".into(),
        "answer".into(),
    ]];
    for (at, step) in (1..).zip(&record.steps) {
        rows.push(vec![
            question_number(at, &record.steering).to_string(),
            format!("{:?}", step.kind).to_lowercase(),
            metrics(&step.exact.a),
            metrics(&step.exact.b),
            step.answer.word().into(),
        ]);
    }
    let summary = [
        Some(("answers", format!("{}; {}", record.steps.len(), record.stopped.explanation()))),
        (!record.steering.is_empty()).then(|| {
            ("steering", itertools::join(record.steering.iter().map(|steered| &steered.steer), "; "))
        }),
        set_aside_notice(&record.questions_set_aside()).map(|notice| ("set aside", notice)),
        Some((
            "objective",
            record.objective.clone().unwrap_or("none, since no question was answered".into()),
        )),
        Some(("pareto", record.pareto_in_words().into())),
        record.regret_in_words().map(|words| ("regret", words)),
        (record.cut_short && record.stopped != Stop::Interrupted)
            .then(|| ("limit", "the time limit cut a query short, so another run may differ".into())),
    ];
    let steps = if shows_steps && rows.len() > 1 { write_aligned(&rows) } else { String::new() };
    format!(
        "{steps}\nThe best design after {}\n{}{}",
        count(record.steps.len(), "answer"),
        output::design(&learned.sketch, &record.design),
        output::fields(summary.into_iter().flatten())
    )
}

fn downloads(learned: &Learned) -> Vec<Download> {
    let design = learned.design();
    let sections = [("metric", &design.metrics), ("hole", &design.holes)];
    let rows = sections.into_iter().flat_map(|(kind, named)| {
        named.iter().flat_map(move |(name, values)| {
            leaves(values)
                .into_iter()
                .enumerate()
                .map(move |(at, value)| vec![kind.into(), inert(name), at.to_string(), value.to_string()])
        })
    });
    let header = ["kind", "name", "index", "value"].map(String::from).to_vec();
    let mut downloads = vec![
        Download { name: "result.json", text: learned.to_json() },
        Download { name: "design.csv", text: write_csv([header].into_iter().chain(rows)) },
        Download { name: "report.html", text: learned.report() },
    ];
    if let Ok(text) = learned.sketch.export(design, ExportFormat::Csv, None) {
        downloads.push(Download { name: "weights.csv", text });
    }
    downloads
}
