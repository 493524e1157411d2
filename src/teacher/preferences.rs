//! Answers given beforehand, in a table with the columns `a.METRIC`…, `b.METRIC`… and `answer`.

use std::path::Path;

use crate::base::error::{Error, Place, Result, nearest};
use crate::base::rational::{self, Rat, RatExt};
use crate::base::table::{Row, Table};
use crate::base::text::Source;
use crate::learn::earlier::EarlierAnswers;
use crate::preference::{Answer, Preference, QueryKind};
use crate::problem::Sense;

const LARGEST: f64 = 1e100;

/// Pairs of designs, each given by its metrics, and what the teacher said of them.
#[derive(Debug, Clone)]
pub struct Preferences {
    metrics: Vec<String>,
    /// For each metric, its value in each pair's two designs. A column that no one asks for may hold anything.
    columns: Vec<Result<Vec<[Rat; 2]>>>,
    /// A table that is only to be predicted needs none.
    answers: Result<Vec<Answer>>,
    header: Option<Place>,
    /// Known when the answers come from a run.
    pub(crate) senses: Option<Vec<Sense>>,
}

/// A header's side, 0 or 1, and its metric.
fn side_and_metric(header: &str) -> Option<(usize, String)> {
    let (side, metric) = header.split_once('.')?;
    // A capital A or B shows that a spreadsheet has changed the case of the whole header.
    let metric = if side.trim() == side.trim().to_lowercase() {
        metric.trim().to_owned()
    } else {
        metric.trim().to_lowercase()
    };
    Some((["a", "b"].iter().position(|known| known.eq_ignore_ascii_case(side.trim()))?, metric))
}

/// A header's metric as a name of the sketch language, with any `[index]` kept.
pub fn as_name(metric: &str) -> String {
    let indexed = metric
        .split_once('[')
        .filter(|(_, indexes)| indexes.chars().all(|c| c.is_ascii_digit() || "[]".contains(c)));
    let (name, indexes) =
        indexed.map_or((metric, String::new()), |(name, indexes)| (name, format!("[{indexes}")));
    let words: Vec<&str> =
        name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
    let name = words.join("_");
    let is_usable =
        name.starts_with(|c: char| c.is_alphabetic() || c == '_') && crate::sketch::is_name(&name);
    format!("{}{name}{indexes}", if is_usable { "" } else { "_" })
}

impl Preferences {
    /// No pairs yet, over these metrics.
    pub fn new(metrics: &[&str]) -> Self {
        let columns = vec![Ok(Vec::new()); metrics.len()];
        Self {
            metrics: metrics.iter().map(|metric| as_name(metric)).collect(),
            columns,
            answers: Ok(Vec::new()),
            header: None,
            senses: None,
        }
    }

    /// Reads a table with the columns `a.METRIC`…, `b.METRIC`… and `answer`, or the result or journal of a run.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let source = Source::read(path.as_ref())?;
        if source.text.trim_start().starts_with('{') {
            Self::of_run(&EarlierAnswers::read(&source, None)?)
        } else {
            Self::read(&source)
        }
    }

    /// The answers of a run.
    pub fn of_run(earlier: &EarlierAnswers) -> Result<Self> {
        let mut preferences = Self::new(&vec![""; earlier.metrics.len()]);
        preferences.metrics = earlier.metrics.iter().map(|metric| metric.name.clone()).collect();
        preferences.senses = Some(earlier.metrics.iter().map(|metric| metric.sense).collect());
        for (_, answer, [a, b]) in &earlier.answers {
            preferences.push(a, b, *answer)?;
        }
        Ok(preferences)
    }

    /// As [`Self::load`], for the text of a table. Errors call it `name`.
    pub fn from_csv(name: &str, text: &str) -> Result<Self> {
        Self::read(&Source::new(name, text))
    }

    /// The metrics as an objective names them.
    pub fn metric_names(&self) -> &[String] {
        &self.metrics
    }

    /// Adds a pair, with its values in the order of the metrics.
    pub fn push(&mut self, a: &[f64], b: &[f64], answer: Answer) -> Result<()> {
        let [a, b] = [exact_point(a, self.metrics.len())?, exact_point(b, self.metrics.len())?];
        self.answers.as_mut().map_err(|error| error.clone())?.push(answer);
        for (column, a, b) in itertools::izip!(&mut self.columns, a, b) {
            if let Ok(column) = column {
                column.push([a, b]);
            }
        }
        Ok(())
    }

    pub(crate) fn read(source: &Source) -> Result<Self> {
        let has_side = |cells: &[String], side| {
            cells.iter().any(|cell| side_and_metric(cell).is_some_and(|(found, _)| found == side))
        };
        let table = Table::find(source, |cells| has_side(cells, 0) && has_side(cells, 1))?;
        let mut table = table.ok_or_else(|| {
            source.error("has no header with columns such as a.throughput, b.throughput and answer")
        })?;
        let headers: Vec<(usize, usize, String)> = table
            .header
            .cells
            .iter()
            .enumerate()
            .filter_map(|(at, cell)| side_and_metric(cell).map(|(side, metric)| (at, side, metric)))
            .collect();
        let mut metrics = Vec::new();
        let mut columns = Vec::new();
        for (_, side, metric) in &headers {
            let column = |side: usize| {
                let mut found = headers.iter().filter(|(_, other, name)| {
                    *other == side && as_name(name).eq_ignore_ascii_case(&as_name(metric))
                });
                let name = format!("{}.{metric}", ["a", "b"][side]);
                match (found.next(), found.next()) {
                    (Some((at, ..)), None) => Ok(*at),
                    (None, _) => Err(table.error(&table.header, format!("the column {name:?} is missing"))),
                    _ => Err(table.error(&table.header, format!("two columns are called {name:?}"))),
                }
            };
            let both = [column(0)?, column(1)?];
            if *side == 0 {
                if as_name(metric) != *metric {
                    log::warn!("{}: {metric:?} is called {} in the objective", source.name, as_name(metric));
                }
                metrics.push(as_name(metric));
                columns.push(both);
            }
        }
        table.expect_numbers(columns.iter().flatten().copied());
        columns.iter().flatten().for_each(|&column| table.note_unit(column));
        let answer_column = table.header.cells.iter().position(|cell| cell.eq_ignore_ascii_case("answer"));
        table.note_unused(&columns.iter().flatten().copied().chain(answer_column).collect::<Vec<_>>());
        let values = |&[a, b]: &[usize; 2]| {
            table.rows.iter().map(|row| Ok([value(&table, row, a)?, value(&table, row, b)?])).collect()
        };
        Ok(Self {
            metrics,
            columns: columns.iter().map(values).collect(),
            answers: answers(&table, answer_column),
            header: table.error(&table.header, "").place().cloned(),
            senses: None,
        })
    }

    fn error(&self, cause: String) -> Error {
        match &self.header {
            Some(header) => Error::input(cause).at(header.clone()),
            None => Error::input(cause),
        }
    }

    /// Each pair's two designs, with their values for `metrics` in that order.
    pub(crate) fn designs(&self, metrics: &[String]) -> Result<Vec<[Vec<Rat>; 2]>> {
        let mut designs: Vec<[Vec<Rat>; 2]> = Vec::new();
        for metric in metrics {
            let Some(at) =
                self.metrics.iter().position(|known| as_name(known).eq_ignore_ascii_case(&as_name(metric)))
            else {
                let hint = nearest(metric, self.metrics.iter().map(String::as_str));
                return Err(self.error(format!("there are no columns for the metric {metric:?}{hint}")));
            };
            let column = self.columns[at].clone()?;
            designs.resize(column.len(), Default::default());
            for (pair, [a, b]) in designs.iter_mut().zip(column) {
                pair[0].push(a);
                pair[1].push(b);
            }
        }
        Ok(designs)
    }

    pub(crate) fn over(&self, metrics: &[String]) -> Result<Vec<Preference>> {
        let answers = self.answers.clone()?;
        if answers.is_empty() {
            return Err(self.error("there are no rows of answers".into()));
        }
        let preference =
            |(answer, [a, b]): (Answer, [Vec<Rat>; 2])| answer.preference(QueryKind::Compare, &a, &b);
        Ok(answers.into_iter().zip(self.designs(metrics)?).map(preference).collect())
    }
}

/// A caller's metrics as exact numbers.
pub fn exact_point(values: &[f64], metrics: usize) -> Result<Vec<Rat>> {
    if values.len() != metrics || !values.iter().all(|value| value.abs() <= LARGEST) {
        return Err(Error::input(format!(
            "a design needs {metrics} numbers of ordinary size, not {values:?}"
        )));
    }
    Ok(values.iter().copied().map(rational::decimal).collect())
}

fn value(table: &Table, row: &Row, column: usize) -> Result<Rat> {
    let value = rational::parse(&table.quantity(row, column)?).filter(|value| value.float().abs() <= LARGEST);
    let (name, cell) = (table.header.cell(column), row.cell(column));
    value.ok_or_else(|| table.error(row, format!("{name} {cell:?} is not a plain number of ordinary size")))
}

fn answers(table: &Table, column: Option<usize>) -> Result<Vec<Answer>> {
    let column = column.ok_or_else(|| table.error(&table.header, "the column \"answer\" is missing"))?;
    let answer = |row: &Row| {
        let cell = row.cell(column);
        Answer::parse(cell).ok_or_else(|| table.error(row, format!("the answer {cell:?} is not a, b or tie")))
    };
    table.rows.iter().map(answer).collect()
}
