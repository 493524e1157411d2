//! What expressions evaluate to while a sketch is unrolled.

use std::sync::Arc;

use crate::base::rational::{Rat, RatExt};
use crate::network::ecmp::Down;
use crate::problem::term::Id;
use crate::problem::{Element, Kind};

#[derive(Debug, Clone, Default)]
pub enum Value {
    /// Constants stay out of the arena, which would otherwise fill with every intermediate result.
    Number(Rat),
    /// A number that depends on holes, any condition, or a routing.
    Term(Id),
    /// A node, link, flow or tunnel.
    Part(Kind, usize),
    /// One of several parts, names or sets, each with the condition under which it is the one. At most one holds.
    Choice(Arc<[(Id, Value)]>),
    /// A routing over constant weights.
    Given(Arc<Given>),
    /// One or more links, each from where the last ended.
    Path(Arc<[u32]>),
    Text(Arc<str>),
    Set(Set),
    Array(Arc<Array>),
    /// Part of the design, which a template or an objective may not see.
    Hidden,
    #[default]
    Void,
}

impl Value {
    pub fn of(Element { kind, index }: Element) -> Self {
        if kind == Kind::Int { Self::Number(index.into()) } else { Self::Part(kind, index as usize) }
    }

    /// What this is as a member of a set, if it is known and whole.
    pub fn index(&self) -> Option<i64> {
        match self {
            Self::Number(value) => value.to_i64(),
            Self::Part(_, index) => Some(*index as i64),
            _ => None,
        }
    }

    pub fn depends_on_holes(&self) -> bool {
        match self {
            Self::Term(id) => ![Id::TRUE, Id::FALSE].contains(id),
            Self::Choice(_) => true,
            Self::Array(array) => array.items.iter().any(Self::depends_on_holes),
            _ => false,
        }
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Given {
    pub weights: Vec<u64>,
    pub down: Down,
}

#[derive(Debug, Clone)]
pub enum Set {
    Range(Kind, std::ops::Range<i64>),
    List(Kind, Arc<[u32]>),
}

impl Set {
    pub fn len(&self) -> usize {
        match self {
            Self::Range(_, range) => range.end.saturating_sub(range.start).max(0) as usize,
            Self::List(_, items) => items.len(),
        }
    }

    pub fn kind(&self) -> Kind {
        let (Self::Range(kind, _) | Self::List(kind, _)) = self;
        *kind
    }

    pub fn get(&self, position: usize) -> Element {
        match self {
            Self::Range(kind, range) => Element { kind: *kind, index: range.start + position as i64 },
            Self::List(kind, items) => Element { kind: *kind, index: i64::from(items[position]) },
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Element> {
        (0..self.len()).map(|position| self.get(position))
    }

    pub fn position(&self, index: i64) -> Option<usize> {
        match self {
            Self::Range(_, range) => range.contains(&index).then(|| index.abs_diff(range.start) as usize),
            Self::List(_, items) => items.iter().position(|&item| i64::from(item) == index),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Array {
    pub dimensions: Vec<Set>,
    /// The last dimension varies fastest.
    pub items: Vec<Value>,
}
