//! The grammar of expressions.

use super::{Parsed, Parser, is_name};
use crate::base::rational::Rat;
use crate::sketch::ast::*;
use crate::sketch::lexer::Token;

/// Loosest first: C's order, with `in` and `..` between the comparisons and the sums.
const PRECEDENCE: [&[(&str, Operator)]; 7] = [
    &[("||", Operator::Or)],
    &[("&&", Operator::And)],
    &[("==", Operator::Equal), ("!=", Operator::Unequal)],
    &[
        ("<", Operator::Less),
        ("<=", Operator::AtMost),
        (">=", Operator::AtLeast),
        (">", Operator::Greater),
        ("in", Operator::In),
    ],
    &[("..", Operator::Range)],
    &[("+", Operator::Add), ("-", Operator::Sub)],
    &[("*", Operator::Mul), ("/", Operator::Div), ("%", Operator::Rem)],
];
const SET_LEVEL: usize = 4;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let condition = parser.binary(0)?;
            if !parser.eat("?") {
                return Ok(condition);
            }
            let then = parser.expression()?;
            parser.expect(":")?;
            let otherwise = parser.expression()?;
            Ok(parser.finish(
                condition.span,
                ExprKind::Conditional(condition.into(), then.into(), otherwise.into()),
            ))
        })
    }

    /// What follows `in`.
    pub(super) fn set_expression(&mut self) -> Parsed<Expr> {
        self.binary(SET_LEVEL)
    }

    fn binary(&mut self, level: usize) -> Parsed<Expr> {
        let Some(operators) = PRECEDENCE.get(level) else { return self.unary() };
        let first = self.binary(level + 1)?;
        let mut rest = Vec::new();
        while let Some((_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            rest.push((*operator, self.last_span(), self.binary(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { self.finish(first.span, ExprKind::Chain(first.into(), rest)) })
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        self.eat("+");
        let make = match () {
            () if self.eat("-") => ExprKind::Negate,
            () if self.eat("!") => ExprKind::Not,
            () => return self.postfix(),
        };
        let operand = self.nested(Self::unary)?;
        Ok(self.finish(start, make(operand.into())))
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let depth = self.depth;
        let mut value = self.primary()?;
        loop {
            let kind = if self.sees(0, "[") {
                ExprKind::Index(value.into(), self.brackets(Self::expression)?)
            } else if self.eat(".") {
                let name = self.name()?;
                let mut arguments = vec![value];
                if self.eat("(") {
                    arguments.extend(self.list(")", Self::expression)?);
                }
                ExprKind::Member(name, arguments)
            } else {
                self.depth = depth;
                return Ok(value);
            };
            self.deeper()?;
            value = self.finish(start, kind);
        }
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let token = self.peek(0).clone();
        let kind = match token {
            Token::Symbol("(") => self.parenthesised(Self::expression)?.kind,
            Token::Word("inf") => {
                return Err(start.fault("`inf` can only end a hole's range, as in `??(0, inf)`"));
            }
            Token::Word(word) if is_name(word) => {
                let name = self.name()?;
                if self.eat("(") { self.call(name)? } else { ExprKind::Variable(name) }
            }
            Token::Symbol("??") => {
                self.at += 1;
                self.hole()?
            }
            _ => {
                let literal = match token {
                    Token::Number(value, is_int) => ExprKind::Number(value, is_int),
                    Token::Text(text) => ExprKind::Text(text),
                    Token::Word(word @ ("true" | "false")) => ExprKind::Bool(word == "true"),
                    _ => return Err(self.expected("an expression")),
                };
                self.at += 1;
                literal
            }
        };
        Ok(self.finish(start, kind))
    }

    fn hole(&mut self) -> Parsed<ExprKind> {
        let has_range = self.eat("(");
        let mut lower = None;
        let mut upper = None;
        if has_range {
            if self.sees(0, "-") && self.sees(1, "inf") {
                self.at += 2;
            } else {
                lower = Some(self.expression()?.into());
            }
            self.expect(",")?;
            self.eat("+");
            if !self.eat("inf") {
                upper = Some(self.expression()?.into());
            }
            self.expect(")")?;
        }
        Ok(ExprKind::Hole { ty: Type::Real, lower, upper, has_range })
    }

    /// Without a filter, `x in set` is also a test of membership, so only the checker can tell which is meant.
    fn argument(&mut self) -> Parsed<Expr> {
        let (start, at) = (self.span(), self.at);
        let may_bind = self.sees(1, "in");
        let expression = self.expression()?;
        if !may_bind || !self.sees(0, "if") {
            return Ok(expression);
        }
        self.at = at;
        let binder = self.binder(true)?.into();
        self.expect("if")?;
        let filter = self.expression()?.into();
        Ok(self.finish(start, ExprKind::Each(binder, Some(filter))))
    }

    fn call(&mut self, name: Name) -> Parsed<ExprKind> {
        let fold = match name.text.as_str() {
            "sum" | "count" => Some(Fold::Sum),
            "min" => Some(Fold::Min),
            "max" => Some(Fold::Max),
            "all" => Some(Fold::All),
            "any" => Some(Fold::Any),
            _ => None,
        };
        let Some(fold) = fold.filter(|_| self.sees(1, "in")) else {
            return Ok(ExprKind::Call(name, self.list(")", Self::argument)?));
        };
        let mut generators = Vec::new();
        while generators.is_empty() || self.eat(",") {
            if !generators.is_empty() {
                self.deeper()?;
            }
            generators.push(self.generator()?);
        }
        let body = if name.text == "count" {
            Expr { kind: ExprKind::Number(Rat::ONE, true), span: name.span }
        } else {
            self.expect(":")?;
            self.expression()?
        };
        self.expect(")")?;
        Ok(ExprKind::Fold { fold, generators, body: body.into() })
    }
}
