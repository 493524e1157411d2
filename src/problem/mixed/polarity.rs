//! Which way each term is pushed. A term that only gains by being large needs only rows that hold it down.

use crate::base::rational::RatExt;
use crate::problem::term::{Id, Term, Terms};

/// The conditions, with every conjunction taken apart.
pub fn conjuncts(terms: &Terms, conditions: &[Id]) -> Vec<Id> {
    let mut is_required = vec![false; terms.len()];
    for condition in conditions {
        is_required[condition.index()] = true;
    }
    let mut found = Vec::new();
    for (id, term) in terms.iter().rev() {
        match term {
            _ if !is_required[id.index()] => {}
            Term::And(parts) => parts.iter().for_each(|part| is_required[part.index()] = true),
            _ => found.push(id),
        }
    }
    found.reverse();
    found
}

/// For each term, whether anything gains by its being larger, and by its being smaller. True is larger than false.
/// A conjunct that is a comparison or a disjunction becomes a row, so only its parts are pushed.
pub fn pushes(terms: &Terms, conjuncts: &[Id], goal: Id) -> Vec<[bool; 2]> {
    let mut pushes = vec![[false; 2]; terms.len()];
    pushes[goal.index()][0] = true;
    for &conjunct in conjuncts {
        match terms[conjunct] {
            Term::AtMostZero(_) | Term::BelowZero(_) | Term::IsZero(_) | Term::Or(_) => {
                push_parts(terms, &terms[conjunct], [true, false], &mut pushes);
            }
            _ => pushes[conjunct.index()][0] = true,
        }
    }
    for (id, term) in terms.iter().rev() {
        push_parts(terms, term, pushes[id.index()], &mut pushes);
    }
    pushes
}

fn push_parts(terms: &Terms, term: &Term, [up, down]: [bool; 2], pushes: &mut [[bool; 2]]) {
    let mut push = |part: Id, by: [bool; 2]| {
        let pushed = &mut pushes[part.index()];
        *pushed = [pushed[0] || by[0], pushed[1] || by[1]];
    };
    let (along, against, both) = ([up, down], [down, up], [up || down; 2]);
    match *term {
        Term::Sum(_, ref parts) => {
            for (part, by) in parts.iter() {
                push(*part, if by.is_negative() { against } else { along });
            }
        }
        Term::Max(_) | Term::Log(_) | Term::And(_) | Term::Or(_) => {
            term.for_each_part(|part| push(part, along))
        }
        Term::Not(part) | Term::AtMostZero(part) | Term::BelowZero(part) => push(part, against),
        Term::Ite(condition, then, otherwise) => {
            push(then, along);
            push(otherwise, along);
            let step = terms.constant(then).zip(terms.constant(otherwise));
            push(
                condition,
                step.map_or(both, |(then, otherwise)| if then < otherwise { against } else { along }),
            );
        }
        _ => term.for_each_part(|part| push(part, both)),
    }
}
