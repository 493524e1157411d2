//! The state of an unrolling, and its statements, branches and calls.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::given::Routings;
use super::presumed::Presumed;
use super::tables::Tables;
use super::value::Value;
use crate::base::limits::{self, SketchLimits};
use crate::base::rational::{Rat, RatExt, show};
use crate::base::text::{Source, printable};
use crate::problem::term::{Id, Term, Terms};
use crate::problem::{Assertion, Element, Problem, Statement};
use crate::sketch::ast::*;
use crate::sketch::data::Data;

pub type Unrolled<T> = Result<T, Fault>;

/// What is being unrolled, which decides what it may use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mode {
    Design,
    Claim,
    Template,
    Objective,
    /// An objective that is only ever evaluated, so it may multiply metrics.
    Oracle,
    /// Worked out from a finished design, so it may multiply and divide holes.
    Show,
}

/// An assertion is kept, so it costs more than a step that leaves nothing behind.
const STEPS_TO_ASSERT: usize = 8;

/// The results of calls that are kept: about a hundred megabytes.
const MOST_RESULTS: usize = 1 << 20;

/// A variable, or one element of an array.
type Place = (usize, Option<usize>);

/// The function call being inlined.
struct Frame {
    first_slot: usize,
    /// The branch conditions since the call began.
    guard: Id,
    /// When each `return` so far is the one taken, earlier ones aside, and its value.
    returns: Vec<(Id, Value)>,
}

pub struct Unroller<'a> {
    pub problem: Problem,
    pub slots: Vec<Value>,
    /// The slot of each of the problem's metric groups.
    pub metric_slots: Vec<usize>,
    pub notes: Vec<String>,
    /// The values that the caller gave and no param has taken yet.
    pub settings: BTreeMap<String, String>,
    pub data: Data<'a>,
    /// As in [`SketchInputs`](crate::SketchInputs).
    pub(super) is_from_earlier_release: bool,
    pub(super) limits: SketchLimits,
    pub(super) routings: Routings<'a>,
    pub presumed: Vec<Presumed>,
    /// When the cell of a `show` that is in hand has no value.
    pub(super) undefined: Id,
    pub(super) mode: Mode,
    source: &'a Source,
    pub(super) line_starts: Vec<usize>,
    pub(super) functions: &'a [Function],
    pub(super) tables: Option<&'a Tables>,
    /// The branch conditions on the way here.
    guard: Id,
    /// When a function on the way here has already returned.
    returned: Id,
    frames: Vec<Frame>,
    /// What the innermost branch on holes has overwritten.
    overwritten: Option<BTreeMap<Place, Value>>,
    loops: Vec<Element>,
    statements: HashMap<Span, usize>,
    pub(super) hole_groups: HashMap<Span, usize>,
    pub(super) hole_names: HashSet<String>,
    /// What calls have returned, by the function and its arguments.
    results: FxHashMap<(usize, Vec<i64>), Value>,
    /// How often a variable has been assigned that outlives the call in hand.
    stores: usize,
    steps_left: usize,
    /// How many holes each term names, once its sums are written out.
    widths: Vec<u32>,
    width_left: usize,
}

impl<'a> Unroller<'a> {
    pub fn new(
        mode: Mode,
        source: &'a Source,
        functions: &'a [Function],
        tables: Option<&'a Tables>,
        problem: Problem,
        slots: Vec<Value>,
        is_from_earlier_release: bool,
    ) -> Self {
        let network = &problem.network;
        let limits = SketchLimits::new(network.links.len(), network.tunnels.len(), is_from_earlier_release);
        Self {
            problem,
            slots,
            metric_slots: Vec::new(),
            notes: Vec::new(),
            settings: BTreeMap::new(),
            data: Data::default(),
            is_from_earlier_release,
            limits,
            routings: Routings::default(),
            presumed: Vec::new(),
            undefined: Id::FALSE,
            mode,
            source,
            line_starts: std::iter::once(0)
                .chain(source.text.match_indices('\n').map(|(at, _)| at + 1))
                .collect(),
            functions,
            tables,
            guard: Id::TRUE,
            returned: Id::FALSE,
            frames: Vec::new(),
            overwritten: None,
            loops: Vec::new(),
            statements: HashMap::new(),
            hole_groups: HashMap::new(),
            hole_names: HashSet::new(),
            steps_left: limits.steps,
            results: FxHashMap::default(),
            stores: 0,
            widths: Vec::new(),
            width_left: limits.coefficients,
        }
    }

    pub(super) fn terms(&mut self) -> &mut Terms {
        &mut self.problem.formula.terms
    }

    pub fn term(&mut self, value: Value) -> Id {
        match value {
            Value::Number(value) => self.terms().number(value),
            Value::Term(id) => id,
            _ => unreachable!("the checker allows only numbers and conditions here"),
        }
    }

    pub(super) fn value(&mut self, id: Id) -> Value {
        self.terms().constant(id).cloned().map_or(Value::Term(id), Value::Number)
    }

    /// Tells the user something, once.
    pub(super) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Counts work, so that a sketch which would never finish is refused.
    pub(super) fn spend(&mut self, steps: usize, span: Span) -> Unrolled<()> {
        let (limit, what) = if self.problem.formula.terms.len() > self.limits.terms {
            (self.limits.terms, "terms")
        } else if self.problem.assertions.len() > self.limits.assertions {
            (self.limits.assertions, "assertions")
        } else if steps > self.steps_left {
            (self.limits.steps, "steps")
        } else {
            self.steps_left -= steps;
            return Ok(());
        };
        Err(span.fault(format!("the sketch unrolls past the limit of {limit} {what}")))
    }

    /// Counts the coefficients of the comparisons that are new. Sums are shared here, but a solver writes them out.
    fn spend_width(&mut self, span: Span) -> Unrolled<()> {
        let formula = &self.problem.formula;
        for term in formula.terms.since(self.widths.len()) {
            let mut width = 1;
            match term {
                Term::Sum(_, parts) => {
                    let total: usize = parts.iter().map(|(part, _)| self.widths[part.index()] as usize).sum();
                    width = total.min(formula.holes.len().max(parts.len()));
                }
                Term::AtMostZero(sum) | Term::BelowZero(sum) | Term::IsZero(sum) => {
                    self.width_left = self.width_left.saturating_sub(self.widths[sum.index()] as usize);
                }
                _ => {}
            }
            self.widths.push(width as u32);
        }
        if self.width_left == 0 {
            return Err(span.fault(format!(
                "the assertions are past the limit of {} coefficients",
                self.limits.coefficients
            )));
        }
        Ok(())
    }

    /// Runs the statements, and tells whether every path through them returned.
    pub fn block(&mut self, statements: &[Stmt]) -> Unrolled<bool> {
        for statement in statements {
            if self.statement(statement)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn statement(&mut self, statement: &Stmt) -> Unrolled<bool> {
        match statement {
            Stmt::Declare(declaration) => self.declare(declaration)?,
            Stmt::Set(name, set, members) => self.declare_set(name, *set, members.as_deref())?,
            Stmt::Assign { name, indexes, value } => self.assign(name, indexes, value)?,
            Stmt::Assert { condition, name } => {
                let holds = self.condition(condition)?;
                self.assert(holds, condition.span, name.as_deref())?;
            }
            Stmt::Note(text, value) => {
                let number = self.constant(value, "a note")?;
                self.notes.extend(
                    (!number.is_zero()).then(|| format!("{}: {}", printable(text), show(number.float()))),
                );
            }
            Stmt::For(binder, body) => {
                for element in self.elements(binder)?.iter() {
                    self.bind(binder, element);
                    self.loops.push(element);
                    let returned = self.block(body);
                    self.loops.pop();
                    if returned? {
                        return Ok(true);
                    }
                }
            }
            Stmt::If(condition, then, otherwise) => {
                let holds = self.condition(condition)?;
                let (then, otherwise) = self.branch(
                    holds,
                    condition.span,
                    |this| this.block(then),
                    |this| this.block(otherwise),
                )?;
                return Ok(then.unwrap_or(true) && otherwise.unwrap_or(true));
            }
            Stmt::Block(body) => return self.block(body),
            Stmt::Return(_, value) => {
                let value = value.as_ref().map_or(Ok(Value::Void), |value| self.expression(value))?;
                let frame = self.frames.last_mut().expect("the checker allows `return` only in functions");
                frame.returns.push((frame.guard, value));
                self.returned = self.problem.formula.terms.or([self.returned, self.guard]);
                return Ok(true);
            }
            Stmt::Call(call) => drop(self.expression(call)?),
        }
        Ok(false)
    }

    /// Requires `holds` wherever execution gets here. An assertion without a name goes by its text.
    pub(super) fn assert(&mut self, holds: Id, span: Span, name: Option<&str>) -> Unrolled<()> {
        match self.mode {
            Mode::Objective | Mode::Oracle => return Err(span.fault("an objective cannot assert")),
            Mode::Show => return Ok(()),
            Mode::Template
                if self.problem.formula.terms.depends_on_metrics(holds)
                    || self.problem.formula.terms.depends_on_metrics(self.guard) =>
            {
                return Err(span.fault("a template's assertion may restrict its holes, but not the metrics"));
            }
            _ => {}
        }
        self.spend(STEPS_TO_ASSERT, span)?;
        self.spend_width(span)?;
        let terms = &mut self.problem.formula.terms;
        let skipped = terms.not(self.guard);
        let condition = terms.or([skipped, self.returned, holds]);
        let statement = *self.statements.entry(span).or_insert_with(|| {
            let text = self.source.text.get(span.start..span.end).filter(|_| span.file == 0).unwrap_or("");
            let name =
                name.map_or_else(|| text.split_whitespace().collect::<Vec<_>>().join(" "), str::to_owned);
            self.problem.statements.push(Statement {
                name,
                line: self.line_starts.partition_point(|&start| start <= span.start),
            });
            self.problem.statements.len() - 1
        });
        self.problem.assertions.push(Assertion { condition, statement, at: self.loops.clone() });
        Ok(())
    }

    /// Requires `holds`, without which an expression has no value. `note` tells the user, if that matters.
    pub(super) fn presume(&mut self, holds: Id, span: Span, name: &str, note: String) -> Unrolled<()> {
        if self.mode == Mode::Show {
            let terms = &mut self.problem.formula.terms;
            let parts = [self.guard, terms.not(self.returned), terms.not(holds)];
            let fails = terms.and(parts);
            self.undefined = terms.or([self.undefined, fails]);
            // So that the call in hand is not taken for one without effects.
            self.stores += 1;
        }
        self.presumed.push(Presumed { assertion: self.problem.assertions.len(), holds, note });
        self.assert(holds, span, Some(name))
    }

    /// Runs whichever of the two ways `condition` leaves open, and merges what they assign.
    pub(super) fn branch<T>(
        &mut self,
        condition: Id,
        span: Span,
        then: impl FnOnce(&mut Self) -> Unrolled<T>,
        otherwise: impl FnOnce(&mut Self) -> Unrolled<T>,
    ) -> Unrolled<(Option<T>, Option<T>)> {
        match condition {
            Id::TRUE => return Ok((Some(then(self)?), None)),
            Id::FALSE => return Ok((None, Some(otherwise(self)?))),
            _ => {}
        }
        let negated = self.terms().not(condition);
        let (then, mut first) = self.tentatively(condition, then)?;
        let (otherwise, mut second) = self.tentatively(negated, otherwise)?;
        let places: std::collections::BTreeSet<Place> = first.keys().chain(second.keys()).copied().collect();
        for place in places {
            let [first, second] = [&mut first, &mut second]
                .map(|assigned| assigned.remove(&place).unwrap_or_else(|| self.place(place).clone()));
            let merged = self.merge(condition, first, second, span)?;
            self.store(place, merged);
        }
        Ok((Some(then), Some(otherwise)))
    }

    /// Runs `work` under `condition`, then takes back its assignments and returns them.
    fn tentatively<T>(
        &mut self,
        condition: Id,
        work: impl FnOnce(&mut Self) -> Unrolled<T>,
    ) -> Unrolled<(T, BTreeMap<Place, Value>)> {
        let guard = self.guard;
        let outer = self.overwritten.replace(BTreeMap::new());
        self.guard = self.terms().and([guard, condition]);
        let terms = &mut self.problem.formula.terms;
        let local = self.frames.last_mut().map(|frame| {
            let narrowed = terms.and([frame.guard, condition]);
            std::mem::replace(&mut frame.guard, narrowed)
        });
        let result = work(self)?;
        self.guard = guard;
        if let Some((frame, local)) = self.frames.last_mut().zip(local) {
            frame.guard = local;
        }
        let mut assigned = std::mem::replace(&mut self.overwritten, outer).unwrap_or_default();
        // A variable declared in the branch is out of scope now, so there is nothing to restore.
        assigned.retain(|_, old| !matches!(old, Value::Void));
        for (place, old) in assigned.iter_mut() {
            std::mem::swap(self.place(*place), old);
        }
        Ok((result, assigned))
    }

    pub(super) fn merge(
        &mut self,
        condition: Id,
        then: Value,
        otherwise: Value,
        span: Span,
    ) -> Unrolled<Value> {
        let is_routing = |this: &Self, id: Id| matches!(this.problem.formula.terms[id], Term::Ecmp { .. });
        match (&then, &otherwise) {
            _ if condition == Id::TRUE => Ok(then),
            _ if condition == Id::FALSE => Ok(otherwise),
            (Value::Void, _) | (_, Value::Void) => Ok(Value::Void),
            (Value::Part(_, first), Value::Part(_, second)) if first == second => Ok(then),
            (Value::Path(first), Value::Path(second)) if first == second => Ok(then),
            (Value::Term(first), Value::Term(second)) if first == second => Ok(then),
            (Value::Given(first), Value::Given(second)) if first == second => Ok(then),
            (Value::Given(_), _) | (_, Value::Given(_)) => Err(span.fault("which Routing this is cannot depend on holes")),
            (Value::Term(id), _) if is_routing(self, *id) => {
                Err(span.fault("which Routing this is cannot depend on holes"))
            }
            (Value::Part(..) | Value::Choice(_), _) | (_, Value::Choice(_)) => {
                let negated = self.terms().not(condition);
                self.one_of(vec![(condition, then), (negated, otherwise)], span)
            }
            (Value::Number(_) | Value::Term(_), Value::Number(_) | Value::Term(_)) => {
                let then = self.term(then);
                let otherwise = self.term(otherwise);
                let merged = self.terms().ite(condition, then, otherwise);
                Ok(self.value(merged))
            }
            _ => {
                Err(span
                    .fault("only a number, a bool or a member of a set can depend on holes, and this chooses something else"))
            }
        }
    }

    fn place(&mut self, (slot, element): Place) -> &mut Value {
        match (&mut self.slots[slot], element) {
            (Value::Array(array), Some(element)) => &mut Arc::make_mut(array).items[element],
            (value, _) => value,
        }
    }

    fn store(&mut self, place: Place, value: Value) {
        if self.frames.last().is_none_or(|frame| place.0 < frame.first_slot) {
            self.stores += 1;
            self.results = FxHashMap::default();
        }
        let old = std::mem::replace(self.place(place), value);
        if let Some(overwritten) = self
            .overwritten
            .as_mut()
            .filter(|overwritten| !matches!(overwritten.get(&(place.0, None)), Some(Value::Void)))
        {
            overwritten.entry(place).or_insert(old);
        }
    }

    /// Gives a variable its first value. A branch that it is declared in has nothing to restore.
    pub(super) fn initialise(&mut self, slot: usize, value: Value) {
        self.slots[slot] = value;
        if let Some(overwritten) = &mut self.overwritten {
            overwritten.insert((slot, None), Value::Void);
        }
    }

    fn assign(&mut self, name: &Name, indexes: &[Expr], value: &Expr) -> Unrolled<()> {
        let mut new = self.named(name, value)?;
        let element = match self.variable(name)? {
            Value::Array(array) => Some(self.known_position(&array, indexes)?),
            _ => None,
        };
        let place = (name.slot, element);
        // What outlives the function keeps its value on the paths that have returned.
        if self.frames.last().is_some_and(|frame| name.slot < frame.first_slot) {
            let old = self.place(place).clone();
            new = self.merge(self.returned, old, new, value.span)?;
        }
        self.store(place, new);
        Ok(())
    }

    /// A call that changed nothing gives the same again, until some variable is assigned. Loops repeat such calls a great deal.
    pub fn call(&mut self, function: &Function, arguments: Vec<Value>, span: Span) -> Unrolled<Value> {
        self.spend(1, span)?;
        let is_unconditional = self.guard == Id::TRUE && self.returned == Id::FALSE;
        let indexes: Option<Vec<i64>> = arguments.iter().map(Value::index).collect();
        let Some(key) =
            indexes.filter(|_| is_unconditional).map(|indexes| (function.name.span.start, indexes))
        else {
            return self.inline(function, arguments, span);
        };
        if let Some(value) = self.results.get(&key) {
            return Ok(value.clone());
        }
        let effects = |this: &Self| {
            (this.stores, this.problem.assertions.len(), this.problem.formula.holes.len(), this.notes.len())
        };
        let before = effects(self);
        let value = self.inline(function, arguments, span)?;
        if effects(self) == before && self.results.len() < MOST_RESULTS {
            self.results.insert(key, value.clone());
        }
        Ok(value)
    }

    fn inline(&mut self, function: &Function, arguments: Vec<Value>, span: Span) -> Unrolled<Value> {
        if self.frames.len() >= limits::NESTING {
            return Err(span.fault(format!("calls nest past the limit of {} levels", limits::NESTING)));
        }
        for ((_, name), value) in function.parameters.iter().zip(arguments) {
            self.initialise(name.slot, value);
        }
        let returned = self.returned;
        self.frames.push(Frame { first_slot: function.first_slot, guard: Id::TRUE, returns: Vec::new() });
        self.block(&function.body)?;
        self.returned = returned;
        let mut returns = self.frames.pop().map(|frame| frame.returns).unwrap_or_default();
        let last = returns.pop().map_or(Value::Void, |(_, value)| value);
        returns
            .into_iter()
            .try_rfold(last, |later, (condition, value)| self.merge(condition, value, later, span))
    }

    pub(super) fn constant(&mut self, expression: &Expr, what: &str) -> Unrolled<Rat> {
        match self.expression(expression)? {
            Value::Number(value) => Ok(value),
            _ => Err(expression.span.fault(format!("{what} cannot depend on holes"))),
        }
    }
}
