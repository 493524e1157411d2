//! A cell as a number: its decimal mark, its currency and its unit.

use itertools::Itertools;

use super::header::Table;
use super::rows::Row;
use crate::base::error::Result;
use crate::base::rational::{self, Rat, RatExt};

pub struct Number<'r> {
    /// In the form `-1234.5`.
    pub plain: String,
    pub currency: &'r str,
    pub unit: &'r str,
}

impl Table<'_> {
    /// Says which columns hold numbers, so that one can settle another's decimal mark. Names never do:
    /// an address such as 10.0.0.101 is no number with thousands separators.
    pub fn expect_numbers(&mut self, columns: impl IntoIterator<Item = usize>) {
        self.mark = columns.into_iter().filter_map(|column| self.column_mark(column)).all_equal_value().ok();
    }

    fn was_number(&self, cell: &str) -> bool {
        self.source.numbers.as_ref().is_some_and(|numbers| numbers.contains(cell))
    }

    fn column_mark(&self, column: usize) -> Option<char> {
        // A workbook's numbers always have a point, which says nothing of how its author writes them as text.
        let is_text = |cell: &&str| {
            self.source.numbers.is_none() || !(self.was_number(cell) || cell.parse::<f64>().is_ok())
        };
        let mark = |row: &Row| evident_mark(&split_money(Some(row.cell(column)).filter(is_text)?).plain);
        *self
            .habits
            .get(column)?
            .mark
            .get_or_init(|| self.rows.iter().filter_map(mark).all_equal_value().ok())
    }

    /// The first currency that a column's cells name, or nothing.
    pub fn currency(&self, column: usize) -> &str {
        self.habits[column].currency.get_or_init(|| {
            let mut currencies = self.rows.iter().map(|row| split_money(row.cell(column)).currency);
            currencies.find(|currency| !currency.is_empty()).unwrap_or("").to_owned()
        })
    }

    /// The unit that follows every number of a column. One letter may stand for a thousand, unless a format added it.
    fn shared_unit(&self, column: usize) -> Option<&str> {
        let shared = self.habits[column].unit.get_or_init(|| {
            let cells =
                self.rows.iter().map(|row| row.cell(column)).filter(|cell| !matches!(*cell, "" | "0"));
            let with_units = cells.clone().filter(|cell| !split_money(cell).unit.is_empty());
            let is_formatted = with_units.clone().all(|cell| self.was_number(cell));
            let unit = with_units.clone().map(|cell| split_money(cell).unit).all_equal_value().ok()?;
            let is_written = unit.chars().count() > 1 && with_units.count() == cells.count();
            (is_formatted || is_written).then(|| unit.to_owned())
        });
        shared.as_deref()
    }

    /// What a column is counted in, by its cells or by the brackets in its header.
    pub fn measure(&self, column: usize) -> Option<&str> {
        let in_header = self
            .header
            .cell(column)
            .rsplit_once(['(', '['])
            .map(|(_, unit)| unit.trim_end_matches([')', ']']));
        Some(self.currency(column))
            .filter(|currency| !currency.is_empty())
            .or(self.shared_unit(column))
            .or(in_header)
    }

    /// A cell as the text of a plain number if it is one, and else as it stands.
    pub fn plain(&self, row: &Row, column: usize) -> String {
        match self.read_quantity(row, column) {
            Ok(plain) => plain,
            Err(_) => row.cell(column).to_owned(),
        }
    }

    /// A number whose unit nothing converts, so that its column must keep to one unit and one currency.
    pub fn quantity(&self, row: &Row, column: usize) -> Result<String> {
        self.read_quantity(row, column).map_err(|cause| self.error(row, cause))
    }

    /// Says so if [`Self::quantity`] drops a unit from this column.
    pub fn note_unit(&self, column: usize) {
        if let Some(unit) = self.shared_unit(column) {
            let header = self.header.cell(column);
            log::warn!("{}: {header:?} is in {unit:?}, which is not converted", self.name());
        }
    }

    fn read_quantity(&self, row: &Row, column: usize) -> Result<String, String> {
        let Number { plain, currency, unit } = self.read_number(row, column)?;
        let (name, cell) = (self.header.cell(column), row.cell(column));
        if !currency.is_empty() && currency != self.currency(column) {
            return Err(format!("{name} {cell:?} is not in {}, as the first is", self.currency(column)));
        }
        if unit == "%"
            && let Some(percent) = rational::parse(&plain)
        {
            return Ok((percent / Rat::from(100)).float().to_string());
        }
        if unit.is_empty() || self.shared_unit(column).is_some() {
            return Ok(plain);
        }
        Err(format!("{name} {cell:?} is not a number with no unit, or with that of its whole column"))
    }

    pub fn number<'r>(&self, row: &'r Row, column: usize) -> Result<Number<'r>> {
        self.read_number(row, column).map_err(|cause| self.error(row, cause))
    }

    pub(super) fn read_number<'r>(&self, row: &'r Row, column: usize) -> Result<Number<'r>, String> {
        let (name, cell) = (self.header.cell(column), row.cell(column));
        let Number { plain: digits, currency, unit } = split_money(cell);
        if self.was_number(cell) {
            let sign = if cell.starts_with('-') { "-" } else { "" };
            let (digits, _) = split_unit(cell.trim_start_matches(|c: char| !c.is_ascii_digit()));
            return Ok(Number { plain: format!("{sign}{digits}"), currency, unit });
        }
        let usual = self.usual_mark(&digits, currency, unit);
        let Some(mark) = evident_mark(&digits).or(self.column_mark(column)).or(self.mark).or(usual) else {
            let cause =
                "could have a decimal mark or a thousands separator; add a digit or remove the separator";
            return Err(format!("{name} {cell:?} {cause}"));
        };
        let (whole, fraction) = digits.split_once(mark).unwrap_or((&digits, ""));
        let grouped_well = whole.split([',', '.']).skip(1).all(|group| group.len() == 3);
        let point = if fraction.is_empty() { "" } else { "." };
        let plain = format!("{}{point}{fraction}", whole.replace([',', '.'], ""));
        if !grouped_well || !plain.parse::<f64>().is_ok_and(f64::is_finite) {
            return Err(format!("{name} {cell:?} is not a number"));
        }
        Ok(Number { plain, currency, unit })
    }

    /// The decimal mark of a number such as `1,234` when no cell settles it, or `None` if that would be a guess.
    fn usual_mark(&self, digits: &str, currency: &str, unit: &str) -> Option<char> {
        let (has_comma, has_point) = (digits.contains(','), digits.contains('.'));
        // Spreadsheets that write a decimal comma put semicolons between the cells.
        let has_semicolons = self.delimiter == b';';
        if !has_comma && !has_point {
            return Some('.');
        }
        if currency.contains(['$', '£', '¥']) && !has_semicolons && !has_point {
            return Some('.');
        }
        // A price seldom has three decimals.
        if !currency.is_empty() || is_currency_code(unit) {
            return None;
        }
        if has_semicolons { (!has_point).then_some(',') } else { (!has_comma).then_some('.') }
    }
}

pub fn is_currency_sign(c: char) -> bool {
    matches!(c, '$' | '¢'..='¥' | '฿' | '\u{20a0}'..='\u{20cf}')
}

fn is_currency_code(text: &str) -> bool {
    text.len() == 3 && text.chars().all(|c| c.is_ascii_uppercase())
}

/// Splits `-US$1,500 a month`, `(CHF 20)` or `5 €`. The digits keep their separators.
fn split_money(cell: &str) -> Number<'_> {
    let bracketed = cell.strip_prefix('(').and_then(|cell| cell.strip_suffix(')'));
    let text = bracketed.unwrap_or(cell);
    let unsigned = text.trim_start_matches(['-', '−']);
    let (before, rest) =
        unsigned.split_at(unsigned.find(|c: char| c.is_ascii_digit() || "-−.".contains(c)).unwrap_or(0));
    let after_country = before.trim().trim_start_matches(|c: char| c.is_ascii_uppercase());
    let is_symbol = |text: &str| text.chars().exactly_one().is_ok_and(is_currency_sign);
    if is_symbol(after_country) || (before.ends_with(' ') && is_currency_code(before.trim())) {
        // Accountants put a debt in brackets.
        let sign = if bracketed.is_some() || unsigned.len() < text.len() { "-" } else { "" };
        let (digits, unit) = split_unit(rest);
        return Number { plain: format!("{sign}{digits}"), currency: before.trim(), unit };
    }
    match split_unit(cell) {
        (plain, currency) if is_symbol(currency) => Number { plain, currency, unit: "" },
        (plain, unit) => Number { plain, currency: "", unit },
    }
}

/// Splits `1 000,5 Gbps` into `1000,5` and `Gbps`.
pub fn split_unit(cell: &str) -> (String, &str) {
    let end = cell.rfind(|c: char| c.is_ascii_digit()).map_or(0, |at| at + 1);
    let mut groups = cell[..end].split([' ', '\u{202f}', '\'', '’']);
    let first = groups.next().unwrap_or("").replace('−', "-");
    let digits = groups.fold(first, |digits, group| {
        let is_group = group.bytes().take_while(u8::is_ascii_digit).count() == 3;
        format!("{digits}{}{group}", if is_group { "" } else { " " })
    });
    (digits, cell[end..].trim_start_matches('.').trim())
}

/// The decimal mark of a number, unless it has none or may be a thousands separator, as in `1,234`.
fn evident_mark(digits: &str) -> Option<char> {
    if !digits.chars().all(|c| c.is_ascii_digit() || ".,+-eE".contains(c)) {
        return None;
    }
    let at = digits.rfind([',', '.'])?;
    let whole = digits[..at].trim_start_matches(['+', '-']);
    let fraction = &digits[at + 1..];
    let (last, other) = if digits[at..].starts_with(',') { (',', '.') } else { ('.', ',') };
    if whole.contains(last) {
        return (fraction.len() == 3).then_some(other);
    }
    let may_group = (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
    (!may_group || fraction.contains(['e', 'E'])).then_some(last)
}
