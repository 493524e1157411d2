//! The one rule for names in tables. Letter case is forgiven where that leaves no doubt, and never tells new names apart.

use std::collections::HashMap;

use indexmap::IndexSet;
use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;

use super::error::nearest;
use super::text::printable;

/// What people and programs write where they have no name to give.
const PLACEHOLDERS: [&str; 11] =
    ["n/a", "n.a.", "nan", "none", "null", "unknown", "tbd", "-", "--", "—", "?"];

/// Distinct names, numbered in the order that they came.
#[derive(Default)]
pub struct Names {
    /// What they name, for errors.
    what: String,
    exact: IndexSet<String>,
    /// Each one's place in the list that they came from, which may repeat a name.
    places: Vec<usize>,
    /// By the lower case of those with capitals. It is `None` where two share it.
    folded: HashMap<String, Option<usize>>,
}

impl Names {
    pub fn none(what: &str) -> Self {
        Self { what: what.into(), ..Self::default() }
    }

    pub fn new(what: &str, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut all = Self::none(what);
        for (place, name) in names.into_iter().enumerate() {
            all.insert(tidy(name.as_ref()), place);
        }
        all
    }

    fn insert(&mut self, name: String, place: usize) {
        let lower = Some(name.to_lowercase()).filter(|lower| *lower != name);
        if self.exact.insert(name) {
            self.places.push(place);
            if let Some(lower) = lower {
                self.folded.entry(lower).and_modify(|found| *found = None).or_insert(Some(place));
            }
        }
    }

    fn exactly(&self, name: &str) -> Option<usize> {
        self.exact.get_index_of(name).map(|at| self.places[at])
    }

    /// The place of the first that is called so.
    pub fn get(&self, name: &str) -> Option<usize> {
        let name = tidy(name);
        self.exactly(&name).or_else(|| {
            let lower = name.to_lowercase();
            match (self.exactly(&lower), self.folded.get(&lower)) {
                (found, None) => found,
                (None, Some(found)) => *found,
                (Some(_), Some(_)) => None,
            }
        })
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.get(name).ok_or_else(|| format!("unknown {} {name:?}{}", self.what, nearest(name, self.iter())))
    }

    /// Whether `name` is one of them, or could be a slip for one.
    pub fn resembles(&self, name: &str) -> bool {
        !nearest(name, self.iter()).is_empty()
    }

    /// The number of a name that a table brings in, or repeats.
    pub fn add(&mut self, name: &str) -> Result<usize, String> {
        if let Some(place) = self.exactly(name).or_else(|| self.exactly(&tidy(name))) {
            return Ok(place);
        }
        if let Some(other) = self.get(name).and_then(|place| self.exact.get_index(place)) {
            let what = &self.what;
            return Err(format!(
                "{name:?} differs from {other:?} only in letter case; spell a {what} one way"
            ));
        }
        self.insert(tidy(name), self.exact.len());
        Ok(self.exact.len() - 1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.exact.iter().map(String::as_str)
    }

    /// Nothing declares the names that a table brings in, so a slip makes a new one.
    pub fn note_slips(&self, file: &str) {
        let what = &self.what;
        let is_placeholder = |name: &&str| {
            is_formula_error(name) || PLACEHOLDERS.iter().any(|word| word.eq_ignore_ascii_case(name))
        };
        if let Some(name) = self.iter().find(is_placeholder) {
            log::warn!("{file}: {name:?} was read as a {what}, but may stand for a missing one");
        }
        let mut seen = HashMap::new();
        for name in self.iter() {
            let plain = name.nfkc().collect::<String>().split_whitespace().join(" ");
            if let Some(first) = seen.insert(plain.trim_end_matches(['.', ',', ';']).to_lowercase(), name) {
                log::warn!(
                    "{file}: {first:?} and {name:?} look alike, and each was read as a {what} of its own"
                );
                return;
            }
        }
    }
}

/// As `#DIV/0!`, `#NAME?` and `#WERT!` are.
pub fn is_formula_error(cell: &str) -> bool {
    let is_shouted = cell.starts_with('#') && !cell.contains(|c: char| c.is_lowercase() || c == ' ');
    is_shouted && (cell.len() > 4 && cell.ends_with(['!', '?']) || ["#N/A", "#NV", "#N/D"].contains(&cell))
}

/// A character that does not show.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// A name as it is after a trip through a table.
pub fn tidy(name: &str) -> String {
    let name = printable(name);
    let name = name.trim_matches(is_blank);
    if name.is_ascii() { name.to_owned() } else { name.replace('\u{a0}', " ").nfc().collect() }
}
