//! The features that the solver holds, with the current point on them.

use std::collections::HashSet;
use std::sync::Arc;

use super::products::{combine, cross};
use super::sample::Sample;
use crate::design::Factored;
use crate::error::Result;
use crate::numeric::SparseVector;
use crate::program::Instance;
use crate::tolerance::PRODUCT_ROUNDING;

/// A feature or the intercept, on the scale where its column has a mean square of 1.
#[derive(Clone, Default)]
pub struct Member {
    /// `None` for the intercept.
    pub feature: Option<usize>,
    pub column: Arc<[f64]>,
    /// What the design's column was divided by.
    pub norm: f64,
    /// The cost of the coefficient, and the bound on the score at level 1.
    pub weight: f64,
    pub coefficient: f64,
    /// The sign that the coefficient must keep; zero outside the support.
    pub sign: f64,
    pub multiplier: f64,
    /// The sign of the bound at which the score is held; zero if it is not tight.
    pub side: f64,
    /// The entry of g.
    pub score: f64,
    /// The entry of A u.
    pub price: f64,
}

impl Member {
    pub fn is_active(&self) -> bool {
        self.sign != 0.0 || self.side != 0.0
    }
}

/// Members are named by their places in this list.
#[derive(Clone, Default)]
pub struct WorkingSet {
    pub members: Vec<Member>,
}

impl WorkingSet {
    /// The model with no features.
    pub fn null(sample: &Sample) -> Result<Self> {
        let mut members = Vec::new();
        if sample.intercept {
            let (column, coefficient) = (vec![1.0; sample.len()].into(), sample.null_intercept()?);
            members.push(Member {
                column,
                norm: 1.0,
                coefficient,
                sign: 1.0,
                side: 1.0,
                ..Member::default()
            });
        }
        Ok(Self { members })
    }

    /// Takes in those of `features` that are not yet members, and counts them.
    pub fn admit(
        &mut self,
        design: &dyn Factored,
        sample: &Sample,
        features: impl Iterator<Item = usize>,
    ) -> Result<usize> {
        let mut held: HashSet<usize> = self.members.iter().filter_map(|member| member.feature).collect();
        let new: Vec<usize> = features.filter(|&j| held.insert(j)).collect();
        // Each stage of LLA has a set of its own, though they share most columns.
        let count = 2.0 * held.len() as f64;
        design.monitor().allow_doubles("the working set", count * design.row_counts().0 as f64)?;
        for (&j, column) in new.iter().zip(sample.columns(design, &new)?) {
            self.members.push(Member { feature: Some(j), column, norm: design.unit(j), ..Member::default() });
        }
        Ok(new.len())
    }

    /// Lets go of the idle features that are not `wanted`. Returns the new place of each that stays.
    pub fn dismiss(&mut self, wanted: &HashSet<usize>) -> Vec<usize> {
        let (mut places, mut count) = (Vec::new(), 0);
        self.members.retain(|member| {
            let stays = member.is_active() || member.feature.is_none_or(|j| wanted.contains(&j));
            places.push(count);
            count += usize::from(stays);
            stays
        });
        places
    }

    /// Gives each member its weight in `instance`.
    pub fn weigh(&mut self, factors: &[f64], instance: &Instance) {
        for member in &mut self.members {
            let weight = |j: usize| factors[j] * instance.weight_factors.get(j).unwrap_or(1.0);
            member.weight = member.feature.map_or(0.0, weight) / member.norm;
        }
    }

    pub fn places(&self, chosen: impl Fn(&Member) -> bool) -> Vec<usize> {
        (0..self.members.len()).filter(|&at| chosen(&self.members[at])).collect()
    }

    pub fn columns(&self, places: &[usize]) -> Vec<&[f64]> {
        places.iter().map(|&at| &*self.members[at].column).collect()
    }

    /// The products of the columns at `places` with `vector`.
    pub fn cross(&self, places: &[usize], vector: &[f64]) -> Vec<f64> {
        cross(&self.columns(places), vector)
    }

    /// `start` plus each column times its member's `factor`.
    pub fn image(&self, mut start: Vec<f64>, factor: impl Fn(&Member) -> f64) -> Vec<f64> {
        let places = self.places(|member| factor(member) != 0.0);
        let factors: Vec<f64> = places.iter().map(|&at| factor(&self.members[at])).collect();
        combine(&mut start, &self.columns(&places), &factors);
        start
    }

    /// The weighted l1 norm of the coefficients or the multipliers.
    pub fn norm(&self, value: impl Fn(&Member) -> f64) -> f64 {
        self.members.iter().map(|member| member.weight * value(member).abs()).sum()
    }

    /// The rounding error of a price.
    pub fn price_noise(&self, mean_variance: f64) -> f64 {
        PRODUCT_ROUNDING
            * mean_variance
            * self.members.iter().map(|member| member.multiplier.abs()).sum::<f64>()
    }

    /// The features' b and u, on the design's scale.
    pub fn points(&self) -> (SparseVector, SparseVector) {
        (self.point(|member| member.coefficient), self.point(|member| member.multiplier))
    }

    fn point(&self, value: impl Fn(&Member) -> f64) -> SparseVector {
        let nonzero = self.members.iter().filter(|member| value(member) != 0.0);
        nonzero.filter_map(|member| Some((member.feature?, value(member) / member.norm))).collect()
    }

    pub fn intercept(&self) -> f64 {
        self.members
            .first()
            .filter(|member| member.feature.is_none())
            .map_or(0.0, |member| member.coefficient)
    }
}
