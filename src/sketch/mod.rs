//! The sketch compiler: text, syntax tree, checked tree, then unrolled over a network into a problem.
//! It never sees a solver.

mod ast;
mod check;
mod data;
mod lexer;
mod parser;
mod unroll;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result, nearest};
use crate::base::lanes::Lanes;
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::{Source, built_in_or_file};
use crate::network::Network;
use crate::problem::objective::Objective;
use crate::problem::template::Template;
use crate::problem::term::{Id, Term, Terms};
use crate::problem::{Assertion, Formula, ItemSet, Kind, Problem, Sense, Shown, Statement};
use ast::{Declaration, Fault, Function, Item, Role, Stmt, Type};
use check::Checker;
use data::{Data, Declared};
pub use data::{DataTable, DataValues};
pub(crate) use data::{Resolved, for_holes};
pub(crate) use parser::is_name;

use unroll::value::Value;
use unroll::{Mode, Tables, Unroller};

/// The sketches that are built in, by the name that stands for each.
pub(crate) const SHIPPED: [(&str, &str); 4] = [
    ("mcf", include_str!("../../sketches/mcf.sk")),
    ("bw", include_str!("../../sketches/bw.sk")),
    ("nf", include_str!("../../sketches/nf.sk")),
    ("ospf", include_str!("../../sketches/ospf.sk")),
];

/// The most terms that an objective may have when written out.
const OBJECTIVE_SIZE: usize = 100_000;

/// A sketch compiled over a network: its holes, assertions, metrics and templates.
///
/// Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Sketch {
    pub(crate) problem: Arc<Problem>,
    pub(crate) templates: Arc<[Template]>,
    /// The conditions that were added after it was compiled.
    pub(crate) needs: Vec<String>,
    scope: Arc<Scope>,
}

/// What a sketch is compiled with. Start from `SketchInputs::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SketchInputs {
    /// The network, if the sketch needs one.
    pub network: Option<Network>,
    /// Values for single params, by name.
    pub params: BTreeMap<String, String>,
    /// Tables that fill params and sets.
    pub data: Vec<DataTable>,
    /// Values for params and members for sets, by name, from a program.
    pub values: BTreeMap<String, DataValues>,
    pub(crate) resolved: Resolved,
    /// Routings over constant weights then stay terms, as its certificates number them, and its limits hold.
    pub(crate) is_from_earlier_release: bool,
}

impl SketchInputs {
    fn new(network: Option<Network>, params: &[(&str, &str)]) -> Self {
        let params = params.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        Self { network, params, ..Self::default() }
    }
}

/// What a later expression needs of the sketch.
#[derive(Debug)]
struct Scope {
    source: Source,
    settings: BTreeMap<String, String>,
    data: Resolved,
    is_from_earlier_release: bool,
    checker: Checker,
    functions: Vec<Function>,
    tables: Option<Tables>,
    slots: Vec<Value>,
    metric_slots: Vec<usize>,
}

impl Sketch {
    /// Compiles a sketch file, or the shipped sketch of that name (`mcf`, `bw`, `nf`, `ospf`).
    ///
    /// `params` gives values to the sketch's params, by name.
    pub fn load(
        file_or_name: impl AsRef<Path>,
        network: Option<Network>,
        params: &[(&str, &str)],
    ) -> Result<Self> {
        Self::load_with(file_or_name, SketchInputs::new(network, params))
    }

    /// As [`Self::load`], with data.
    pub fn load_with(file_or_name: impl AsRef<Path>, inputs: SketchInputs) -> Result<Self> {
        Self::from_source(built_in_or_file(file_or_name.as_ref(), "sketch", &SHIPPED)?, inputs)
    }

    /// Compiles the text of a sketch. Errors call it `name`.
    pub fn compile(
        name: &str,
        text: &str,
        network: Option<Network>,
        params: &[(&str, &str)],
    ) -> Result<Self> {
        Self::compile_with(name, text, SketchInputs::new(network, params))
    }

    /// As [`Self::compile`], with data.
    pub fn compile_with(name: &str, text: &str, inputs: SketchInputs) -> Result<Self> {
        Self::from_source(Source::new(name, text), inputs)
    }

    fn from_source(source: Source, inputs: SketchInputs) -> Result<Self> {
        if source.text.len() > limits::SKETCH_BYTES {
            return Err(
                source.error(format!("is past the limit of {} MB for a sketch", limits::SKETCH_BYTES >> 20))
            );
        }
        Lanes::new()?.one(|| compile(source, inputs))
    }

    /// The metrics' names, in the order of the sketch. A family gives `avg[0]`, `avg[1]` and so on.
    pub fn metric_names(&self) -> Vec<String> {
        self.problem.metric_names()
    }

    /// Whether more or less of each metric is better, in the same order.
    pub fn metric_senses(&self) -> Vec<Sense> {
        self.problem.senses()
    }

    /// The names of the holes, in the order of the sketch. An array has one name.
    pub fn hole_names(&self) -> Vec<String> {
        self.problem.hole_groups.iter().map(|group| group.name.clone()).collect()
    }

    /// The names of the sketch's own templates.
    pub fn template_names(&self) -> Vec<String> {
        self.templates.iter().map(|template| template.name.clone()).collect()
    }

    /// The same sketch with only the designs that meet `needs`, such as `fairness >= 0.3`. Its results carry them.
    pub fn needing(&self, needs: &[impl AsRef<str>]) -> Result<Self> {
        let mut sketch = self.clone();
        for need in needs.iter().map(AsRef::as_ref) {
            let claim = sketch.claim("need", need)?;
            sketch.problem = sketch.asserting(claim, format!("need {need}"));
            sketch.needs.push(need.to_owned());
        }
        Ok(sketch)
    }

    pub(crate) fn source(&self) -> &Source {
        &self.scope.source
    }

    pub(crate) fn settings(&self) -> &BTreeMap<String, String> {
        &self.scope.settings
    }

    pub(crate) fn data(&self) -> &Resolved {
        &self.scope.data
    }

    pub(crate) fn is_from_earlier_release(&self) -> bool {
        self.scope.is_from_earlier_release
    }

    /// The network that it was compiled over.
    pub fn network(&self) -> Option<&Network> {
        self.scope.tables.as_ref().map(|_| &*self.problem.network)
    }

    /// An expression over the metrics that a solver can optimise. Errors call it `name`.
    pub(crate) fn objective(&self, name: &str, text: &str) -> Result<Objective> {
        self.over_metrics(Mode::Objective, name, text)
    }

    /// Any expression over the metrics.
    pub(crate) fn oracle(&self, name: &str, text: &str) -> Result<Objective> {
        self.over_metrics(Mode::Oracle, name, text)
    }

    fn over_metrics(&self, mode: Mode, name: &str, text: &str) -> Result<Objective> {
        self.expression(name, text, Type::Real, |expression, slots| {
            let mut unroller = self.scope.over_metrics(mode, &self.problem, slots);
            let value = unroller.expression(expression)?;
            let root = unroller.term(value);
            let terms = unroller.problem.formula.terms;
            check_size(&terms, root, expression.span)?;
            Ok(Objective { terms, root })
        })
    }

    /// A condition over the holes, in a copy of the problem's formula. It includes what its calls assert.
    pub(crate) fn claim(&self, name: &str, text: &str) -> Result<(Formula, Id)> {
        self.claims(name, [text]).map(|(formula, [claim])| (formula, claim))
    }

    /// The problem with a run's `needs` as one more assertion, which is how the certificates of `learn` number it.
    pub(crate) fn meeting(&self, needs: &[&str]) -> Result<Arc<Problem>> {
        if needs.is_empty() {
            return Ok(self.problem.clone());
        }
        Ok(self.asserting(self.claim("need", &all_of(needs))?, "need".into()))
    }

    fn asserting(&self, (formula, condition): (Formula, Id), name: String) -> Arc<Problem> {
        let mut problem = Problem { formula, ..(*self.problem).clone() };
        problem.assertions.push(Assertion { condition, statement: problem.statements.len(), at: Vec::new() });
        problem.statements.push(Statement { name, line: 0 });
        Arc::new(problem)
    }

    pub(crate) fn warn_of_no_trade_off(&self) {
        let note = "one design is the best found in every metric, so there seems to be nothing to trade off";
        if self.problem.network.origin.has_gravity_demands {
            log::warn!(target: "compsynth::option::load", "{note}; the default traffic may be too light, and the option `load` raises it");
        } else {
            log::warn!("{note}");
        }
    }

    /// Several in one formula.
    pub(crate) fn claims<const N: usize>(&self, name: &str, texts: [&str; N]) -> Result<(Formula, [Id; N])> {
        let mut formula = self.problem.formula.clone();
        let mut claims = [Id::TRUE; N];
        for (claim, text) in claims.iter_mut().zip(texts) {
            (formula, *claim) = self.expression(name, text, Type::Bool, |expression, slots| {
                let mut unroller = self.over_holes(slots);
                unroller.problem.formula = formula;
                let holds = unroller.condition(expression)?;
                let conditions = unroller.problem.conditions();
                let mut formula = unroller.problem.formula;
                let claim = formula.terms.and(conditions.into_iter().chain([holds]));
                Ok((formula, claim))
            })?;
        }
        Ok((formula, claims))
    }

    /// Each link's load in a copy of the problem's formula, if the sketch has a function `real load(Link l)`.
    pub(crate) fn link_loads(&self) -> Option<(Formula, Vec<Id>)> {
        let is_load = |function: &&Function| {
            function.name.text == "load"
                && function.result.is_number()
                && matches!(function.parameters[..], [(Type::Of(Kind::Link), _)])
        };
        let load = self.scope.functions.iter().find(is_load)?;
        Lanes::new().ok()?.one(|| {
            let mut unroller = self.over_holes(self.scope.checker.slots);
            let at = |link| {
                unroller
                    .call(load, vec![Value::Part(Kind::Link, link)], load.name.span)
                    .ok()
                    .map(|value| unroller.term(value))
            };
            let loads = (0..self.problem.network.links.len()).map(at).collect::<Option<_>>()?;
            Some((unroller.problem.formula, loads))
        })
    }

    fn over_holes(&self, slots: usize) -> Unroller<'_> {
        self.scope.over_holes(Mode::Claim, &self.problem, slots)
    }

    fn expression<T: Send>(
        &self,
        name: &str,
        text: &str,
        ty: Type,
        unroll: impl FnOnce(&ast::Expr, usize) -> Result<T, Fault> + Send,
    ) -> Result<T> {
        let source = Source::new(name, text);
        let compiled = Lanes::new()?.one(|| {
            let mut expression = parser::parse_expression(&source.text)?;
            let mut checker = self.scope.checker.clone();
            checker.expect(&mut expression, &ty)?;
            unroll(&expression, checker.slots)
        });
        compiled
            .map_err(|fault| locate(if fault.span.file == 0 { &self.scope.source } else { &source }, &fault))
    }
}

fn locate(source: &Source, fault: &Fault) -> Error {
    let error = match &fault.elsewhere {
        Some(place) => Error::input(&fault.message).at((**place).clone()),
        None => source.error_at(fault.span.start..fault.span.end, &fault.message),
    };
    match fault.option {
        Some(option) => error.about(option),
        None => error,
    }
}

fn compile(source: Source, inputs: SketchInputs) -> Result<Sketch> {
    let SketchInputs { network, params: settings, data, values, resolved, is_from_earlier_release } = inputs;
    let network = network.map(Arc::new);
    let mut items = parser::parse_sketch(&source.text).map_err(|fault| locate(&source, &fault))?;
    let checker = Checker::check_sketch(&mut items).map_err(|fault| locate(&source, &fault))?;
    let mut statements = Vec::new();
    let mut functions = Vec::new();
    let mut templates = Vec::new();
    let mut shows = Vec::new();
    for item in items {
        match item {
            Item::Statement(statement) => statements.push(statement),
            Item::Function(function) => functions.push(function),
            Item::Template(template) => templates.push(template),
            Item::Show(show) => shows.push(show),
        }
    }
    let declared = declared(&statements, network.as_deref());
    let unknown = |name: &str, what: &str, known: &[&[String]]| {
        let hint = nearest(name, known.iter().copied().flatten().map(String::as_str));
        source.error(format!("has no {what} {name:?}{hint}"))
    };
    let Declared { params, sets, .. } = &declared;
    if let Some(name) = settings.keys().find(|name| !params.contains(name)) {
        return Err(unknown(name, "param", &[params]).about("params"));
    }
    if let Some(name) = values.keys().find(|name| !params.contains(name) && !sets.contains(name)) {
        return Err(unknown(name, "param or set", &[params, sets]).about("data"));
    }
    let mut data = Data::new(&data, declared, resolved)?;
    data.given = values;

    let mut problem = Problem { network: network.clone().unwrap_or_default(), ..Problem::default() };
    let matrices = &problem.network.matrices;
    let members = if matrices.is_empty() { vec!["demand".into()] } else { matrices.clone() };
    problem.sets.push(ItemSet { name: "matrices".into(), members });
    let tables = network.map(Tables::new);
    let mut scope = Scope {
        source,
        settings,
        data: Resolved::default(),
        is_from_earlier_release,
        checker,
        functions,
        tables,
        slots: Vec::new(),
        metric_slots: Vec::new(),
    };
    let mut unroller = scope.unroller(Mode::Design, problem, Vec::new(), scope.checker.slots);
    unroller.settings.clone_from(&scope.settings);
    unroller.data = data;
    unroller.block(&statements).map_err(|fault| locate(&scope.source, &fault))?;
    let Unroller { mut problem, slots, metric_slots, mut notes, data, presumed, .. } = unroller;
    notes.extend(unroll::presumed::notes(&problem, &presumed));
    data.note_unread(&problem.network);
    for note in notes.iter().take(20) {
        log::warn!("{}: {note}", scope.source.name);
    }
    (scope.slots, scope.metric_slots, scope.data) = (slots, metric_slots, data.resolved);
    if !shows.is_empty() {
        problem.shown = scope.shown(&problem, &shows).map_err(|fault| locate(&scope.source, &fault))?;
    }

    let templates = templates.iter().map(|template| scope.template(&problem, template));
    let templates = templates.collect::<Result<_, Fault>>().map_err(|fault| locate(&scope.source, &fault))?;
    Ok(Sketch { problem: Arc::new(problem), templates, needs: Vec::new(), scope: Arc::new(scope) })
}

fn declared(statements: &[Stmt], network: Option<&Network>) -> Declared {
    let mut declared = Declared::default();
    let mut members = Vec::new();
    for statement in statements {
        match statement {
            Stmt::Declare(param) if param.role == Role::Param => {
                declared.params.push(param.name.text.clone())
            }
            Stmt::Set(name, _, listed) => {
                declared.sets.push(name.text.clone());
                members.extend(listed.iter().flatten());
            }
            _ => {}
        }
    }
    if let Some(network) = network {
        members.extend(network.nodes.iter().map(|node| &node.name));
        members.extend(network.class_names.iter().chain(&network.matrices));
    }
    Declared { members: Names::new("member", members), ..declared }
}

impl Scope {
    fn unroller(&self, mode: Mode, problem: Problem, mut slots: Vec<Value>, size: usize) -> Unroller<'_> {
        slots.resize(size, Value::Void);
        let Self { source, functions, tables, is_from_earlier_release, .. } = self;
        Unroller::new(mode, source, functions, tables.as_ref(), problem, slots, *is_from_earlier_release)
    }

    /// An unroller over a copy of the design's formula.
    fn over_holes(&self, mode: Mode, design: &Problem, size: usize) -> Unroller<'_> {
        let Problem { formula, network, sets, .. } = design;
        let problem = Problem {
            formula: formula.clone(),
            network: network.clone(),
            sets: sets.clone(),
            ..Problem::default()
        };
        self.unroller(mode, problem, self.slots.clone(), size)
    }

    fn shown(&self, design: &Problem, shows: &[Declaration]) -> Result<Shown, Fault> {
        let mut unroller = self.over_holes(Mode::Show, design, self.checker.slots);
        for show in shows {
            if design
                .hole_groups
                .iter()
                .chain(&design.metric_groups)
                .any(|group| group.name == show.name.text)
            {
                return Err(show
                    .name
                    .span
                    .fault(format!("`{}` is already a hole or a metric", show.name.text)));
            }
            unroller.declare(show)?;
        }
        Ok(Shown { terms: unroller.problem.formula.terms, ..unroller.problem.shown })
    }

    /// An unroller with an arena of its own, in which the metrics are leaves and the design is hidden.
    fn over_metrics(&self, mode: Mode, design: &Problem, size: usize) -> Unroller<'_> {
        let mut problem =
            Problem { network: design.network.clone(), sets: design.sets.clone(), ..Problem::default() };
        let mut slots: Vec<Value> = self
            .slots
            .iter()
            .map(|value| if value.depends_on_holes() { Value::Hidden } else { value.clone() })
            .collect();
        for (group, &slot) in design.metric_groups.iter().zip(&self.metric_slots) {
            let mut leaves = group
                .members
                .iter()
                .map(|&metric| Value::Term(problem.formula.terms.intern(Term::Metric(metric))));
            slots[slot] = match &self.slots[slot] {
                Value::Array(array) => Value::Array(Arc::new(unroll::value::Array {
                    dimensions: array.dimensions.clone(),
                    items: leaves.collect(),
                })),
                _ => leaves.next().unwrap_or_default(),
            };
        }
        self.unroller(mode, problem, slots, size)
    }

    fn template(&self, design: &Problem, template: &Function) -> Result<Template, Fault> {
        let mut unroller = self.over_metrics(Mode::Template, design, self.checker.slots);
        let value = unroller.call(template, Vec::new(), template.name.span)?;
        let value = unroller.term(value);
        let conditions = unroller.problem.conditions();
        let mut formula = unroller.problem.formula;
        check_size(&formula.terms, value, template.name.span)?;
        let allowed = formula.terms.and(conditions);
        Ok(Template { name: template.name.text.clone(), formula, allowed, value })
    }
}

/// Shared terms can be exponentially long once printed.
fn check_size(terms: &Terms, root: Id, span: ast::Span) -> Result<(), Fault> {
    let mut sizes = vec![1_usize; terms.len()];
    for (id, term) in terms.iter() {
        term.for_each_part(|part| sizes[id.index()] = sizes[id.index()].saturating_add(sizes[part.index()]));
    }
    match sizes[root.index()] <= OBJECTIVE_SIZE {
        true => Ok(()),
        false => Err(span.fault(format!(
            "written out, this is past the limit of {OBJECTIVE_SIZE} terms for an objective"
        ))),
    }
}

/// One condition that holds when all `claims` do. Each has a line to itself, so that a comment in one ends there.
pub fn all_of(claims: &[&str]) -> String {
    claims.iter().map(|claim| format!("({claim}\n) && ")).collect::<String>() + "true"
}
