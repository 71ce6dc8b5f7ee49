//! The features of the working set on one side, in units of their norms.

use std::collections::HashMap;

/// Each member is a constraint of its own side and a variable of the other: on the primal side
/// `value` is (c - A b)_j and `multiplier` is u_j; on the dual side they are (A u)_j and b_j.
///
/// The basic members come first. For them `value = sign * bound` and `sign * multiplier >= 0`;
/// for the rest `|value| <= bound` and `multiplier = 0`.
#[derive(Clone, Debug, Default)]
pub struct Members {
    pub feature: Vec<usize>,
    /// The value when all multipliers are zero.
    pub offset: Vec<f64>,
    /// The bound at level 1, before any LLA step.
    pub weight: Vec<f64>,
    /// The bound of the instance being solved.
    pub final_bound: Vec<f64>,
    pub sign: Vec<f64>,
    pub bound: Vec<f64>,
    pub value: Vec<f64>,
    pub multiplier: Vec<f64>,
    /// The rates at which the last three move toward the instance.
    pub bound_rate: Vec<f64>,
    pub value_rate: Vec<f64>,
    pub multiplier_rate: Vec<f64>,
    places: HashMap<usize, usize>,
}

impl Members {
    pub fn len(&self) -> usize {
        self.feature.len()
    }

    pub fn place(&self, feature: usize) -> Option<usize> {
        self.places.get(&feature).copied()
    }

    /// Whether a basic member is an equality, which leaves the sign of its multiplier open.
    pub fn is_equality(&self, at: usize) -> bool {
        self.bound[at] == 0.0 && self.bound_rate[at] == 0.0
    }

    fn numbers(&mut self) -> [&mut Vec<f64>; 10] {
        [
            &mut self.offset,
            &mut self.weight,
            &mut self.final_bound,
            &mut self.sign,
            &mut self.bound,
            &mut self.value,
            &mut self.multiplier,
            &mut self.bound_rate,
            &mut self.value_rate,
            &mut self.multiplier_rate,
        ]
    }

    /// Appends a member whose other numbers are zero.
    pub fn push(&mut self, feature: usize, offset: f64, weight: f64) {
        let at = self.len();
        self.places.insert(feature, at);
        self.feature.push(feature);
        self.numbers().into_iter().for_each(|numbers| numbers.push(0.0));
        (self.offset[at], self.weight[at]) = (offset, weight);
    }

    pub fn pop(&mut self) {
        if let Some(feature) = self.feature.pop() {
            self.places.remove(&feature);
            let len = self.len();
            self.numbers().into_iter().for_each(|numbers| numbers.truncate(len));
        }
    }

    pub fn swap(&mut self, a: usize, b: usize) {
        self.feature.swap(a, b);
        self.numbers().into_iter().for_each(|numbers| numbers.swap(a, b));
        self.places.extend([(self.feature[a], a), (self.feature[b], b)]);
    }
}
