//! What stands in for HiGHS in a build without it.

use super::hint::{Attempt, Branched, Branching, Standing};
use crate::base::budget::Budget;
use crate::problem::lp::{Linear, Lp};

pub enum Brancher {}

impl Brancher {
    pub(super) fn new(_: &Lp, _: &[bool], _: &Linear) -> Option<Self> {
        None
    }

    pub fn run(self, _: &Branching, _: &Budget) -> Option<Branched> {
        match self {}
    }
}

/// Without HiGHS there is never a hinter.
pub enum Hinter {}

impl Hinter {
    pub(super) fn new(_: &Lp, _: &[usize]) -> Option<Self> {
        None
    }

    pub fn start_from(&mut self, _: &[Standing]) {
        match *self {}
    }

    pub fn set_range(&mut self, _: usize, _: (f64, f64)) {
        match *self {}
    }

    pub fn attempt(&mut self, _: &Linear, _: &Budget) -> Attempt {
        match *self {}
    }

    pub fn add_rows(&mut self, _: &Lp) {
        match *self {}
    }

    pub fn maximize_alone(&mut self, _: &Linear, _: &Budget) -> Attempt {
        match *self {}
    }

    pub fn add_column(&mut self, _: &[(usize, f64)]) {
        match *self {}
    }

    pub fn maximize(&mut self, _: &Linear, _: &Budget) -> Attempt {
        match *self {}
    }
}
