//! Scopes, and the checks on statements and declarations.

use std::collections::HashMap;

use super::signatures::NAMES;
use crate::base::error::nearest;
use crate::problem::Kind;
use crate::sketch::ast::*;

pub type Checked<T> = Result<T, Fault>;

#[derive(Debug, Clone)]
pub struct Variable {
    pub slot: usize,
    pub ty: Type,
    is_assignable: bool,
}

/// It outlives the sketch's own checking, so that later expressions see the sketch's names.
#[derive(Debug, Clone)]
pub struct Checker {
    scopes: Vec<HashMap<String, Variable>>,
    /// Slot, parameters and result.
    pub(super) functions: HashMap<String, (usize, Vec<Type>, Type)>,
    /// Every function's name, so that one used too early gets a helpful error.
    pub(super) upcoming: Vec<String>,
    /// The names of the `show`s, for the same reason.
    shows: Vec<String>,
    /// The result type of the function being checked.
    result: Option<Type>,
    pub slots: usize,
}

impl Checker {
    pub fn check_sketch(items: &mut [Item]) -> Checked<Self> {
        let upcoming = items.iter().filter_map(|item| {
            if let Item::Function(function) = item { Some(function.name.text.clone()) } else { None }
        });
        let shows = items
            .iter()
            .filter_map(|item| if let Item::Show(show) = item { Some(show.name.text.clone()) } else { None });
        let mut checker = Self {
            scopes: vec![HashMap::new()],
            functions: HashMap::new(),
            upcoming: upcoming.collect(),
            shows: shows.collect(),
            result: None,
            slots: 0,
        };
        for item in items.iter_mut() {
            match item {
                Item::Statement(statement) => checker.statement(statement)?,
                Item::Function(function) => {
                    checker.function(function)?;
                    let parameters = function.parameters.iter().map(|(ty, _)| ty.clone()).collect();
                    let signature = (checker.functions.len(), parameters, function.result.clone());
                    if checker.functions.insert(function.name.text.clone(), signature).is_some() {
                        return Err(function
                            .name
                            .span
                            .fault(format!("the function `{}` is already defined", function.name.text)));
                    }
                }
                Item::Template(_) | Item::Show(_) => {}
            }
        }
        // Only a later `show` can use a `show`.
        checker.scoped(|checker| {
            for item in items.iter_mut() {
                if let Item::Show(show) = item {
                    checker.declaration(show)?;
                }
            }
            Ok(())
        })?;
        // A template may stand anywhere, and sees every metric.
        let mut templates = std::collections::HashSet::new();
        for item in items {
            if let Item::Template(template) = item {
                checker.function(template)?;
                if !templates.insert(template.name.text.clone()) {
                    return Err(template
                        .name
                        .span
                        .fault(format!("the template `{}` is already defined", template.name.text)));
                }
            }
        }
        Ok(checker)
    }

    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.scopes.push(HashMap::new());
        let checked = check(self);
        self.scopes.pop();
        checked
    }

    fn declare(&mut self, name: &mut Name, ty: Type, is_assignable: bool) -> Checked<()> {
        name.slot = self.slots;
        self.slots += 1;
        let scope = self.scopes.last_mut().expect("the global scope stays");
        match scope.insert(name.text.clone(), Variable { slot: name.slot, ty, is_assignable }) {
            Some(_) => Err(name.span.fault(format!("`{}` is already declared here", name.text))),
            None => Ok(()),
        }
    }

    pub(super) fn variable(&self, name: &str) -> Option<&Variable> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    pub(super) fn unknown(&self, name: &Name) -> Fault {
        if self.shows.contains(&name.text) {
            let cause =
                "is a `show`, which only a later `show` can use; declare a variable or a metric for it";
            return name.span.fault(format!("`{}` {cause}", name.text));
        }
        let known = self
            .scopes
            .iter()
            .flat_map(HashMap::keys)
            .map(String::as_str)
            .chain(NAMES.map(|(name, ..)| name));
        name.span.fault(format!("unknown name `{}`{}", name.text, nearest(&name.text, known)))
    }

    fn function(&mut self, function: &mut Function) -> Checked<()> {
        function.first_slot = self.slots;
        self.result = Some(function.result.clone());
        self.scoped(|checker| {
            function
                .parameters
                .iter_mut()
                .try_for_each(|(ty, name)| checker.declare(name, ty.clone(), true))?;
            checker.block(&mut function.body)
        })?;
        self.result = None;
        if function.result != Type::Void && !always_returns(&function.body) {
            return Err(function
                .name
                .span
                .fault(format!("`{}` must end in a `return` on every path", function.name.text)));
        }
        Ok(())
    }

    fn block(&mut self, statements: &mut [Stmt]) -> Checked<()> {
        self.scoped(|checker| statements.iter_mut().try_for_each(|statement| checker.statement(statement)))
    }

    fn statement(&mut self, statement: &mut Stmt) -> Checked<()> {
        match statement {
            Stmt::Declare(declaration) => self.declaration(declaration),
            Stmt::Set(name, set, _) => self.declare(name, Type::Set(Kind::Item(*set)), false),
            Stmt::Assign { name, indexes, value } => {
                let variable = self.variable(&name.text).ok_or_else(|| self.unknown(name))?.clone();
                if !variable.is_assignable {
                    return Err(name.span.fault(format!(
                        "`{}` is a param, a metric or a loop's element, so it cannot be assigned",
                        name.text
                    )));
                }
                name.slot = variable.slot;
                let ty = match variable.ty {
                    ty @ Type::Array(..) => self.element(ty, name.span, indexes)?,
                    _ if !indexes.is_empty() => {
                        return Err(name.span.fault(format!("`{}` is not an array", name.text)));
                    }
                    ty => ty,
                };
                self.initializer(value, &ty, 0)
            }
            Stmt::Assert { condition, .. } => self.expect(condition, &Type::Bool),
            Stmt::Note(_, value) => self.expect(value, &Type::Real),
            Stmt::For(binder, body) => self.scoped(|checker| {
                checker.binder(binder)?;
                checker.block(body)
            }),
            Stmt::If(condition, then, otherwise) => {
                self.expect(condition, &Type::Bool)?;
                self.block(then)?;
                self.block(otherwise)
            }
            Stmt::Block(body) => self.block(body),
            Stmt::Return(span, value) => match (self.result.clone(), value) {
                (None, _) => Err(span.fault("`return` belongs in a function or a template")),
                (Some(Type::Void), None) => Ok(()),
                (Some(ty), None) => Err(span.fault(format!("this must return {ty}"))),
                (Some(ty), Some(value)) => self.expect(value, &ty),
            },
            Stmt::Call(call) => self.expression(call).map(drop),
        }
    }

    fn declaration(
        &mut self,
        Declaration { role, ty, name, dimensions, value, .. }: &mut Declaration,
    ) -> Checked<()> {
        if *role == Role::Param && !is_plain(ty) {
            return Err(name
                .span
                .fault("a param is a number, a bool or a member of a set, or an array of them"));
        }
        let needs_no_value = ty.is_number() || *ty == Type::Bool || *role == Role::Param;
        if *ty == Type::Void || (value.is_none() && !needs_no_value) {
            return Err(name.span.fault(format!("`{}` needs a value", name.text)));
        }
        let kinds = self.scoped(|checker| {
            // Every set is checked before any name is bound, which keeps arrays rectangular.
            let kinds: Vec<Kind> =
                dimensions.iter_mut().map(|binder| checker.set(&mut binder.set)).collect::<Checked<_>>()?;
            for (binder, kind) in dimensions.iter_mut().zip(&kinds) {
                binder.name.iter_mut().try_for_each(|name| checker.declare(name, Type::Of(*kind), false))?;
            }
            if let (Role::Show, Some(value)) = (*role, &value)
                && let Ok(found) = checker.expression(&mut value.clone())
                && is_plain(&found)
                && !found.is_number()
            {
                *ty = found;
            }
            value.iter_mut().try_for_each(|value| checker.initializer(value, ty, kinds.len()))?;
            Ok(kinds)
        })?;
        let ty = if kinds.is_empty() { ty.clone() } else { Type::Array(Box::new(ty.clone()), kinds) };
        self.declare(name, ty, *role == Role::Variable)
    }

    fn initializer(&mut self, value: &mut Expr, ty: &Type, dimensions: usize) -> Checked<()> {
        match &mut value.kind {
            ExprKind::List(_) if dimensions == 0 => {
                Err(value.span.fault(format!("expected {ty}, found a list")))
            }
            ExprKind::List(items) => {
                items.iter_mut().try_for_each(|item| self.initializer(item, ty, dimensions - 1))
            }
            ExprKind::Text(_) if ty.has_names() => {
                let kind = ty.member_kind().expect("only members have names");
                value.kind = ExprKind::Builtin(Builtin::Called(kind), vec![value.clone()]);
                Ok(())
            }
            _ => {
                give_holes_type(value, ty);
                self.expect(value, ty)
            }
        }
    }

    fn set(&mut self, set: &mut Expr) -> Checked<Kind> {
        match self.expression(set)? {
            Type::Set(kind) => Ok(kind),
            _ if matches!(set.kind, ExprKind::Builtin(Builtin::Classes, _)) => Ok(Kind::Int),
            other => Err(set.span.fault(format!("expected a set, such as `links` or `0..5`, found {other}"))),
        }
    }

    pub(super) fn binder(&mut self, binder: &mut Binder) -> Checked<()> {
        let kind = self.set(&mut binder.set)?;
        binder.name.iter_mut().try_for_each(|name| self.declare(name, Type::Of(kind), false))
    }
}

/// Whether a hole, a param or a `show` can have this type.
fn is_plain(ty: &Type) -> bool {
    matches!(ty, Type::Real | Type::Bool | Type::Of(_))
}

/// A hole that is a declaration's whole value takes the declared type.
fn give_holes_type(value: &mut Expr, declared: &Type) {
    match &mut value.kind {
        ExprKind::Hole { ty, .. } if is_plain(declared) => *ty = declared.clone(),
        ExprKind::Conditional(_, then, otherwise) => {
            [then, otherwise].into_iter().for_each(|case| give_holes_type(case, declared))
        }
        _ => {}
    }
}

fn always_returns(statements: &[Stmt]) -> bool {
    statements.iter().any(|statement| match statement {
        Stmt::Return(..) => true,
        Stmt::Block(body) => always_returns(body),
        Stmt::If(_, then, otherwise) => always_returns(then) && always_returns(otherwise),
        _ => false,
    })
}
