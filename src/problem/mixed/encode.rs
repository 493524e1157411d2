//! Terms to rows. A choice between cases becomes a whole column, and each case's rows are relaxed by exactly
//! as much as they could be missed in the others.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::polarity::{conjuncts, pushes};
use super::program::{Encoding, Implication, Logarithm, Meaning, Mixed};
use super::tighten::{equality, tighten};
use crate::base::rational::{Rat, RatExt, ratio};
use crate::problem::formula::{Formula, Hole};
use crate::problem::intervals::{Interval, intervals};
use crate::problem::lp::Linear;
use crate::problem::term::{Id, Sort, Term, Terms};

/// The program that maximises `goal` where `conditions` hold. It is `None` if they route traffic.
pub fn encode(formula: &Formula, conditions: &[Id], goal: Id, encoding: Encoding) -> Option<Mixed> {
    let is_tight = encoding == Encoding::Tight;
    let (formula, conditions, goal) = if is_tight {
        tighten(formula, conditions, goal)
    } else {
        (formula.clone(), conditions.to_vec(), goal)
    };
    let terms = &formula.terms;
    let conjuncts = conjuncts(terms, &conditions);
    let pushes = pushes(terms, &conjuncts, goal);
    let pushed = || terms.iter().filter(|(id, _)| pushes[id.index()] != [false; 2]);
    let mut encoder = Encoder {
        terms,
        intervals: intervals(&formula, &conjuncts, &[goal], is_tight),
        forms: vec![None; terms.len()],
        is_equal: BTreeMap::new(),
        mixed: Mixed { encoding, ..Mixed::default() },
    };
    for hole in &formula.holes {
        encoder.mixed.lp.add_column(Hole { sort: Sort::Real, ..hole.clone() });
        encoder.mixed.is_whole.push(hole.sort != Sort::Real);
    }
    if is_tight {
        encoder.partition_tested_holes(pushed().map(|(_, term)| term));
    }
    for (id, term) in pushed() {
        if !matches!(term, Term::Sum(..)) {
            encoder.forms[id.index()] = Some(encoder.define(id, term, pushes[id.index()])?);
        }
    }
    for conjunct in conjuncts {
        encoder.require(conjunct);
    }
    let (cost, mixed) = (encoder.form(goal), encoder.mixed);
    Some(Mixed { cost, terms: Arc::new(formula.terms), ..mixed })
}

struct Encoder<'a> {
    terms: &'a Terms,
    intervals: Vec<Interval>,
    /// Of every term but the sums, which are written out only where they are used.
    forms: Vec<Option<Linear>>,
    /// Whether an integer hole has a value that it is tested for.
    is_equal: BTreeMap<(Id, Rat), Linear>,
    mixed: Mixed,
}

fn constant(value: impl Into<Rat>) -> Linear {
    Linear::new(value.into(), [])
}

fn minus(left: &Linear, right: &Linear) -> Linear {
    Linear::combination([(left, &Rat::ONE), (right, &Rat::NEG_ONE)])
}

fn negated(form: &Linear) -> Linear {
    minus(&Linear::default(), form)
}

fn not(truth: &Linear) -> Linear {
    minus(&constant(1), truth)
}

fn total(forms: &[Linear]) -> Linear {
    let one = Rat::ONE;
    Linear::combination(forms.iter().map(|form| (form, &one)))
}

impl Encoder<'_> {
    /// Expands nested sums, latest first so that each is expanded once.
    fn form(&self, root: Id) -> Linear {
        let mut sum = Linear::default();
        let mut waiting = BTreeMap::from([(root, Rat::ONE)]);
        while let Some((id, by)) = waiting.pop_last() {
            if let Term::Sum(constant, parts) = &self.terms[id] {
                sum.constant += constant * &by;
                for (part, multiple) in parts.iter() {
                    *waiting.entry(*part).or_default() += multiple * &by;
                }
            } else {
                let form = self.forms[id.index()].as_ref().expect("parts are defined before what uses them");
                sum.constant += &form.constant * &by;
                sum.parts.extend(form.parts.iter().map(|(column, multiple)| (*column, multiple * &by)));
            }
        }
        Linear::new(sum.constant, sum.parts)
    }

    fn column(&mut self, meaning: Meaning, Interval { low, high }: Interval, is_whole: bool) -> Linear {
        self.mixed.meanings.push(meaning);
        self.mixed.is_whole.push(is_whole);
        Linear::column(self.mixed.lp.add_column(Hole { sort: Sort::Real, lower: low, upper: high }))
    }

    fn number(&mut self, id: Id) -> Linear {
        self.column(Meaning::Value(id), self.intervals[id.index()].clone(), false)
    }

    fn truth(&mut self, meaning: Meaning, is_whole: bool) -> Linear {
        self.column(meaning, Interval { low: Some(Rat::ZERO), high: Some(Rat::ONE) }, is_whole)
    }

    /// An integer hole that is tested for some values gets a yes-or-no column for each, and for each gap between them.
    /// Exactly one is on, so the tests need no rows of their own.
    fn partition_tested_holes<'t>(&mut self, used: impl Iterator<Item = &'t Term>) {
        let mut tested: BTreeMap<(Id, usize), BTreeSet<i64>> = BTreeMap::new();
        for term in used {
            if let Term::IsZero(side) = *term
                && let (subject, value) = equality(self.terms, side)
                && let Term::Hole(column, Sort::Int) = self.terms[subject]
            {
                tested.entry((subject, column)).or_default().extend(value.to_i64());
            }
        }
        for ((subject, column), values) in tested {
            let Interval { low, high } = &self.intervals[subject.index()];
            let short = |end: &Option<Rat>| i32::try_from(end.as_ref()?.to_i64()?).ok().map(i64::from);
            let Some((low, high)) = short(low).zip(short(high)) else { continue };
            let inside = values.into_iter().filter(|value| (low..=high).contains(value));
            let starts: BTreeSet<i64> =
                inside.flat_map(|value| [value, value + 1]).chain([low, high + 1]).collect();
            let (mut parts, mut least, mut most) = (Vec::new(), Vec::new(), Vec::new());
            for (&start, &next) in starts.iter().zip(starts.iter().skip(1)) {
                let part = self.truth(Meaning::IsBetween(subject, start, next - 1), true);
                least.push((part.parts[0].0, Rat::from(start)));
                most.push((part.parts[0].0, Rat::from(next - 1)));
                if next == start + 1 {
                    self.is_equal.insert((subject, start.into()), part.clone());
                }
                parts.push(part);
            }
            let (hole, least, most) =
                (Linear::column(column), Linear::new(Rat::ZERO, least), Linear::new(Rat::ZERO, most));
            self.mixed.lp.equal_to_zero(not(&total(&parts)));
            if least == most {
                self.mixed.lp.equal_to_zero(minus(&hole, &least));
            } else {
                self.mixed.lp.at_most_zero(minus(&least, &hole));
                self.mixed.lp.at_most_zero(minus(&hole, &most));
            }
        }
    }

    /// The most that `first` can exceed `second` by.
    fn reach(&self, first: Id, second: Id) -> Option<Rat> {
        let end = |id: Id, end: fn(&Interval) -> &Option<Rat>| {
            self.terms.constant(id).or(end(&self.intervals[id.index()]).as_ref())
        };
        Some(end(first, |interval| &interval.high)? - end(second, |interval| &interval.low)?)
    }

    /// Requires `side <= 0` where `truth` is 1. Where it is 0, `side` is at most `reach`.
    fn imply(&mut self, truth: &Linear, side: Linear, reach: Option<Rat>) {
        let relief = match (&truth.parts[..], reach) {
            ([], _) if truth.constant.is_zero() => return,
            ([], _) => Linear::default(),
            (_, Some(reach)) => Linear::combination([(&not(truth), &reach)]),
            ([(switch, by), ..], None) => {
                let slack = self.column(Meaning::Slack, Interval { low: Some(Rat::ZERO), high: None }, false);
                self.mixed.is_whole[*switch] = true;
                self.mixed.implications.push(Implication {
                    switch: *switch,
                    value: by.is_positive(),
                    slack: slack.parts[0].0,
                });
                slack
            }
        };
        self.mixed.lp.at_most_zero(minus(&side, &relief));
    }

    /// Requires `low <= high`, or `low < high`, where `truth` is 1. One of the two is zero.
    fn imply_order(&mut self, truth: &Linear, low: Id, high: Id, is_strict: bool) {
        let signed = if low == Id::ZERO { negated(&self.form(high)) } else { self.form(low) };
        let reach = self.reach(low, high);
        let is_whole = [low, high].iter().all(|&side| self.terms.sort(side) == Sort::Int);
        let (gap, widest) = match (is_strict, is_whole) {
            (false, _) => (Linear::default(), Rat::ZERO),
            (true, true) => (constant(1), Rat::ONE),
            (true, false) => {
                let span = reach
                    .clone()
                    .zip(self.reach(high, low))
                    .map(|(up, down)| up + down)
                    .filter(Rat::is_positive);
                let unit = span.unwrap_or(Rat::ONE) * ratio(1, 1024);
                if self.mixed.margin.is_none() {
                    self.mixed.margin = Some(self.truth(Meaning::Slack, false).parts[0].0);
                }
                (Linear::new(Rat::ZERO, self.mixed.margin.map(|margin| (margin, unit.clone()))), unit)
            }
        };
        self.imply(truth, total(&[signed, gap]), reach.map(|reach| reach + widest));
    }

    fn require(&mut self, conjunct: Id) {
        let holds = constant(1);
        match self.terms[conjunct] {
            Term::AtMostZero(side) => self.imply_order(&holds, side, Id::ZERO, false),
            Term::BelowZero(side) => self.imply_order(&holds, side, Id::ZERO, true),
            Term::IsZero(side) => self.mixed.lp.equal_to_zero(self.form(side)),
            Term::Or(ref parts) => {
                let cases: Vec<Linear> = parts.iter().map(|&part| self.form(part)).collect();
                self.mixed.lp.at_most_zero(not(&total(&cases)));
            }
            _ => self.mixed.lp.at_most_zero(not(&self.form(conjunct))),
        }
    }

    /// A form that is no more than the term if that is pushed `up`, and no less if it is pushed `down`.
    fn define(&mut self, id: Id, term: &Term, pushed @ [up, down]: [bool; 2]) -> Option<Linear> {
        Some(match *term {
            Term::Bool(truth) => constant(u8::from(truth)),
            Term::Number(ref value) => constant(value.clone()),
            Term::Hole(column, _) => {
                let Interval { mut low, mut high } = self.intervals[id.index()].clone();
                let range = &mut self.mixed.lp.columns[column];
                // Where there is no design, the assertions may have put the interval outside the hole's own range.
                if self.mixed.encoding == Encoding::Tight {
                    low = low.map(|low| range.clamp(low)).or(range.lower.clone());
                    high = high.map(|high| range.clamp(high)).or(range.upper.clone());
                }
                (range.lower, range.upper) = (low, high);
                Linear::column(column)
            }
            Term::Not(part) => not(&self.form(part)),
            Term::And(ref parts) | Term::Or(ref parts) => {
                self.junction(id, parts, matches!(term, Term::Or(_)), pushed)
            }
            Term::AtMostZero(side) | Term::BelowZero(side) => {
                let truth = self.truth(Meaning::Value(id), true);
                let is_strict = matches!(term, Term::BelowZero(_));
                if up {
                    self.imply_order(&truth, side, Id::ZERO, is_strict);
                }
                if down {
                    self.imply_order(&not(&truth), Id::ZERO, side, !is_strict);
                }
                truth
            }
            Term::IsZero(side) => {
                if let Some(truth) = self.is_equal.get(&equality(self.terms, side)) {
                    return Some(truth.clone());
                }
                let truth = self.truth(Meaning::Value(id), true);
                if up {
                    self.imply_order(&truth, side, Id::ZERO, false);
                    self.imply_order(&truth, Id::ZERO, side, false);
                }
                if down {
                    let below = self.truth(Meaning::IsNegative(side), true);
                    let above = self.truth(Meaning::IsPositive(side), true);
                    self.imply_order(&below, side, Id::ZERO, true);
                    self.imply_order(&above, Id::ZERO, side, true);
                    self.mixed.lp.equal_to_zero(not(&total(&[truth.clone(), below, above])));
                }
                truth
            }
            Term::Ite(condition, then, otherwise) => self.choice(id, condition, [then, otherwise], pushed),
            Term::Max(ref parts) => self.largest(id, parts, pushed),
            Term::Rem(part, ref by) => self.remainder(id, part, by),
            Term::Log(part) => {
                let (value, argument) = (self.number(id), self.number(part));
                self.mixed.lp.equal_to_zero(minus(&argument, &self.form(part)));
                self.mixed.logarithms.push(Logarithm {
                    column: value.parts[0].0,
                    argument: argument.parts[0].0,
                    pushed,
                });
                value
            }
            _ => return None,
        })
    }

    /// Its parts are 0 or 1, so it need not be declared whole. A disjunction is the negated conjunction of negations.
    fn junction(&mut self, id: Id, parts: &[Id], is_or: bool, [up, down]: [bool; 2]) -> Linear {
        let truth = self.truth(Meaning::Value(id), false);
        let flipped = |form: Linear| if is_or { not(&form) } else { form };
        let all = flipped(truth.clone());
        let parts: Vec<Linear> = parts.iter().map(|&part| flipped(self.form(part))).collect();
        let (all_is_pushed_up, all_is_pushed_down) = if is_or { (down, up) } else { (up, down) };
        if all_is_pushed_up {
            for part in &parts {
                self.mixed.lp.at_most_zero(minus(&all, part));
            }
        }
        if all_is_pushed_down {
            let beyond_all_but_one = minus(&total(&parts), &constant(parts.len() - 1));
            self.mixed.lp.at_most_zero(minus(&beyond_all_but_one, &all));
        }
        truth
    }

    fn choice(&mut self, id: Id, condition: Id, [then, otherwise]: [Id; 2], [up, down]: [bool; 2]) -> Linear {
        let truth = self.form(condition);
        if let Some((then, otherwise)) = self.terms.constant(then).zip(self.terms.constant(otherwise)) {
            return Linear::combination([(&truth, then), (&not(&truth), otherwise)]);
        }
        let value = self.number(id);
        for (truth, case, other) in [(truth.clone(), then, otherwise), (not(&truth), otherwise, then)] {
            let above = minus(&value, &self.form(case));
            if down {
                self.imply(&truth, negated(&above), self.reach(case, other));
            }
            if up {
                self.imply(&truth, above, self.reach(other, case));
            }
        }
        value
    }

    fn largest(&mut self, id: Id, parts: &[Id], [up, down]: [bool; 2]) -> Linear {
        let value = self.number(id);
        let mut picks = Vec::new();
        for (at, &part) in parts.iter().enumerate() {
            let above = minus(&value, &self.form(part));
            if down {
                self.mixed.lp.at_most_zero(negated(&above));
            }
            if up {
                picks.push(self.truth(Meaning::Pick(id, at), true));
                self.imply(&picks[at], above, self.reach(id, part));
            }
        }
        if up {
            self.mixed.lp.equal_to_zero(not(&total(&picks)));
        }
        value
    }

    /// The remainder has the sign of what is divided.
    fn remainder(&mut self, id: Id, part: Id, by: &Rat) -> Linear {
        let Interval { low, high } = self.intervals[part.index()].clone();
        let divided = |end: &Option<Rat>| end.as_ref().map(|end| Rat::from((end / by).trunc()));
        let quotient =
            self.column(Meaning::Quotient(id), Interval { low: divided(&low), high: divided(&high) }, true);
        let value = self.column(Meaning::Value(id), self.intervals[id.index()].clone(), true);
        let whole = Linear::combination([(&quotient, by), (&value, &Rat::ONE)]);
        self.mixed.lp.equal_to_zero(minus(&whole, &self.form(part)));
        if low.is_none_or(|low| low.is_negative()) {
            let is_negative = self.truth(Meaning::IsNegative(part), true);
            self.imply_order(&is_negative, part, Id::ZERO, true);
            self.imply_order(&not(&is_negative), Id::ZERO, part, false);
            self.imply(&is_negative, value.clone(), Some(by - Rat::ONE));
            self.imply(&not(&is_negative), negated(&value), Some(by - Rat::ONE));
        }
        value
    }
}
