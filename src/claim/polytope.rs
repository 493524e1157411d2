//! The vertices of a bounded region, found exactly by cutting a simplex with one half-space at a time.

use std::collections::BTreeSet;

use crate::base::rational::{Rat, RatExt};
use crate::problem::lp::Linear;

/// Past this many vertices further cuts are skipped, which leaves a larger region.
const MOST_VERTICES: usize = 400;

struct Vertex {
    point: Vec<Rat>,
    /// The half-spaces whose boundary it lies on.
    tight: BTreeSet<usize>,
}

/// The vertices of `{x >= 0, Σ x <= size}` where every one of `cuts` is at most zero, or of a region around that.
pub fn vertices(dimensions: usize, size: &Rat, cuts: &[Linear]) -> Vec<Vec<Rat>> {
    let corner = |axis: usize| Vertex {
        point: (0..dimensions).map(|other| if other == axis { size.clone() } else { Rat::ZERO }).collect(),
        tight: (0..=dimensions).filter(|&other| other != axis).collect(),
    };
    let mut vertices: Vec<Vertex> = (0..=dimensions).map(corner).collect();
    for (number, cut) in (dimensions + 1..).zip(cuts) {
        let values: Vec<Rat> = vertices.iter().map(|vertex| cut.value(&vertex.point)).collect();
        let inside = |at: &usize| values[*at].is_negative();
        let outside = |at: &usize| values[*at].is_positive();
        let mut crossings = Vec::new();
        for (from, to) in
            itertools::iproduct!((0..values.len()).filter(inside), (0..values.len()).filter(outside))
        {
            let mut tight = &vertices[from].tight & &vertices[to].tight;
            // Two vertices share an edge when no third lies on every boundary that both do.
            if tight.len() + 1 >= dimensions
                && vertices.iter().filter(|vertex| tight.is_subset(&vertex.tight)).count() == 2
            {
                let share = &values[from] / (&values[from] - &values[to]);
                tight.insert(number);
                crossings.push(Vertex {
                    point: vertices[from]
                        .point
                        .iter()
                        .zip(&vertices[to].point)
                        .map(|(from, to)| from + (to - from) * &share)
                        .collect(),
                    tight,
                });
            }
        }
        if crossings.len() + (0..values.len()).filter(|at| !outside(at)).count() <= MOST_VERTICES {
            for (vertex, _) in vertices.iter_mut().zip(&values).filter(|(_, value)| value.is_zero()) {
                vertex.tight.extend([number]);
            }
            vertices = vertices
                .into_iter()
                .zip(&values)
                .filter(|(_, value)| !value.is_positive())
                .map(|(vertex, _)| vertex)
                .chain(crossings)
                .collect();
        }
    }
    vertices.into_iter().map(|vertex| vertex.point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_simplex_cut_to_a_cube_has_its_eight_corners() {
        let cuts: Vec<Linear> = (0..3).map(|axis| Linear::new(Rat::NEG_ONE, [(axis, Rat::ONE)])).collect();
        let found: BTreeSet<Vec<Rat>> = vertices(3, &Rat::from(3), &cuts).into_iter().collect();
        let corners =
            itertools::iproduct!(0..2, 0..2, 0..2).map(|(x, y, z)| [x, y, z].map(Rat::from).to_vec());
        assert_eq!(found, corners.collect());
    }
}
