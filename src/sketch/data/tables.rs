//! The data tables of one sketch: which of their columns belong to which of its params and sets.

use std::collections::HashSet;

use itertools::Itertools;

use super::from_table::{fill, read_column};
use super::layout::{Layout, is_set_column};
use super::param::Param;
use crate::base::error::Result;
use crate::base::names::Names;
use crate::base::rational::Rat;
use crate::base::table::{Table, Total, fold, is_called};
use crate::base::text::Source;
use crate::network::formats::units::{SOURCE, TARGET};

/// The English names of rows that only describe the others. Their numbers may be stale, or no sum at all.
const SUMMARIES: &str =
    "total totals subtotal grandtotal sum average avg mean median min minimum max maximum count";

/// The words of a sketch by which a header is known.
#[derive(Default)]
pub struct Declared {
    pub params: Vec<String>,
    pub sets: Vec<String>,
    /// What may head the columns of a wide table: nodes, classes, matrices, and the members that the sketch lists.
    pub members: Names,
}

#[derive(Default)]
pub struct Tables<'a> {
    tables: Vec<Opened<'a>>,
    declared: Declared,
}

struct Opened<'a> {
    table: Table<'a>,
    read: HashSet<usize>,
    /// The param that has taken it as a wide table.
    owner: Option<String>,
}

impl Declared {
    fn is_header(&self, cells: &[String]) -> bool {
        let keys = ["node", "index", "class", "matrix", "tunnel"].iter().chain(SOURCE).chain(TARGET).copied();
        let words = self.params.iter().chain(&self.sets).map(String::as_str).chain(keys);
        let is_known = |cell: &String| {
            !cell.contains([';', '\t', '|']) && words.clone().any(|word| is_set_column(cell, word))
        };
        // A matrix's corner may hold anything.
        let mut filled = cells.iter().filter(|cell| !cell.is_empty()).skip(usize::from(cells.len() > 2));
        let is_wide = cells.len() > 1
            && filled.clone().count() > 0
            && filled.all(|cell| self.members.get(cell).is_some());
        is_wide || cells.iter().any(is_known)
    }

    /// Headers are matched loosely, except where the sketch has names that differ as little.
    fn is_param_column(&self, header: &str, param: &str) -> bool {
        header == param || (is_called(header, param) && self.params.iter().all(|other| other != header))
    }

    fn names_a_param(&self, header: &str) -> bool {
        self.params.iter().any(|param| is_called(header, param))
    }
}

impl<'a> Tables<'a> {
    pub fn new(sources: impl Iterator<Item = &'a Source>, declared: Declared) -> Result<Self> {
        let mut tables = Vec::new();
        for source in sources {
            let Some(mut table) = Table::find(source, |cells| declared.is_header(cells))? else {
                let names = declared.sets.iter().chain(&declared.params).join(", ");
                let names = if names.is_empty() { "none" } else { &names };
                let cause = "has no header that names a param or a set of the sketch";
                return Err(source.error(format!("{cause}, which has {names}")));
            };
            if table.rows.is_empty() {
                return Err(table.error(&table.header, "this header has no row under it"));
            }
            let is_key = |header: &str| declared.sets.iter().any(|set| is_set_column(header, set));
            let holds_values = |header: &str| {
                (declared.names_a_param(header) || declared.members.get(header).is_some()) && !is_key(header)
            };
            let numbers = (1..table.header.cells.len()).filter(|&at| holds_values(table.header.cell(at)));
            table.expect_numbers(numbers.collect_vec());
            tables.push(Opened { table, read: HashSet::new(), owner: None });
        }
        Ok(Self { tables, declared })
    }

    pub fn headers(&self) -> impl Iterator<Item = &String> {
        self.tables.iter().flat_map(|opened| &opened.table.header.cells)
    }

    /// The `given` members of a set, and then those that the tables bring in.
    pub fn members(&mut self, set: &str, mut given: Vec<String>) -> Result<Vec<String>> {
        let known = Names::new("", &given);
        let mut names = Names::none(&format!("member of {set}"));
        for Opened { table, read, .. } in &mut self.tables {
            let mut columns =
                table.header.cells.iter().positions(|cell| is_set_column(cell, set)).collect_vec();
            // Beside the keys `items`, the values of a param `item` are no members.
            if columns.len() > 1 && self.declared.names_a_param(table.header.cell(columns[columns.len() - 1]))
            {
                columns.pop();
            }
            let before = names.iter().len();
            for (&column, (at, row)) in itertools::iproduct!(&columns, table.rows.iter().enumerate()) {
                let name = row.cell(column);
                if name.is_empty() || known.get(name).is_some() {
                    continue;
                }
                let is_new = names.get(name).is_none();
                // A member that the next row has too is not a total of the others.
                let is_alone = table.rows.get(at + 1).is_none_or(|next| next.cell(column) != name);
                let total = if is_new && is_alone { table.total(row) } else { Total::No };
                if total == Total::Surely {
                    table.skips_total(row, true);
                    continue;
                }
                let is_called_total = SUMMARIES.split(' ').contains(&&*fold(name));
                if total == Total::Perhaps || (is_new && is_called_total) {
                    let place = format!("{}:{}", table.name(), row.line);
                    log::warn!(
                        "{place}: {name:?} is read as one of the {set}; if it sums or averages the other rows, remove it"
                    );
                }
                names.add(name).map_err(|cause| table.error(row, cause))?;
            }
            if names.iter().len() > before {
                names.note_slips(table.name());
            }
            read.extend(columns);
        }
        given.extend(names.iter().map(String::from));
        Ok(given)
    }

    /// Fills `values`, and names the last table that gave any. Wide tables serve a param that nothing else gives.
    pub fn read(
        &mut self,
        param: &Param,
        values: &mut [Option<Rat>],
        is_given: bool,
    ) -> Result<Option<String>> {
        let mut origin = None;
        for at in 0..self.tables.len() {
            let header = &self.tables[at].table.header.cells;
            let column = header.iter().rposition(|cell| self.declared.is_param_column(cell, param.name));
            let is_corner = column == Some(0) && self.wide(at, param).is_some();
            if let Some(column) = column.filter(|_| !is_corner) {
                let Opened { table, read, .. } = &mut self.tables[at];
                read_column(table, column, param, values, read)?;
                origin = Some(table.name().to_owned());
            }
        }
        if is_given || origin.is_some() {
            return Ok(origin);
        }
        for at in 0..self.tables.len() {
            let Some(layout) = self.wide(at, param) else { continue };
            let Opened { table, read, owner } = &mut self.tables[at];
            let name = param.name;
            if let Some(other) = owner.replace(name.to_owned()) {
                let cure =
                    "name the param in a title above the header, or in the name of the file or the sheet";
                return Err(table
                    .error(&table.header, format!("this wide table could hold {other} or {name}; {cure}")));
            }
            log::warn!("{}: read as a wide table of {name}", table.name());
            read.extend(layout.columns());
            fill(table, &layout, param, values)?;
            origin = Some(table.name().to_owned());
        }
        Ok(origin)
    }

    /// `None` too if the table says that it is another param's.
    fn wide(&self, at: usize, param: &Param) -> Option<Layout> {
        let table = &self.tables[at].table;
        let is_free = |at: &usize| !self.declared.names_a_param(table.header.cell(*at));
        let layout =
            Layout::wide(table, param, &(0..table.header.cells.len()).filter(is_free).collect_vec())?;
        let file = table.name().rsplit('/').next().unwrap_or("");
        let titles = table.titles.iter().flat_map(|row| &row.cells).join(" ");
        let labels = [table.header.cell(0), &titles, file.rsplit('#').next().unwrap_or("")];
        // The longest, so that `unit_cost.csv` is not taken for `cost`.
        let named = |label: &&str| {
            self.declared.params.iter().filter(|name| mentions(label, name)).max_by_key(|name| name.len())
        };
        // Beside another param's column, spare ones may be there for people alone.
        let is_shared = table.header.cells.iter().skip(1).any(|header| self.declared.names_a_param(header));
        let is_meant = labels
            .iter()
            .find_map(named)
            .map_or(!(is_shared && param.has_default), |name| name == param.name);
        is_meant.then_some(layout)
    }

    pub fn note_unread(&self) {
        for Opened { table, read, .. } in &self.tables {
            table.note_unused(&read.iter().copied().collect_vec());
        }
    }
}

/// Whether `name`, or its plural, stands in `text` as whole words.
fn mentions(text: &str, name: &str) -> bool {
    let words = |text: &str| format!(" {} ", text.split(|c: char| !c.is_alphanumeric()).map(fold).join(" "));
    [name, &format!("{name}s")].iter().any(|name| words(text).contains(&words(name)))
}
