//! Tokens to a syntax tree, by recursive descent to a limited depth.

mod expression;

use super::ast::*;
use super::lexer::{Token, tokenize};
use crate::base::limits;
use crate::problem::{Kind, Sense};

type Parsed<T> = Result<T, Fault>;

const KEYWORDS: [&str; 13] = [
    "param", "assert", "for", "in", "if", "else", "return", "maximize", "minimize", "template", "true",
    "false", "inf",
];

pub fn parse_sketch(text: &str) -> Parsed<Vec<Item>> {
    let mut parser = Parser { tokens: tokenize(text, 0)?, at: 0, depth: 0, sets: Vec::new() };
    let mut items = Vec::new();
    while *parser.peek(0) != Token::End {
        items.push(parser.item()?);
    }
    Ok(items)
}

pub fn parse_expression(text: &str) -> Parsed<Expr> {
    let mut parser = Parser { tokens: tokenize(text, 1)?, at: 0, depth: 0, sets: Vec::new() };
    let expression = parser.expression()?;
    if *parser.peek(0) == Token::End {
        Ok(expression)
    } else {
        Err(parser.expected("an operator or the end"))
    }
}

pub fn is_name(word: &str) -> bool {
    !KEYWORDS.contains(&word) && Type::named(word).is_none()
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    depth: usize,
    /// The names of the sets so far, which also serve as types.
    sets: Vec<String>,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> &Token<'a> {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)].0
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].1
    }

    fn sees(&self, ahead: usize, text: &str) -> bool {
        matches!(self.peek(ahead), Token::Word(seen) | Token::Symbol(seen) if *seen == text)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(0, text);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            return Ok(());
        }
        let mut fault = self.expected(&format!("`{text}`"));
        if text == ";" {
            // The next token may be lines away from where the semicolon belongs.
            let last = self.last_span();
            fault.span = Span { start: last.end, ..last };
        }
        Err(fault)
    }

    fn expected(&self, what: &str) -> Fault {
        let found = match self.peek(0) {
            Token::Word(text) | Token::Symbol(text) => format!("`{text}`"),
            Token::Number(..) => "a number".into(),
            Token::Text(_) => "a string".into(),
            Token::End => "the end".into(),
        };
        self.span().fault(format!("expected {what}, found {found}"))
    }

    fn deeper(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(self
                .span()
                .fault(format!("nesting is past the limit of {} levels", limits::NESTING)));
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.deeper()?;
        let parsed = parse(self);
        self.depth = depth;
        parsed
    }

    fn name(&mut self) -> Parsed<Name> {
        match *self.peek(0) {
            Token::Word(text) if is_name(text) => {
                self.at += 1;
                Ok(Name { text: text.into(), span: self.last_span(), slot: 0 })
            }
            _ => Err(self.expected("a name")),
        }
    }

    /// Words that were free to be names in the first release are types only where a name follows.
    fn type_ahead(&self) -> Option<Type> {
        let Token::Word(word) = *self.peek(0) else { return None };
        let set = self.sets.iter().position(|set| set == word).map(|set| Type::Of(Kind::Item(set + 1)));
        let later = set.or(match word {
            "Matrix" => Some(Type::Of(Kind::MATRIX)),
            "Path" => Some(Type::Path),
            _ => None,
        });
        Type::named(word).or(later.filter(|_| self.is_name_next()))
    }

    fn is_name_next(&self) -> bool {
        matches!(self.peek(1), Token::Word(word) if is_name(word))
    }

    fn ty(&mut self) -> Parsed<Type> {
        let ty = self.type_ahead().ok_or_else(|| self.expected("a type, such as `real`"))?;
        self.at += 1;
        Ok(ty)
    }

    fn string(&mut self) -> Parsed<String> {
        let Token::Text(text) = self.peek(0).clone() else { return Err(self.expected("a string in quotes")) };
        self.at += 1;
        Ok(text)
    }

    fn list<T>(&mut self, close: &str, parse: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(parse(self)?);
            if !self.sees(0, close) && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn item(&mut self) -> Parsed<Item> {
        let role = match self.peek(0) {
            Token::Word("template") => {
                self.at += 1;
                return Ok(Item::Template(Function {
                    name: self.name()?,
                    result: Type::Real,
                    parameters: vec![],
                    body: self.block()?,
                    first_slot: 0,
                }));
            }
            _ if self.type_ahead().is_some() && self.sees(2, "(") => {
                let result = self.ty()?;
                let name = self.name()?;
                self.expect("(")?;
                let parameters = self.list(")", |parser| Ok((parser.ty()?, parser.name()?)))?;
                return Ok(Item::Function(Function {
                    name,
                    result,
                    parameters,
                    body: self.block()?,
                    first_slot: 0,
                }));
            }
            Token::Word("set") if self.is_name_next() => return self.set().map(Item::Statement),
            Token::Word("show") if self.is_name_next() => {
                self.at += 1;
                return self.declaration(Role::Show).map(Item::Show);
            }
            Token::Word("param") => Role::Param,
            Token::Word("maximize") => Role::Metric(Sense::Maximize),
            Token::Word("minimize") => Role::Metric(Sense::Minimize),
            _ => return self.statement().map(Item::Statement),
        };
        self.at += 1;
        Ok(Item::Statement(Stmt::Declare(self.declaration(role)?.into())))
    }

    fn set(&mut self) -> Parsed<Stmt> {
        self.at += 1;
        let name = self.name()?;
        let mut members = None;
        if self.eat("=") {
            self.expect("{")?;
            members = Some(self.list("}", Self::string)?);
        }
        self.expect(";")?;
        self.sets.push(name.text.clone());
        Ok(Stmt::Set(name, self.sets.len(), members))
    }

    fn declaration(&mut self, role: Role) -> Parsed<Declaration> {
        let is_derived = matches!(role, Role::Metric(_) | Role::Show);
        let ty = if is_derived { Type::Real } else { self.ty()? };
        let name = self.name()?;
        let dimensions = self.brackets(|parser| parser.binder(false))?;
        if is_derived && !self.sees(0, "=") {
            return Err(self.expected("`=` and a value"));
        }
        let value = self.eat("=").then(|| self.initializer()).transpose()?;
        let has_label = self.sees(0, ",") && matches!(self.peek(1), Token::Text(_));
        let label = (has_label && self.eat(",")).then(|| self.string()).transpose()?;
        self.expect(";")?;
        Ok(Declaration { role, ty, name, dimensions, value, label })
    }

    fn initializer(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if !self.eat("{") {
            return self.expression();
        }
        let items = self.nested(|parser| parser.list("}", Self::initializer))?;
        Ok(self.finish(start, ExprKind::List(items)))
    }

    fn brackets<T>(&mut self, parse: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while self.eat("[") {
            items.push(self.nested(&parse)?);
            self.expect("]")?;
        }
        Ok(items)
    }

    fn binder(&mut self, needs_name: bool) -> Parsed<Binder> {
        let name = (needs_name || self.sees(1, "in")).then(|| self.name()).transpose()?;
        if name.is_some() {
            self.expect("in")?;
        }
        Ok(Binder { name, set: self.nested(Self::set_expression)? })
    }

    fn generator(&mut self) -> Parsed<Generator> {
        let binder = self.binder(true)?;
        Ok(Generator { binder, filter: self.eat("if").then(|| self.expression()).transpose()? })
    }

    fn block(&mut self) -> Parsed<Vec<Stmt>> {
        let open = self.span();
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            if *self.peek(0) == Token::End {
                return Err(open.fault("this `{` is never closed"));
            }
            statements.push(self.nested(Self::statement)?);
        }
        Ok(statements)
    }

    fn body(&mut self) -> Parsed<Vec<Stmt>> {
        if self.sees(0, "{") { self.block() } else { Ok(vec![self.nested(Self::statement)?]) }
    }

    fn parenthesised<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let parsed = parse(self)?;
        self.expect(")")?;
        Ok(parsed)
    }

    fn statement(&mut self) -> Parsed<Stmt> {
        let start = self.span();
        if self.type_ahead().is_some() {
            return Ok(Stmt::Declare(self.declaration(Role::Variable)?.into()));
        } else if self.sees(0, "{") {
            return self.block().map(Stmt::Block);
        } else if self.eat("for") {
            let Generator { binder, filter } = self.parenthesised(Self::generator)?;
            let body = self.body()?;
            return Ok(Stmt::For(
                binder,
                match filter {
                    Some(filter) => vec![Stmt::If(filter, body, vec![])],
                    None => body,
                },
            ));
        } else if self.eat("if") {
            let condition = self.parenthesised(Self::expression)?;
            let then = self.body()?;
            return Ok(Stmt::If(condition, then, if self.eat("else") { self.body()? } else { vec![] }));
        }
        let statement = match (self.peek(0), self.peek(1)) {
            (Token::Symbol(";"), _) => Stmt::Block(vec![]),
            (Token::Word(word @ ("param" | "maximize" | "minimize" | "template")), _)
            | (Token::Word(word @ ("set" | "show")), Token::Word(_)) => {
                return Err(start.fault(format!("`{word}` belongs at the top level, outside any block")));
            }
            (Token::Word("note"), Token::Text(_)) => {
                self.at += 1;
                let text = self.string()?;
                self.expect(",")?;
                Stmt::Note(text, self.expression()?)
            }
            (Token::Word("assert"), _) => {
                self.at += 1;
                Stmt::Assert {
                    condition: self.expression()?,
                    name: self.eat(",").then(|| self.string()).transpose()?,
                }
            }
            (Token::Word("return"), _) => {
                self.at += 1;
                Stmt::Return(start, (!self.sees(0, ";")).then(|| self.expression()).transpose()?)
            }
            (Token::Word(word), Token::Word(_)) if is_name(word) => {
                return Err(start.fault(format!("`{word}` is not a type or a keyword; the types are int, real, bool, Node, Link, Flow, Tunnel and Routing")));
            }
            (Token::Word(_), Token::Symbol("(")) => Stmt::Call(self.expression()?),
            (Token::Word(_), _) => self.assignment()?,
            _ => return Err(self.expected("a statement")),
        };
        self.expect(";")?;
        Ok(statement)
    }

    fn assignment(&mut self) -> Parsed<Stmt> {
        let name = self.name()?;
        let indexes = self.brackets(Self::expression)?;
        let mut old = self.finish(name.span, ExprKind::Variable(name.clone()));
        if !indexes.is_empty() {
            old = self.finish(name.span, ExprKind::Index(Box::new(old), indexes.clone()));
        }
        let span = self.span();
        let compound =
            [("+=", Operator::Add), ("-=", Operator::Sub), ("*=", Operator::Mul), ("/=", Operator::Div)];
        let value = if let Some((_, operator)) = compound.into_iter().find(|(symbol, _)| self.eat(symbol)) {
            let change = self.expression()?;
            self.finish(name.span, ExprKind::Chain(Box::new(old), vec![(operator, span, change)]))
        } else {
            self.expect("=")?;
            self.expression()?
        };
        Ok(Stmt::Assign { name, indexes, value })
    }

    fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: start.to(self.last_span()) }
    }
}
