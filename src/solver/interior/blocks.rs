//! Newton's system for a program with block structure, and its factors.
//!
//! The system has an unknown for each column and each row. Each small block is eliminated on its own, which leaves one
//! dense system over the border: the rows and columns that join blocks.

use std::panic::resume_unwind;
use std::thread::Builder;

use itertools::izip;

use super::program::FloatLp;

const LARGEST_BLOCK: usize = 48;
/// The dense system costs the cube of this.
const LARGEST_BORDER: usize = 1200;
/// The blocks are eliminated on this many threads. It is fixed, so that sums are rounded alike on any machine.
const PARTS: usize = 4;
/// A pivot that cancellation has left smaller than this, or with the wrong sign, is ignored.
const SMALLEST_PIVOT: f64 = 1e-14;

struct Block {
    /// Its own unknowns, columns first, and then those of the border that they meet.
    unknowns: Vec<u32>,
    own: usize,
    /// Above the diagonal, by places in `unknowns`.
    entries: Vec<(u16, u16, f64)>,
}

/// Columns are the first unknowns, and rows the rest.
pub struct Structure {
    columns: usize,
    blocks: Vec<Block>,
    /// Rows first.
    border: Vec<u32>,
    /// Each unknown's place in the border, if it is there.
    places: Vec<usize>,
    border_entries: Vec<(usize, usize, f64)>,
}

/// `L D Lᵀ`: each part of the blocks, and then the border.
#[derive(Default)]
pub struct Factors([Pivots; PARTS + 1]);

/// Each pivot in turn with its multipliers.
#[derive(Default)]
struct Pivots {
    /// The unknown, the pivot's inverse, and where its multipliers end.
    pivots: Vec<(u32, f64, usize)>,
    unknowns: Vec<u32>,
    multipliers: Vec<f64>,
}

impl Structure {
    /// `None` if the border would be too large.
    pub fn find(lp: &FloatLp) -> Option<Self> {
        let columns = lp.ranges.len();
        let mut neighbours: Vec<Vec<(u32, f64)>> = vec![Vec::new(); columns + lp.rows.len()];
        for (at, row) in lp.rows.iter().enumerate() {
            for &(column, by) in &row.parts {
                neighbours[column].push(((columns + at) as u32, by));
                neighbours[columns + at].push((column as u32, by));
            }
        }
        // Each unknown joins up the blocks of its neighbours, the sparsest first, unless that would be too large a block.
        let mut order: Vec<usize> = (0..neighbours.len()).collect();
        order.sort_by_key(|&unknown| neighbours[unknown].len());
        let mut block_of: Vec<Option<usize>> = vec![None; neighbours.len()];
        let mut members: Vec<Vec<u32>> = Vec::new();
        let mut border = Vec::new();
        for unknown in order {
            let mut joined: Vec<usize> =
                neighbours[unknown].iter().filter_map(|&(other, _)| block_of[other as usize]).collect();
            joined.sort_unstable();
            joined.dedup();
            if joined.iter().map(|&block| members[block].len()).sum::<usize>() >= LARGEST_BLOCK
                || neighbours[unknown].len() > LARGEST_BORDER
            {
                border.push(unknown as u32);
                continue;
            }
            let mut all: Vec<u32> =
                joined.into_iter().flat_map(|block| std::mem::take(&mut members[block])).collect();
            all.push(unknown as u32);
            for &member in &all {
                block_of[member as usize] = Some(members.len());
            }
            members.push(all);
        }
        if border.len() > LARGEST_BORDER {
            return None;
        }
        border.sort_unstable_by(|first, second| second.cmp(first));
        let mut places = vec![usize::MAX; neighbours.len()];
        for (place, &unknown) in border.iter().enumerate() {
            places[unknown as usize] = place;
        }
        let mut border_entries = Vec::new();
        for (place, &unknown) in border.iter().enumerate() {
            let later =
                neighbours[unknown as usize].iter().map(|&(other, by)| (place, places[other as usize], by));
            border_entries.extend(later.filter(|&(_, other, _)| other > place && other != usize::MAX));
        }
        members.retain(|own| !own.is_empty());
        members.iter_mut().for_each(|own| own.sort_unstable());
        members.sort_unstable();
        let mut local = vec![0; neighbours.len()];
        let block = |mut unknowns: Vec<u32>| {
            let own = unknowns.len();
            let met = unknowns
                .iter()
                .flat_map(|&unknown| &neighbours[unknown as usize])
                .map(|&(other, _)| places[other as usize]);
            let mut met: Vec<usize> = met.filter(|&place| place != usize::MAX).collect();
            met.sort_unstable();
            met.dedup();
            unknowns.extend(met.into_iter().map(|place| border[place]));
            for (at, &unknown) in unknowns.iter().enumerate() {
                local[unknown as usize] = at as u16;
            }
            let mut entries = Vec::new();
            for (at, &unknown) in (0..).zip(&unknowns[..own]) {
                let all =
                    neighbours[unknown as usize].iter().map(|&(other, by)| (at, local[other as usize], by));
                entries.extend(all.filter(|(at, other, _)| other > at));
            }
            Block { unknowns, own, entries }
        };
        let blocks = members.into_iter().map(block).collect();
        Some(Self { columns, blocks, border, places, border_entries })
    }

    /// `diagonal` is positive for the columns and negative for the rows.
    pub fn factor(&self, diagonal: &[f64], Factors([parts @ .., last]): &mut Factors) {
        let size = self.border.len();
        let mut dense = vec![0.0; size * size];
        for &(first, second, by) in &self.border_entries {
            dense[first * size + second] = by;
        }
        let shares: Vec<&[Block]> = self.blocks.chunks(self.blocks.len().div_ceil(PARTS).max(1)).collect();
        let eliminated = std::thread::scope(|scope| {
            let mut threads = Vec::new();
            for (blocks, part) in shares.iter().zip(parts.iter_mut()) {
                threads.push(Builder::new().spawn_scoped(scope, || self.eliminate(blocks, diagonal, part)));
            }
            let joined = threads
                .into_iter()
                .map(|thread| Some(thread.ok()?.join().unwrap_or_else(|panic| resume_unwind(panic))));
            joined.collect::<Vec<_>>()
        });
        for ((blocks, part), taken) in shares.iter().zip(parts).zip(eliminated) {
            // A part whose thread could not start is done here.
            subtract(&mut dense, 1.0, &taken.unwrap_or_else(|| self.eliminate(blocks, diagonal, part)));
        }
        last.clear();
        for (pivot, &unknown) in self.border.iter().enumerate() {
            let (row, below) = dense[pivot * size..].split_at_mut(size);
            let inverse = self.inverse(unknown, row[pivot] + diagonal[unknown as usize]);
            for at in (pivot + 1..size).filter(|&at| row[at] != 0.0) {
                subtract(&mut below[(at - pivot - 1) * size..][at..size], row[at] * inverse, &row[at..]);
            }
            last.push(inverse, &self.border[pivot..], &row[pivot..]);
        }
    }

    fn inverse(&self, unknown: u32, pivot: f64) -> f64 {
        let size = if (unknown as usize) < self.columns { pivot } else { -pivot };
        if size > SMALLEST_PIVOT { 1.0 / pivot } else { 0.0 }
    }

    /// Gives what `blocks` take from the border's system.
    fn eliminate(&self, blocks: &[Block], diagonal: &[f64], part: &mut Pivots) -> Vec<f64> {
        part.clear();
        let size = self.border.len();
        let mut taken = vec![0.0; size * size];
        let (mut front, mut inverses, mut places, mut sum) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &Block { ref unknowns, own, ref entries } in blocks {
            let width = unknowns.len();
            front.clear();
            front.resize(own * width, 0.0);
            for &(first, second, by) in entries {
                front[usize::from(first) * width + usize::from(second)] = by;
            }
            inverses.clear();
            for pivot in 0..own {
                let (row, below) = front[pivot * width..].split_at_mut(width);
                let inverse = self.inverse(unknowns[pivot], row[pivot] + diagonal[unknowns[pivot] as usize]);
                for at in (pivot + 1..own).filter(|&at| row[at] != 0.0) {
                    subtract(
                        &mut below[(at - pivot - 1) * width..][at..width],
                        row[at] * inverse,
                        &row[at..],
                    );
                }
                part.push(inverse, &unknowns[pivot..], &row[pivot..]);
                inverses.push(inverse);
            }

            places.clear();
            places.extend(unknowns[own..].iter().map(|&unknown| self.places[unknown as usize]));
            let mut rows = Vec::with_capacity(own);
            for at in own..width {
                rows.clear();
                for (row, inverse) in
                    front.chunks_exact(width).zip(&inverses).filter(|(row, _)| row[at] != 0.0)
                {
                    rows.push((row[at] * inverse, &row[at..]));
                }
                let places = &places[at - own..];
                scatter(&mut taken[places[0] * size..][..size], places, &rows, &mut sum);
            }
        }
        taken
    }
}

/// Adds these multiples of `rows` to `target`, at `places`. Scattered writes are the slow part, so the rows are summed
/// first: on the way if they are few, as a flow's are, and else in `sum`.
fn scatter(target: &mut [f64], places: &[usize], rows: &[(f64, &[f64])], sum: &mut Vec<f64>) {
    match *rows {
        [(first_by, first), (second_by, second)] => {
            for (&place, first, second) in izip!(places, first, second) {
                target[place] += first_by * first + second_by * second;
            }
        }
        [(first_by, first), (second_by, second), (third_by, third)] => {
            for (&place, first, second, third) in izip!(places, first, second, third) {
                target[place] += first_by * first + second_by * second + third_by * third;
            }
        }
        _ => {
            sum.clear();
            sum.resize(places.len(), 0.0);
            for &(by, row) in rows {
                subtract(sum, -by, row);
            }
            for (&place, entry) in places.iter().zip(sum) {
                target[place] += *entry;
            }
        }
    }
}

fn subtract(target: &mut [f64], multiplier: f64, row: &[f64]) {
    for (target, entry) in target.iter_mut().zip(row) {
        *target -= multiplier * entry;
    }
}

impl Pivots {
    fn clear(&mut self) {
        self.pivots.clear();
        self.unknowns.clear();
        self.multipliers.clear();
    }

    /// The pivot is the first of `unknowns`, and `row` has an entry for each.
    fn push(&mut self, inverse: f64, unknowns: &[u32], row: &[f64]) {
        for (&unknown, entry) in unknowns.iter().zip(row).skip(1).filter(|(_, entry)| **entry != 0.0) {
            self.unknowns.push(unknown);
            self.multipliers.push(entry * inverse);
        }
        self.pivots.push((unknowns[0], inverse, self.unknowns.len()));
    }

    fn forward(&self, side: &mut [f64]) {
        let mut start = 0;
        for &(unknown, inverse, end) in &self.pivots {
            let value = side[unknown as usize];
            for (&other, multiplier) in self.unknowns[start..end].iter().zip(&self.multipliers[start..end]) {
                side[other as usize] -= multiplier * value;
            }
            side[unknown as usize] *= inverse;
            start = end;
        }
    }

    fn backward(&self, side: &mut [f64]) {
        for (at, &(unknown, _, end)) in self.pivots.iter().enumerate().rev() {
            let start = at.checked_sub(1).map_or(0, |before| self.pivots[before].2);
            let later = self.unknowns[start..end].iter().zip(&self.multipliers[start..end]);
            side[unknown as usize] -=
                later.map(|(&other, multiplier)| multiplier * side[other as usize]).sum::<f64>();
        }
    }
}

impl Factors {
    /// Turns the right side into the solution.
    pub fn solve(&self, side: &mut [f64]) {
        self.0.iter().for_each(|part| part.forward(side));
        self.0.iter().rev().for_each(|part| part.backward(side));
    }
}
