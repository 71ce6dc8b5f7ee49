//! The face of the linearised constraints in which a descent moves, and the objective on it.

use crate::numeric::cholesky::Cholesky;
use crate::numeric::kernels::{add_scaled, dot, norm_max};
use crate::numeric::linalg::{add_columns, cross_columns};
use crate::solvers::tableau::Moves;

/// The direction in which the pin of one dual slot rises by 1, and no other pin moves.
pub struct Edge {
    pub slot: usize,
    /// The level of that slot at which the objective is flat along the edge, and the range of its pin.
    pub target: f64,
    pub range: [f64; 2],
    /// The slope of the objective along the edge.
    pub reduced_gradient: f64,
    /// Of the primal levels, and of the predictors.
    pub rates: Vec<f64>,
    pub image: Vec<f64>,
}

impl Edge {
    /// Its largest rate, counting that of its own pin.
    fn size(&self) -> f64 {
        norm_max(&self.rates).max(1.0)
    }
}

#[derive(Default)]
pub struct Face {
    pub edges: Vec<Edge>,
    /// The Hessian of the objective in the coordinates of the edges.
    reduced_hessian: Vec<Vec<f64>>,
    /// Edges on which that Hessian is known to be positive definite, and its factor there. A descent can make
    /// hundreds of moves, so the factor is updated after each, and not computed again.
    curved: Vec<usize>,
    factor: Cholesky,
}

impl Face {
    /// The curvature between a new edge and any is minus the product of its bend with that one's image.
    pub fn extend(&mut self, edges: impl Iterator<Item = Edge>, bends: &[Vec<f64>]) {
        self.edges.extend(edges);
        for products in cross_columns(&self.images(), bends) {
            let row: Vec<f64> =
                products[..=self.reduced_hessian.len()].iter().map(|product| -product).collect();
            self.reduced_hessian.iter_mut().zip(&row).for_each(|(earlier, &entry)| earlier.push(entry));
            self.reduced_hessian.push(row);
        }
    }

    pub fn images(&self) -> Vec<&[f64]> {
        self.edges.iter().map(|edge| &edge.image[..]).collect()
    }

    pub fn remove(&mut self, at: usize) -> Edge {
        let (edge, place) = self.take_out(at);
        place.into_iter().for_each(|place| self.factor.remove(place));
        edge
    }

    /// Removes an edge from all but the factor. Returns it, with its place in the factor if it has one.
    fn take_out(&mut self, at: usize) -> (Edge, Option<usize>) {
        let place = self.curved.iter().position(|&other| other == at);
        self.curved.retain(|&other| other != at);
        self.curved.iter_mut().for_each(|other| *other -= usize::from(*other > at));
        self.reduced_hessian.remove(at);
        self.reduced_hessian.iter_mut().for_each(|row| _ = row.remove(at));
        (self.edges.remove(at), place)
    }

    /// The edge that moves the level of a primal `slot` most.
    pub fn steepest_at(&self, slot: usize) -> usize {
        let rate = |at: usize| self.edges[at].rates[slot].abs();
        (0..self.edges.len()).max_by(|&a, &b| rate(a).total_cmp(&rate(b))).expect("there is an edge")
    }

    /// Follows the pivot of the edge `at` with a primal `slot`: the others bend so as not to move that.
    pub fn eliminate(&mut self, at: usize, slot: usize, [primal_move, dual_move]: Moves) {
        let (mut row, corner) = (self.reduced_hessian[at].clone(), self.reduced_hessian[at][at]);
        row.remove(at);
        let (closed, place) = self.take_out(at);
        let factors: Vec<f64> =
            self.edges.iter().map(|edge| -edge.rates[slot] / closed.rates[slot]).collect();
        match place {
            Some(place) => self.factor.eliminate(place, &self.on_curved(&factors)),
            None => (self.curved, self.factor) = Default::default(),
        }
        for (((edge, hessian), &factor), entry) in
            self.edges.iter_mut().zip(&mut self.reduced_hessian).zip(&factors).zip(&row)
        {
            add_scaled(&mut edge.rates, factor, &closed.rates);
            add_scaled(&mut edge.image, factor, &closed.image);
            (edge.rates[slot], edge.reduced_gradient) =
                (factor, edge.reduced_gradient + factor * closed.reduced_gradient);
            add_scaled(hessian, factor, &row);
            add_scaled(hessian, entry + factor * corner, &factors);
            primal_move.into_iter().for_each(|(a, b)| edge.rates.swap(a, b));
            if let Some((a, b)) = dual_move.filter(|&(a, b)| edge.slot == a || edge.slot == b) {
                edge.slot = a + b - edge.slot;
            }
        }
    }

    /// A mix of the edges that lowers the objective, and the best length of a move along it. That is Newton's step
    /// with length 1, or a direction without positive curvature with an infinite length. `None` at a minimum.
    /// The thresholds are for an edge whose largest rate is 1.
    pub fn downhill(&mut self, least_curvature: f64, least_gradient: f64) -> Option<(Vec<f64>, f64)> {
        let gradient: Vec<f64> = self.edges.iter().map(|edge| edge.reduced_gradient).collect();
        let sizes: Vec<f64> = self.edges.iter().map(Edge::size).collect();
        let flat = |at: usize| least_curvature * sizes[at] * sizes[at];
        while let Some(place) = (0..self.curved.len()).find(|&k| self.factor.pivot(k) <= flat(self.curved[k]))
        {
            self.curved.remove(place);
            self.factor.remove(place);
        }
        let mut is_curved = vec![false; self.edges.len()];
        self.curved.iter().for_each(|&at| is_curved[at] = true);
        for at in (0..self.edges.len()).filter(|&at| !is_curved[at]) {
            let row = &self.reduced_hessian[at];
            let (above, curvature) = self.factor.border(self.on_curved(row), row[at]);
            if curvature > flat(at) {
                self.factor.append(above, curvature);
                self.curved.push(at);
                continue;
            }
            // That is the curvature of this edge once it is made conjugate to the curved ones.
            let mut mix = self.against_curved(&self.factor.solve_upper(above));
            mix[at] = 1.0;
            let slope = dot(&mix, &gradient);
            if curvature < -flat(at) || slope.abs() > least_gradient * sizes[at] {
                mix.iter_mut().for_each(|entry| *entry *= -1f64.copysign(slope));
                return Some((mix, f64::INFINITY));
            }
        }
        let mix = self.against_curved(&self.factor.solved(&self.on_curved(&gradient)));
        mix.iter().any(|&entry| entry != 0.0).then_some((mix, 1.0))
    }

    /// The multiply-adds that its factor would take from scratch.
    pub fn factor_work(&self) -> f64 {
        (self.curved.len() as f64).powi(3) / 6.0
    }

    /// Of `values` for all the edges, those of the curved ones.
    fn on_curved(&self, values: &[f64]) -> Vec<f64> {
        self.curved.iter().map(|&at| values[at]).collect()
    }

    /// The mix that goes back along the curved edges by these `amounts`.
    fn against_curved(&self, amounts: &[f64]) -> Vec<f64> {
        let mut mix = vec![0.0; self.edges.len()];
        self.curved.iter().zip(amounts).for_each(|(&at, amount)| mix[at] = -amount);
        mix
    }

    /// The rates and the image of a `mix` of the edges.
    pub fn direction(&self, mix: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let combine = |part: fn(&Edge) -> &[f64]| {
            let terms: Vec<_> = self.edges.iter().map(part).zip(mix.iter().copied()).collect();
            let mut sum = vec![0.0; terms[0].0.len()];
            add_columns(&mut sum, &terms);
            sum
        };
        (combine(|edge| &edge.rates), combine(|edge| &edge.image))
    }

    /// Follows a move of this `length` along a `mix`.
    pub fn advance(&mut self, mix: &[f64], length: f64) {
        self.edges
            .iter_mut()
            .zip(&self.reduced_hessian)
            .for_each(|(edge, row)| edge.reduced_gradient += length * dot(row, mix));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROWS: usize = 30;

    fn wave(seed: usize, len: usize) -> Vec<f64> {
        (0..len).map(|i| ((i * i * 7 + seed * seed * 13 + i * seed) as f64).sin()).collect()
    }

    /// Adds edges to a face whose Hessian is the cross product of the images, with these `signs` for the rows.
    fn open(face: &mut Face, slots: std::ops::Range<usize>, signs: &[f64]) {
        let edge = |slot| Edge {
            slot,
            target: 0.0,
            range: [0.0; 2],
            reduced_gradient: (slot as f64).cos(),
            rates: wave(100 + slot, 8),
            image: wave(slot, ROWS),
        };
        let edges: Vec<Edge> = slots.map(edge).collect();
        let bends: Vec<_> = edges.iter().map(|edge| signed(&edge.image, signs, -1.0)).collect();
        face.extend(edges.into_iter(), &bends);
    }

    fn signed(image: &[f64], signs: &[f64], factor: f64) -> Vec<f64> {
        image.iter().zip(signs).map(|(entry, sign)| factor * sign * entry).collect()
    }

    /// Judges the direction by the images alone. Returns whether it is Newton's step.
    fn check_downhill(face: &mut Face, signs: &[f64]) -> bool {
        let (mix, length) = face.downhill(1e-13, 1e-13).unwrap();
        let (_, image) = face.direction(&mix);
        let bend = signed(&image, signs, 1.0);
        if length == 1.0 {
            for edge in &face.edges {
                assert!((edge.reduced_gradient + dot(&edge.image, &bend)).abs() < 1e-9);
            }
        } else {
            let slope: f64 =
                face.edges.iter().zip(&mix).map(|(edge, share)| edge.reduced_gradient * share).sum();
            assert!(dot(&image, &bend) < 1e-9 && slope < 0.0);
        }
        length == 1.0
    }

    #[test]
    fn the_factor_follows_a_face_that_gains_and_loses_edges() {
        let mut newton_steps = Vec::new();
        for concave_rows in [0, 3] {
            let signs: Vec<f64> = (0..ROWS).map(|i| if i < concave_rows { -1.0 } else { 1.0 }).collect();
            let (mut face, mut count) = (Face::default(), 0);
            open(&mut face, 0..18, &signs);
            for round in 0..8 {
                count += usize::from(check_downhill(&mut face, &signs));
                face.eliminate(face.steepest_at(round), round, [None, None]);
                count += usize::from(check_downhill(&mut face, &signs));
                face.remove(5 * round % face.edges.len());
                count += usize::from(check_downhill(&mut face, &signs));
                open(&mut face, 20 + round..21 + round, &signs);
            }
            newton_steps.push(count);
        }
        assert!(newton_steps[0] == 24 && (1..24).contains(&newton_steps[1]), "{newton_steps:?}");
    }
}
