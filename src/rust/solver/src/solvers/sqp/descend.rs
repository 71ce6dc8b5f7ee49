//! The second half of a Newton step: a primal active-set method, which only ever lowers the
//! objective and so needs no convexity.

use super::basis::{Release, Stop};
use super::products::{combine, cross, times};
use super::subproblem::{Direction, OVERSHOOT, SLACK, Subproblem};
use crate::error::Result;
use crate::numeric::kernels::{add_scaled, dot, norm_1, norm_max};

/// Less curvature than this share of the most that an edge could have is none.
const FLAT: f64 = 1e-13;

/// The direction in which one spare coefficient rises by 1, and no other, nor any tight score, moves.
struct Edge {
    spare: usize,
    direction: Direction,
}

impl Subproblem<'_> {
    /// Moves at most `radius` towards a local minimum, and leaves the multipliers of the point reached.
    pub fn descend(&mut self, radius: f64) -> Result<()> {
        let origin = self.moved.clone();
        let spare = self.nonbasic().into_iter().filter(|&at| self.set.members[at].sign != 0.0);
        let mut edges =
            spare.map(|at| self.monitor.check().map(|()| self.edge(at))).collect::<Result<Vec<_>>>()?;
        while self.pivots < self.most_pivots {
            self.monitor.check()?;
            if let Some((direction, best)) = self.search_direction(&edges) {
                let reach = self.reach(&direction, &origin, radius);
                let rates = self.score_rates(&direction);
                let (length, stop) = self.first_stop(&direction, &rates, reach.min(best).min(f64::MAX), 0.0);
                if length == f64::MAX {
                    break;
                }
                self.advance(&direction, &rates, length);
                if let Some(stop) = stop {
                    self.close_edge(&mut edges, stop);
                    continue;
                } else if reach < best {
                    break;
                }
            }
            let noise = self.update_multipliers();
            let Some(release) = self.best_release(noise) else { return Ok(()) };
            self.open_edge(&mut edges, release);
        }
        self.update_multipliers();
        Ok(())
    }

    fn edge(&self, spare: usize) -> Edge {
        let mut direction = self.direction(&self.basis.column(self.set, Release::Coefficient(spare)));
        direction.coefficients[spare] = 1.0;
        add_scaled(&mut direction.predictors, 1.0, &self.set.members[spare].column);
        Edge { spare, direction }
    }

    /// Newton's direction along the edges and a length of 1; or, failing positive curvature, a way
    /// down that has no end. `None` at a vertex.
    fn search_direction(&self, edges: &[Edge]) -> Option<(Direction, f64)> {
        let directions = || edges.iter().map(|edge| &edge.direction);
        let images: Vec<&[f64]> = directions().map(|edge| &edge.predictors[..]).collect();
        let changes: Vec<&[f64]> = directions().map(|edge| &edge.coefficients[..]).collect();
        if images.is_empty() {
            return None;
        }
        let costs: Vec<f64> = self.set.members.iter().map(|member| member.sign * member.weight).collect();
        let mut slopes = cross(&changes, &costs);
        add_scaled(&mut slopes, -1.0, &cross(&images, &self.pricing));
        let most_curvature = norm_1(&self.curvatures);
        let least_slope = 0.1 * (SLACK * self.typical_weight() + self.set.price_noise(self.mean_variance));

        // Makes the edges conjugate one by one, which is Cholesky's method.
        let mut conjugates: Vec<(Vec<f64>, f64)> = Vec::new();
        let (mut mix, mut best) = (vec![0.0; edges.len()], 1.0);
        for (l, edge) in directions().enumerate() {
            let hessian = cross(&images[..=l], &times(&self.curvatures, &edge.predictors));
            let (mut own, mut curvature) = (vec![0.0; l + 1], hessian[l]);
            own[l] = 1.0;
            for (earlier, earlier_curvature) in &conjugates {
                let overlap = dot(earlier, &hessian);
                add_scaled(&mut own, -overlap / earlier_curvature, earlier);
                curvature -= overlap * overlap / earlier_curvature;
            }
            let (slope, size) = (dot(&own, &slopes), norm_max(&edge.coefficients));
            let flat = FLAT * most_curvature * size * size;
            if curvature > flat {
                add_scaled(&mut mix, -slope / curvature, &own);
                conjugates.push((own, curvature));
            } else if curvature < -flat || slope.abs() > least_slope * size {
                mix.fill(0.0);
                add_scaled(&mut mix, -1f64.copysign(slope), &own);
                best = f64::INFINITY;
                break;
            }
        }
        let mut direction =
            Direction { coefficients: vec![0.0; costs.len()], predictors: vec![0.0; self.moved.len()] };
        combine(&mut direction.coefficients, &changes, &mix);
        combine(&mut direction.predictors, &images, &mix);
        Some((direction, best))
    }

    /// Gives up the edge that moves `stop` the most, and bends the others so that they do not move it.
    fn close_edge(&mut self, edges: &mut Vec<Edge>, stop: Stop) {
        self.pivots += 1;
        self.fix(stop);
        if let Some(own) = edges.iter().position(|edge| Stop::Zero(edge.spare) == stop) {
            edges.remove(own);
            return;
        }
        let rates: Vec<f64> = match stop {
            Stop::Zero(at) => edges.iter().map(|edge| edge.direction.coefficients[at]).collect(),
            Stop::Bound(at, _) => {
                let weighted = times(&self.basis.variances, &self.set.members[at].column);
                edges.iter().map(|edge| dot(&weighted, &edge.direction.predictors)).collect()
            }
        };
        let steepest = largest(&rates);
        let closed = edges.remove(steepest);
        let others = rates.iter().enumerate().filter(|entry| entry.0 != steepest);
        for (edge, (_, rate)) in edges.iter_mut().zip(others) {
            edge.direction.add(-rate / rates[steepest], &closed.direction);
            if let Stop::Zero(at) = stop {
                edge.direction.coefficients[at] = 0.0;
            }
        }
        self.basis.exchange(
            self.set,
            stop,
            self.basis.row(self.set, stop),
            Release::Coefficient(closed.spare),
        );
    }

    /// Adds an edge. To release a score, the basic coefficient that moves most with it becomes spare.
    fn open_edge(&mut self, edges: &mut Vec<Edge>, release: Release) {
        self.pivots += 1;
        match release {
            Release::Coefficient(at) => {
                self.set.members[at].sign = self.set.members[at].price.signum();
                edges.push(self.edge(at));
            }
            Release::Score(at) => {
                let column = self.basis.column(self.set, release);
                let steepest = largest(&column);
                let spare = self.basis.basic[steepest];
                let direction =
                    self.direction(&column.iter().map(|c| c / column[steepest]).collect::<Vec<_>>());
                for edge in edges.iter_mut() {
                    edge.direction.add(-edge.direction.coefficients[spare], &direction);
                }
                edges.push(Edge { spare, direction });
                self.basis.exchange(
                    self.set,
                    Stop::Zero(spare),
                    self.basis.row(self.set, Stop::Zero(spare)),
                    release,
                );
                self.loosen(at);
            }
        }
    }

    /// Makes the price of each basic coefficient equal to its cost. Returns the error that a price may
    /// be left with.
    fn update_multipliers(&mut self) -> f64 {
        let prices = self.set.cross(&self.basis.basic, &self.pricing);
        let basic = self.basis.basic.iter().map(|&at| &self.set.members[at]);
        let rises: Vec<f64> =
            basic.zip(prices).map(|(member, price)| member.sign * member.weight - price).collect();
        let change = self.basis.solve_transposed(&rises);
        let mut image = vec![0.0; self.moved.len()];
        combine(&mut image, &self.set.columns(&self.basis.tight), &change);
        add_scaled(&mut self.pricing, 1.0, &times(&self.basis.variances, &image));
        self.basis
            .tight
            .iter()
            .zip(change)
            .for_each(|(&at, change)| self.set.members[at].multiplier += change);
        self.set.price_noise(self.mean_variance) + OVERSHOOT * norm_max(&rises)
    }

    /// What would lower the objective the fastest, if anything would.
    fn best_release(&mut self, noise: f64) -> Option<Release> {
        let outside = self.set.places(|member| member.sign == 0.0);
        let prices = self.set.cross(&outside, &self.pricing);
        outside.iter().zip(prices).for_each(|(&at, price)| self.set.members[at].price = price);
        let typical = self.typical_weight();
        let (mut most, mut best) = (0.0, None);
        for (at, member) in self.set.members.iter().enumerate() {
            let excess = member.price.abs() - member.weight;
            if member.sign == 0.0 && excess > most && excess > SLACK * member.weight.max(typical) + noise {
                (most, best) = (excess, Some(Release::Coefficient(at)));
            }
            let excess = -member.side * member.multiplier * self.mean_variance;
            if self.bound(member) > 0.0 && excess > most && excess > SLACK * typical + noise {
                (most, best) = (excess, Some(Release::Score(at)));
            }
        }
        best.filter(|_| typical > 0.0)
    }
}

/// The position of the entry of the largest size.
fn largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).expect("there is an entry")
}
