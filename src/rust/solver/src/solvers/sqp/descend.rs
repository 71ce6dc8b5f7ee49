//! The second half of a Newton step: a primal active-set method, which only ever lowers the
//! objective and so needs no convexity.

use super::face::{Edge, Face};
use super::subproblem::Subproblem;
use crate::design::Side;
use crate::error::Result;
use crate::numeric::kernels::{add_scaled, max_of, norm_max};
use crate::numeric::linalg::cross_columns;

/// Less curvature than this share of the most that an edge could have is none.
const FLAT: f64 = 1e-13;
/// A rate below this share of the largest is rounding error, and may not serve as a pivot.
const NEGLIGIBLE_RATE: f64 = 1e-11;
/// A reduced gradient below this many times the rounding error of a price is none.
const NEGLIGIBLE_GRADIENT: f64 = 100.0;
/// A descent that releases pins more often than this hands over to the next Newton step.
const MOST_ROUNDS_PER_MEMBER: usize = 2;
/// The new edges whose bends stay in the cache together.
const OPENED_TOGETHER: usize = 24;

/// What ends a move.
enum Stop {
    /// The level of this primal slot reaches an end of its interval, in this direction.
    Level(usize, f64),
    /// The pin of this edge reaches this end of its range.
    Pin(usize, f64),
    Radius,
    Minimum,
}

/// A descent under way.
struct Descent<'d, 's, 'a> {
    step: &'d mut Subproblem<'s, 'a>,
    face: &'d mut Face,
    /// The move of the predictors that the prices do not yet show.
    unpriced: Vec<f64>,
    /// The row moves of the descent so far, and their limit.
    travelled: Vec<f64>,
    radius: f64,
}

/// Moves at most `radius` towards a local minimum, and leaves the multipliers of the point reached.
/// Returns the length of the move. `face` is empty, or is where the last descent ended.
pub fn descend(step: &mut Subproblem<'_, '_>, face: &mut Face, radius: f64) -> Result<f64> {
    let (unpriced, travelled) = (step.unpriced(), vec![0.0; step.moved.len()]);
    let mut descent = Descent { step, face, unpriced, travelled, radius };
    descent.run()?;
    Ok(norm_max(&descent.travelled))
}

impl Descent<'_, '_, '_> {
    fn run(&mut self) -> Result<()> {
        let mut is_inherited = !self.face.edges.is_empty();
        if is_inherited {
            self.measure_gradient(0);
        } else {
            self.open(&self.step.tableau.superbasics().collect::<Vec<_>>())?;
        }
        let last_round = MOST_ROUNDS_PER_MEMBER * self.step.tableau.set().len();
        let mut rounds = 0;
        let (mut has_moved, mut is_priced) = (true, false);
        while self.step.tableau.iterations() < self.step.last_iteration
            && !self.step.tableau.accuracy().drifted
        {
            self.step.problem.design.monitor().check()?;
            let (stop, length) = self.advance();
            has_moved |= length > 0.0;
            is_priced &= length == 0.0;
            match stop {
                Stop::Level(slot, direction) => self.close(slot, direction)?,
                Stop::Pin(edge, end) => self.step.tableau.fix_pin(self.face.remove(edge).slot, end),
                Stop::Radius => break,
                Stop::Minimum => {
                    self.price(std::mem::replace(&mut is_priced, true))?;
                    // Released together, pins can block one another. One alone is sure to move.
                    let tuning = self.step.tableau.tuning();
                    let most = tuning.least_released + self.step.tableau.size() / tuning.tight_per_release;
                    let released = self.best_releases(if std::mem::take(&mut has_moved) { most } else { 1 });
                    rounds += 1;
                    if released.is_empty() || rounds > last_round {
                        break;
                    }
                    // With the curvature of an earlier step, pins can be released and fixed in a circle.
                    if std::mem::take(&mut is_inherited) {
                        self.renew_curvature();
                    }
                    self.step.tableau.count_step();
                    self.open(&released)?;
                }
            }
        }
        self.price(is_priced)?;
        // Only a coefficient can stay superbasic.
        let pivots = self.step.tableau.pivots();
        self.step.tableau.loosen_inner_scores(self.step.last_iteration);
        let tableau = &*self.step.tableau;
        if tableau.pivots() > pivots || self.face.edges.iter().any(|edge| !tableau.is_superbasic(edge.slot)) {
            *self.face = Face::default();
        }
        Ok(())
    }

    /// Adds the edges along which the pins of these dual slots move.
    fn open(&mut self, slots: &[usize]) -> Result<()> {
        if slots.is_empty() {
            return Ok(());
        }
        let first = self.face.edges.len();
        let rates: Vec<Vec<f64>> = slots.iter().map(|&slot| self.step.tableau.rates(slot)).collect();
        let images = self.images(slots, &rates)?;
        let edge = |((&slot, rates), image)| {
            let (target, range) = self.aim_of(slot);
            Edge { slot, target, range, reduced_gradient: 0.0, rates, image }
        };
        self.attach(slots.iter().zip(rates).zip(images).map(edge).collect());
        self.measure_gradient(first);
        Ok(())
    }

    fn renew_curvature(&mut self) {
        let edges = std::mem::take(self.face).edges;
        self.attach(edges);
    }

    fn attach(&mut self, edges: Vec<Edge>) {
        let mut edges = edges.into_iter();
        while edges.len() > 0 {
            let edges: Vec<Edge> = edges.by_ref().take(OPENED_TOGETHER).collect();
            let bends =
                self.step.price_changes(&edges.iter().map(|edge| &edge.image[..]).collect::<Vec<_>>());
            self.face.extend(edges.into_iter(), &bends);
        }
    }

    /// The reduced gradient of the edges from `first` on, with what the prices do not yet show.
    fn measure_gradient(&mut self, first: usize) {
        let mut unpriced = vec![0.0; self.face.edges.len() - first];
        if !unpriced.is_empty() && norm_max(&self.unpriced) > 0.0 {
            unpriced = cross_columns(&self.face.images()[first..], &[self.step.price_change(&self.unpriced)])
                .remove(0);
        }
        for (edge, unpriced) in self.face.edges[first..].iter_mut().zip(unpriced) {
            edge.reduced_gradient =
                edge.target - self.step.tableau.slots(Side::Dual).level[edge.slot] - unpriced;
        }
    }

    /// The level at which the pin of a dual slot is at rest, and the range of that pin. It is either a
    /// coefficient, which keeps its sign, or the score of a tight constraint.
    fn aim_of(&self, slot: usize) -> (f64, [f64; 2]) {
        let (slots, bound) =
            (self.step.tableau.slots(Side::Dual), self.step.tableau.member(Side::Dual, slot).bound);
        let sign = if slots.pin[slot] == 0.0 { slots.level[slot] } else { slots.pin[slot] }.signum();
        match sign {
            _ if slots.is_tight(slot) => (0.0, [-bound, bound]),
            _ if bound == 0.0 => (0.0, [f64::NEG_INFINITY, f64::INFINITY]),
            1.0 => (bound, [0.0, f64::INFINITY]),
            _ => (-bound, [f64::NEG_INFINITY, 0.0]),
        }
    }

    /// How the predictors move along the edges of `slots`, whose `rates` are given.
    fn images(&mut self, slots: &[usize], rates: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        let tableau = &*self.step.tableau;
        let basic: Vec<usize> = tableau.slots(Side::Primal).tight().collect();
        let own: Vec<usize> =
            slots.iter().copied().filter(|&slot| !tableau.slots(Side::Dual).is_tight(slot)).collect();
        let members = basic.iter().map(|&slot| tableau.member(Side::Primal, slot));
        let (features, units): (Vec<usize>, Vec<f64>) = members
            .chain(own.iter().map(|&slot| tableau.member(Side::Dual, slot)))
            .map(|m| (m.feature, m.unit()))
            .unzip();
        let factors = |(&slot, rates): (&usize, &Vec<f64>)| -> Vec<f64> {
            let changes =
                basic.iter().map(|&at| rates[at]).chain(own.iter().map(|&at| f64::from(at == slot)));
            changes.zip(&units).map(|(change, unit)| change / unit).collect()
        };
        let factors: Vec<Vec<f64>> = slots.iter().zip(rates).map(factors).collect();
        let design = self.step.problem.design;
        let entries = (self.face.edges.len() + 3 * slots.len()) as f64 * self.unpriced.len() as f64;
        design.monitor().allow_doubles("the directions of a Newton step", entries)?;
        self.step.tableau.charge(self.step.problem.reading_work(features.len() * slots.len().div_ceil(2)));
        design.combinations(&features, &factors.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// Moves downhill within the face. Returns what stopped that, and the length of the move.
    fn advance(&mut self) -> (Stop, f64) {
        if self.face.edges.is_empty() {
            return (Stop::Minimum, 0.0);
        }
        let most_curvature = self.step.most_curvature();
        let least_gradient = NEGLIGIBLE_GRADIENT * self.step.tableau.noise(Side::Dual).value;
        let factorised = self.face.factor_work();
        let downhill = self.face.downhill(FLAT * most_curvature, least_gradient);
        let update = self.face.edges.len().pow(2) as f64;
        self.step.tableau.charge(update + (self.face.factor_work() - factorised).max(0.0));
        let Some((mix, best)) = downhill else { return (Stop::Minimum, 0.0) };
        let tableau = &*self.step.tableau;
        let (rates, image) = self.face.direction(&mix);
        let moves = self.step.at.expansion.hessian.row_moves(&image);
        let radius = self.radius;
        let inverse_reach = max_of([&moves, &self.travelled], |[rate, travelled]| {
            rate.abs() / (radius - travelled * 1f64.copysign(rate)).max(f64::MIN_POSITIVE)
        });
        let (mut stop, mut length) = if inverse_reach * best > 1.0 {
            (Stop::Radius, inverse_reach.recip())
        } else {
            (Stop::Minimum, best)
        };
        let negligible =
            tableau.tuning().slow_rate.max(NEGLIGIBLE_RATE) * norm_max(&rates).max(norm_max(&mix));
        let blocking =
            tableau.slots(Side::Primal).harris_ratio_test(&rates, tableau.noise(Side::Primal), negligible);
        if let Some((slot, ratio)) = blocking.filter(|blocking| blocking.1 < length) {
            (stop, length) = (Stop::Level(slot, rates[slot].signum()), ratio);
        }
        let pins = &tableau.slots(Side::Dual).pin;
        for (at, (edge, &rate)) in
            self.face.edges.iter().zip(&mix).enumerate().filter(|entry| *entry.1.1 != 0.0)
        {
            let end = edge.range[usize::from(rate > 0.0)];
            let ratio = ((end - pins[edge.slot]) / rate).max(0.0);
            if ratio <= length && ratio.is_finite() {
                (stop, length) = (Stop::Pin(at, end), ratio);
            }
        }
        if !length.is_finite() {
            return (Stop::Radius, 0.0);
        }
        let pins = self.face.edges.iter().map(|edge| edge.slot).zip(mix.iter().copied());
        self.step.tableau.move_pins(pins, &rates, length);
        self.face.advance(&mix, length);
        add_scaled(&mut self.step.moved, length, &image);
        add_scaled(&mut self.unpriced, length, &image);
        add_scaled(&mut self.travelled, length, &moves);
        self.step.tableau.charge(((self.face.edges.len() + 8) * (image.len() + rates.len())) as f64);
        (stop, length)
    }

    /// Pins a primal `slot` at the end of its interval, in exchange for the edge that moves it most.
    fn close(&mut self, slot: usize, direction: f64) -> Result<()> {
        let at = self.face.steepest_at(slot);
        let (tableau, edge) = (&mut *self.step.tableau, &self.face.edges[at]);
        let end = tableau.slots(Side::Primal).end(slot, direction);
        if tableau.is_false_pivot(slot, edge.slot)? {
            tableau.unbound(Side::Primal, slot);
        } else if let Some(moves) = tableau.pivot_in_place(slot, end, direction, edge.slot, edge.target) {
            self.face.eliminate(at, slot, moves);
        }
        Ok(())
    }

    /// Brings the prices and the multipliers up to date with the point, unless they are.
    fn price(&mut self, is_priced: bool) -> Result<()> {
        if !is_priced {
            self.step.shift_prices(&self.unpriced)?;
            self.unpriced.fill(0.0);
        }
        self.step.tableau.aim(Side::Dual);
        self.face.edges.iter().for_each(|edge| self.step.tableau.unbound(Side::Dual, edge.slot));
        self.measure_gradient(0);
        Ok(())
    }

    /// Up to `most` dual slots whose pins would lower the objective fastest.
    fn best_releases(&mut self, most: usize) -> Vec<usize> {
        let (noise, tableau) = (self.step.tableau.noise(Side::Dual), &mut *self.step.tableau);
        let next = || {
            tableau.slots(Side::Dual).most_broken(noise).inspect(|&slot| tableau.unbound(Side::Dual, slot))
        };
        std::iter::from_fn(next).take(most).collect()
    }
}
