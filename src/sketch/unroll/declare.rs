//! Declarations: variables, arrays, metrics, `show`s, and the holes in them.

use std::sync::Arc;

use super::unroller::{Mode, Unrolled, Unroller};
use super::value::{Array, Set, Value};
use crate::base::limits;
use crate::base::rational::{self, Rat, RatExt};
use crate::base::text::printable;
use crate::problem::term::{Id, Sort, Term};
use crate::problem::{Dimension, Group, Hole, Kind, Metric, Problem, Sense};
use crate::sketch::ast::*;

impl Unroller<'_> {
    pub fn declare(&mut self, declaration: &Declaration) -> Unrolled<()> {
        let Declaration { role, name, .. } = declaration;
        let dimensions: Vec<Set> =
            declaration.dimensions.iter().map(|binder| self.elements(binder)).collect::<Unrolled<_>>()?;
        let size = dimensions.iter().fold(1_usize, |size, set| size.saturating_mul(set.len().max(1)));
        if size > limits::ELEMENTS {
            return Err(name
                .span
                .fault(format!("this array is past the limit of {} elements", limits::ELEMENTS)));
        }
        self.spend(size, name.span)?;
        let groups = self.problem.hole_groups.len();
        let holes = self.problem.formula.holes.len();
        let mut items = Vec::new();
        self.fill(declaration, &dimensions, 0, declaration.value.as_ref(), &mut items)?;
        let group = |first: usize| Group {
            name: name.text.clone(),
            label: declaration.label.as_deref().map(printable),
            shape: dimensions.iter().map(Set::len).collect(),
            members: (first..first + items.len()).collect(),
            dimensions: named_dimensions(declaration, &dimensions),
            cells: (0..items.len()).collect(),
            kind: declaration.ty.member_kind(),
        };
        if self.problem.hole_groups.len() == groups + 1 {
            self.name_holes(group(holes), &items);
        }
        match role {
            Role::Variable => {}
            Role::Param => {
                self.param(declaration, &named_dimensions(declaration, &dimensions), &mut items)?
            }
            Role::Metric(sense) => {
                self.metrics(group(self.problem.metrics.len()), *sense, &items);
                self.metric_slots.push(name.slot);
            }
            Role::Show => self.problem.shown.groups.push(group(self.problem.shown.cells.len() - items.len())),
        }
        let value = if dimensions.is_empty() {
            items.swap_remove(0)
        } else {
            Value::Array(Arc::new(Array { dimensions, items }))
        };
        self.initialise(name.slot, value);
        Ok(())
    }

    fn fill(
        &mut self,
        declaration: &Declaration,
        sets: &[Set],
        depth: usize,
        value: Option<&Expr>,
        items: &mut Vec<Value>,
    ) -> Unrolled<()> {
        let Some(set) = sets.get(depth) else {
            let item = match value {
                Some(value) => self.named(&declaration.name, value)?,
                None if declaration.ty == Type::Bool => Value::Term(Id::FALSE),
                None => Value::Number(Rat::ZERO),
            };
            if declaration.role == Role::Show {
                self.show(item.clone(), declaration.name.span)?;
            }
            items.push(item);
            return Ok(());
        };
        if depth >= limits::NESTING {
            return Err(declaration
                .name
                .span
                .fault(format!("this array is past the limit of {depth} dimensions")));
        }
        let listed = match value {
            Some(Expr { kind: ExprKind::List(listed), span }) if listed.len() != set.len() => {
                return Err(span.fault(format!("expected {} values, found {}", set.len(), listed.len())));
            }
            Some(Expr { kind: ExprKind::List(listed), .. }) => Some(listed),
            _ => None,
        };
        for (position, element) in set.iter().enumerate() {
            self.bind(&declaration.dimensions[depth], element);
            self.fill(declaration, sets, depth + 1, listed.map(|listed| &listed[position]).or(value), items)?;
        }
        Ok(())
    }

    fn show(&mut self, item: Value, span: Span) -> Unrolled<()> {
        let index = self.index_of(item, span)?;
        let mut cell = self.term(index);
        let undefined = std::mem::replace(&mut self.undefined, Id::FALSE);
        if undefined != Id::FALSE {
            // A `show` has no value where it divides by zero.
            let terms = self.terms();
            let one = terms.number(1);
            let divisor = terms.ite(undefined, Id::ZERO, one);
            cell = terms.intern(Term::Div(cell, divisor));
        }
        self.problem.shown.cells.push(cell);
        Ok(())
    }

    /// Evaluates what `name` is given. A hole that is the whole of it takes that name.
    pub(super) fn named(&mut self, name: &Name, value: &Expr) -> Unrolled<Value> {
        match &value.kind {
            ExprKind::Hole { .. } => self.hole(value, Some(name)),
            ExprKind::Conditional(condition, then, otherwise) => {
                self.conditional(condition, |this| this.named(name, then), |this| this.named(name, otherwise))
            }
            _ => self.expression(value),
        }
    }

    /// Gives the newest group of holes the label and the dimensions of the array that was `declared` with them.
    fn name_holes(&mut self, declared: Group, items: &[Value]) {
        let Problem { hole_groups, formula, .. } = &mut self.problem;
        let group = hole_groups.last_mut().expect("a group was just added");
        let first = group.members[0];
        let is_new = |id: Id| matches!(formula.terms[id], Term::Hole(hole, _) if hole >= first);
        let is_new_hole = |cell: &usize| match &items[*cell] {
            Value::Term(id) => is_new(*id),
            Value::Choice(cases) => {
                matches!(formula.terms[cases[0].0], Term::IsZero(index) if is_new(index))
            }
            _ => false,
        };
        let cells: Vec<usize> = (0..items.len()).filter(is_new_hole).collect();
        // An array made of holes keeps its shape in the design that is reported.
        if group.members.len() == items.len() && formula.holes.len() == declared.members[0] + items.len() {
            group.shape = declared.shape;
            (group.dimensions, group.cells) = (declared.dimensions, declared.cells);
        } else if cells.len() == group.members.len() {
            (group.dimensions, group.cells) = (declared.dimensions, cells);
        }
        group.label = declared.label;
    }

    fn metrics(&mut self, group: Group, sense: Sense, items: &[Value]) {
        for (at, item) in items.iter().enumerate() {
            let mut name = group.name.clone();
            for (dimension, position) in group.positions(at) {
                name += &format!("[{}]", self.element_literal(dimension.kind, dimension.indexes[position]));
            }
            let term = self.term(item.clone());
            self.problem.metrics.push(Metric {
                name,
                title: printable(&self.problem.title(&group, at)),
                sense,
                term,
            });
        }
        self.problem.metric_groups.push(group);
    }

    /// An expression for an element, so that a printed objective can index a family of metrics.
    fn element_literal(&self, kind: Kind, index: i64) -> String {
        match kind {
            Kind::Int => index.to_string(),
            Kind::Item(set) => {
                let name = &self.problem.sets[set].members[index as usize];
                format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
            }
            _ => format!("{}({index})", kind.word()),
        }
    }

    pub(super) fn hole(&mut self, expression: &Expr, name: Option<&Name>) -> Unrolled<Value> {
        let (ExprKind::Hole { ty, lower, upper, .. }, span) = (&expression.kind, expression.span) else {
            unreachable!("only holes come here")
        };
        if !matches!(self.mode, Mode::Design | Mode::Template) {
            return Err(span.fault("a hole can only stand in a sketch or a template"));
        }
        if self.problem.formula.holes.len() >= self.limits.holes {
            return Err(span.fault(format!("the sketch is past the limit of {} holes", self.limits.holes)));
        }
        if let Some(kind) = ty.member_kind() {
            return self.member_hole(kind, span, name);
        }
        let sort = ty.sort();
        let lower = lower.as_ref().map(|end| self.expression(end)).transpose()?;
        let upper = upper.as_ref().map(|end| self.expression(end)).transpose()?;
        let mut hole = Hole::free(sort);
        if let Some(Value::Number(end)) = &lower {
            hole.lower = Some(if sort == Sort::Int { end.ceil().into() } else { end.clone() });
        }
        if let Some(Value::Number(end)) = &upper {
            hole.upper = Some(if sort == Sort::Int { end.floor().into() } else { end.clone() });
        }
        match (&hole.lower, &hole.upper) {
            (Some(lower), Some(upper)) if lower > upper => {
                return Err(span.fault(format!("no value lies between {lower} and {upper}")));
            }
            (None, _) | (_, None) if self.mode == Mode::Template => {
                return Err(span.fault("a template's hole needs two constant ends, as in `??(0, 1)`, because its range is also its prior"));
            }
            (Some(lower), Some(upper))
                if self.mode == Mode::Template
                    && lower.magnitude().max(upper.magnitude()) > rational::decimal(limits::QUANTITY) =>
            {
                return Err(
                    span.fault(format!("a template's hole must stay within {:e} of zero", limits::QUANTITY))
                );
            }
            _ => {}
        }
        self.enrol(span, name, None);
        let id = self.problem.formula.add_hole(hole);
        for (end, is_lower) in [(lower, true), (upper, false)] {
            if let Some(Value::Term(end)) = end {
                let holds = if is_lower { self.terms().le(end, id) } else { self.terms().le(id, end) };
                self.assert(holds, span, None)?;
            }
        }
        Ok(Value::Term(id))
    }

    /// The hole is the member's index.
    fn member_hole(&mut self, kind: Kind, span: Span, name: Option<&Name>) -> Unrolled<Value> {
        if self.mode == Mode::Template {
            return Err(span.fault("a template's hole is a number or a bool"));
        }
        self.needs_members(kind, span)?;
        self.enrol(span, name, Some(kind));
        let last = self.problem.size(kind) - 1;
        let hole = self.problem.formula.add_hole(Hole::between(Sort::Int, Rat::ZERO, last.into()));
        self.member_chosen(kind, hole, span)
    }

    pub(super) fn needs_members(&self, kind: Kind, span: Span) -> Unrolled<()> {
        if self.tables.is_none() && !matches!(kind, Kind::Item(_)) {
            return Err(span.fault("this needs a network").about("network"));
        }
        if self.problem.size(kind) == 0 {
            return Err(span.fault(format!("there is no {} to choose", self.problem.member_word(kind))));
        }
        Ok(())
    }

    /// Files the next hole under its variable's name, or else under its place in the text.
    fn enrol(&mut self, span: Span, name: Option<&Name>, kind: Option<Kind>) {
        let site = name.map_or(span, |name| name.span);
        let groups = &mut self.problem.hole_groups;
        let group = *self.hole_groups.entry(site).or_insert_with(|| {
            let line = self.line_starts.partition_point(|&start| start <= site.start);
            let place = format!("@{line}:{}", site.start - self.line_starts[line - 1] + 1);
            let name = match name {
                Some(name) if self.hole_names.insert(name.text.clone()) => name.text.clone(),
                Some(name) => format!("{}{place}", name.text),
                None => format!("??{place}"),
            };
            groups.push(Group { name, kind, ..Group::default() });
            groups.len() - 1
        });
        let group = &mut groups[group];
        group.members.push(self.problem.formula.holes.len());
        if group.members.len() > 1 {
            group.shape = vec![group.members.len()];
            group.dimensions.clear();
        }
    }
}

fn named_dimensions(declaration: &Declaration, sets: &[Set]) -> Vec<Dimension> {
    let is_classes = |set: &Expr| matches!(set.kind, ExprKind::Builtin(Builtin::Classes, _));
    let dimension = |(binder, set): (&Binder, &Set)| Dimension {
        kind: set.kind(),
        is_class: match &binder.set.kind {
            ExprKind::Chain(_, rest) => rest.iter().all(|(.., end)| is_classes(end)),
            _ => is_classes(&binder.set),
        },
        indexes: set.iter().map(|element| element.index).collect(),
    };
    declaration.dimensions.iter().zip(sets).map(dimension).collect()
}
