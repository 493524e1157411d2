//! Params and named sets: the parts of a sketch that are filled from outside it.

use itertools::Itertools;

use super::unroller::{Unrolled, Unroller};
use super::value::{Set, Value};
use crate::base::rational::{Rat, RatExt};
use crate::problem::term::Id;
use crate::problem::{Dimension, ItemSet, Kind};
use crate::sketch::ast::{Declaration, Fault, Name, Type};
use crate::sketch::data::{Domain, Param};

impl Unroller<'_> {
    pub(super) fn declare_set(&mut self, name: &Name, set: usize, listed: Option<&[String]>) -> Unrolled<()> {
        let members = match listed {
            Some(listed) => listed.to_vec(),
            None => self.data.members(&name.text).map_err(|error| Fault::of_data(name.span, error))?,
        };
        if members.is_empty() && listed.is_none() {
            let cause =
                format!("`{0}` takes its members from the data, and no table has a column {0:?}", name.text);
            return Err(name.span.fault(cause).about("data"));
        }
        if let Some(twice) = members.iter().duplicates().next() {
            return Err(name.span.fault(format!("`{}` lists {twice:?} twice", name.text)));
        }
        self.initialise(name.slot, Value::Set(Set::Range(Kind::Item(set), 0..members.len() as i64)));
        self.problem.sets.push(ItemSet { name: name.text.clone(), members });
        Ok(())
    }

    /// Replaces the defaults in `items` by the values that are given.
    pub(super) fn param(
        &mut self,
        declaration: &Declaration,
        dimensions: &[Dimension],
        items: &mut [Value],
    ) -> Unrolled<()> {
        let Declaration { ty, name, value, .. } = declaration;
        if items.iter().any(Value::depends_on_holes) {
            return Err(name.span.fault("a param cannot depend on holes"));
        }
        let kind = ty.member_kind();
        kind.map_or(Ok(()), |kind| self.needs_members(kind, name.span))?;
        let param = Param {
            name: &name.text,
            domain: Domain::new(ty.sort(), kind, &self.problem),
            dimensions,
            has_default: value.is_some(),
            problem: &self.problem,
        };
        let given = match self.settings.remove(&name.text) {
            Some(_) if !dimensions.is_empty() => {
                let cause = format!("`{}` is an array, so its values come from a table", name.text);
                return Err(name.span.fault(cause).about("data"));
            }
            Some(text) => {
                let wrong = |cause: String| {
                    let why = if kind.is_some() { format!(": {cause}") } else { String::new() };
                    name.span
                        .fault(format!("`{}` is {ty}, but is given {text:?}{why}", name.text))
                        .about("params")
                };
                vec![Some(param.parse(&text).map_err(wrong)?)]
            }
            None => self.data.values(&param).map_err(|error| Fault::of_data(name.span, error))?,
        };
        let as_value = |number: Rat| match kind.zip(number.to_i64()) {
            Some((kind, index)) => Value::Part(kind, index as usize),
            None if *ty == Type::Bool => Value::Term(Id::of(!number.is_zero())),
            None => Value::Number(number),
        };
        for (item, number) in items.iter_mut().zip(given) {
            if let Some(number) = number {
                *item = as_value(number);
            }
        }
        Ok(())
    }
}
