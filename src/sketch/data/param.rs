//! A param that is waiting for its values.

use crate::base::names::Names;
use crate::base::rational::{self, Rat};
use crate::problem::term::Sort;
use crate::problem::{Dimension, Hole, Kind, Problem};

pub struct Param<'a> {
    pub name: &'a str,
    pub domain: Domain,
    pub dimensions: &'a [Dimension],
    pub has_default: bool,
    /// So far as it is compiled, for its network and its sets.
    pub problem: &'a Problem,
}

/// The values that a param can have.
pub enum Domain {
    Of(Sort),
    /// The members of a set, by name. Each one's value is its index.
    Members(Names),
}

impl Domain {
    pub fn new(sort: Sort, members: Option<Kind>, problem: &Problem) -> Self {
        match members {
            Some(kind) => Self::Members(Names::new(&problem.member_word(kind), problem.member_names(kind))),
            None => Self::Of(sort),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Of(Sort::Int | Sort::Real))
    }
}

impl Param<'_> {
    pub fn size(&self) -> usize {
        self.dimensions.iter().map(|dimension| dimension.indexes.len()).product()
    }

    pub fn admits(&self, value: &Rat) -> bool {
        match &self.domain {
            Domain::Of(sort) => Hole::free(*sort).admits(value),
            Domain::Members(names) => {
                value.is_int() && (Rat::ZERO..names.iter().len().into()).contains(value)
            }
        }
    }

    pub fn cell_name(&self, mut cell: usize) -> String {
        let mut names = Vec::new();
        for dimension in self.dimensions.iter().rev() {
            names.insert(0, self.problem.member_name(dimension, cell % dimension.indexes.len()));
            cell /= dimension.indexes.len();
        }
        names.join(", ")
    }

    /// True is 1.
    pub fn parse(&self, text: &str) -> Result<Rat, String> {
        let sort = match &self.domain {
            Domain::Of(sort) => *sort,
            Domain::Members(names) => return names.find(text).map(Rat::from),
        };
        let value = match text.trim().to_lowercase().as_str() {
            "true" | "yes" if sort == Sort::Bool => Some(Rat::ONE),
            "false" | "no" if sort == Sort::Bool => Some(Rat::ZERO),
            number => rational::parse(number),
        };
        let wanted = match sort {
            Sort::Real => "a number with no unit",
            Sort::Int => "a whole number",
            Sort::Bool => "true or false",
        };
        value
            .filter(|value| self.admits(value))
            .ok_or_else(|| format!("{} {text:?} is not {wanted}", self.name))
    }
}
