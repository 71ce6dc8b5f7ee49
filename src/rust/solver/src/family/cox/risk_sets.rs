//! Sums over all the risk sets at once, with no subtraction and no overflow.
//!
//! The sets are built up as a graph of unions. Its first nodes are the rows, each later one unites some
//! earlier ones, and its last are the terms of the likelihood. Rows that are at risk from the start join
//! a chain, which is a running sum back in time. Those that enter late join a binary tree over the event
//! times, since to take them out of a running sum again would cancel digits.

use std::sync::Arc;

use super::timeline::{Ties, Timeline};

/// Part of a union.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    to: u32,
}

struct Term {
    weight: f64,
    /// The logarithm of its risk if only the rows with its events had any, at a predictor of zero.
    saturated: f64,
}

pub struct RiskSets {
    pub weights: Vec<f64>,
    /// The weights of the rows that have an event, and zero for the others.
    pub events: Vec<f64>,
    /// In the order of their `to`, each with the multiple of its `from` that it carries.
    edges: Vec<Edge>,
    multiples: Vec<f64>,
    terms: Vec<Term>,
    n_nodes: usize,
    /// For each event time: the rows with an event, and the number of terms.
    ties: Vec<(Vec<usize>, usize)>,
}

impl RiskSets {
    pub fn new(Timeline { times, survivals }: &Timeline, weights: &[f64], ties: Ties) -> Self {
        let (n, count) = (weights.len(), times.len());
        let is_early = |survived: &std::ops::Range<usize>| survived.start == times[survived.start].first;
        let has_tree = !survivals.iter().all(|(_, survived)| is_early(survived));
        // The nodes after the rows: the chain from its end, the tree from its root, and the tied events.
        let chain = |time: usize| n + count - 1 - time;
        let tree = |node: usize| n + count + node;
        let tied = |time: usize| tree(if has_tree { 2 * count } else { 0 }) + time;
        let mut edges: Vec<(usize, usize, f64)> = Vec::new();
        for (row, survived) in survivals {
            if is_early(survived) {
                edges.push((*row, chain(survived.end - 1), 1.0));
                continue;
            }
            let (mut low, mut high) = (count + survived.start, count + survived.end);
            while low < high {
                let ends = [(low % 2 == 1, low), (high % 2 == 1, high - 1)];
                edges.extend(ends.iter().filter(|end| end.0).map(|end| (*row, tree(end.1), 1.0)));
                (low, high) = (low.div_ceil(2), high / 2);
            }
        }
        edges.extend((2..2 * count).filter(|_| has_tree).map(|node| (tree(node / 2), tree(node), 1.0)));

        let (mut events, mut terms, mut tied_rows) = (vec![0.0; n], Vec::new(), Vec::new());
        for (at, time) in times.iter().enumerate() {
            if at > time.first {
                edges.push((chain(at), chain(at - 1), 1.0));
            }
            time.rows.iter().for_each(|&row| events[row] = weights[row]);
            edges.extend(time.rows.iter().map(|&row| (row, tied(at), 1.0)));
            let total: f64 = time.rows.iter().map(|&row| weights[row]).sum();
            // Efron lets the tied events leave the risk set in equal parts, one term after another.
            let parts = if ties == Ties::Efron { time.rows.len() } else { 1 };
            for part in 0..parts {
                let (node, left) = (tied(count) + terms.len(), 1.0 - part as f64 / parts as f64);
                edges.extend([(chain(at), node, 1.0), (tied(at), node, left)]);
                edges.extend(has_tree.then_some((tree(count + at), node, 1.0)));
                terms.push(Term { weight: total / parts as f64, saturated: (total * left).ln() });
            }
            tied_rows.push((time.rows.clone(), parts));
        }
        edges.sort_by_key(|edge| edge.1);
        let index = |node: usize| u32::try_from(node).expect("R has fewer rows");
        let (edges, multiples) = edges
            .into_iter()
            .map(|(from, to, multiple)| (Edge { from: index(from), to: index(to) }, multiple))
            .unzip();
        let n_nodes = tied(count) + terms.len();
        Self { weights: weights.to_vec(), events, edges, multiples, terms, n_nodes, ties: tied_rows }
    }

    fn first_term(&self) -> usize {
        self.n_nodes - self.terms.len()
    }
}

/// How the risk of each set is shared among its rows, at some predictors.
pub struct Shares {
    sets: Arc<RiskSets>,
    /// For each edge: its share of the risk of the node that it leads to.
    shares: Vec<f64>,
    /// For each node: its risk is `masses * exp(scales)`, where the scale is its largest predictor.
    scales: Vec<f64>,
    masses: Vec<f64>,
}

impl Shares {
    pub fn new(sets: Arc<RiskSets>, predictors: &[f64]) -> Self {
        let (mut scales, mut masses) = (predictors.to_vec(), sets.weights.clone());
        scales.resize(sets.n_nodes, f64::MIN);
        masses.resize(sets.n_nodes, 0.0);
        let (mut shares, mut done) = (sets.multiples.clone(), 0);
        for parts in sets.edges.chunk_by(|a, b| a.to == b.to) {
            let own = &mut shares[done..done + parts.len()];
            let scale = parts.iter().map(|edge| scales[edge.from as usize]).fold(f64::MIN, f64::max);
            for (share, edge) in own.iter_mut().zip(parts) {
                let below = scales[edge.from as usize] - scale;
                *share *= masses[edge.from as usize] * if below == 0.0 { 1.0 } else { below.exp() };
            }
            let mass: f64 = own.iter().sum();
            own.iter_mut().for_each(|share| *share /= mass.max(f64::MIN_POSITIVE));
            (scales[parts[0].to as usize], masses[parts[0].to as usize]) = (scale, mass);
            done += parts.len();
        }
        Self { sets, shares, scales, masses }
    }

    /// For each term, the mean of the rows' `values` over its risk set.
    pub fn means(&self, values: &[f64]) -> Vec<f64> {
        let mut nodes = Vec::with_capacity(self.sets.n_nodes);
        nodes.extend_from_slice(values);
        nodes.resize(self.sets.n_nodes, 0.0);
        for (edge, share) in self.sets.edges.iter().zip(&self.shares) {
            nodes[edge.to as usize] += share * nodes[edge.from as usize];
        }
        nodes.split_off(self.sets.first_term())
    }

    /// Shares out each term's value, times its weight, among the rows of its risk set.
    pub fn distribute(&self, values: &[f64]) -> Vec<f64> {
        self.distribute_by(values, |share| share)
    }

    /// The same by a `power` of the shares. A row reaches each of its terms by one way, so that is the product
    /// of the powers along it.
    fn distribute_by(&self, values: &[f64], power: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut nodes = Vec::with_capacity(self.sets.n_nodes);
        nodes.resize(self.sets.first_term(), 0.0);
        nodes.extend(self.sets.terms.iter().zip(values).map(|(term, value)| term.weight * value));
        for (edge, &share) in self.sets.edges.iter().zip(&self.shares).rev() {
            nodes[edge.from as usize] += power(share) * nodes[edge.to as usize];
        }
        nodes.truncate(self.sets.weights.len());
        nodes
    }

    pub fn expected_events(&self) -> Vec<f64> {
        self.distribute(&vec![1.0; self.sets.terms.len()])
    }

    /// What each row's entry on the diagonal of the Hessian falls short of its expected events.
    pub fn squared_shares(&self) -> Vec<f64> {
        self.distribute_by(&vec![1.0; self.sets.terms.len()], |share| share * share)
    }

    /// For each row with an event: its weight, times its value less the mean of those at risk with it.
    pub fn schoenfeld_residuals(&self, values: &[f64]) -> Vec<f64> {
        let (mut means, mut residuals) = (self.means(values).into_iter(), vec![0.0; values.len()]);
        for (rows, parts) in &self.sets.ties {
            let mean = means.by_ref().take(*parts).sum::<f64>() / *parts as f64;
            rows.iter().for_each(|&i| residuals[i] = self.sets.events[i] * (values[i] - mean));
        }
        residuals
    }

    /// Twice what the partial log-likelihood falls short of its largest possible value.
    pub fn deviance(&self) -> f64 {
        let (mut terms, mut total) = ((self.sets.first_term()..).zip(&self.sets.terms), 0.0);
        for (rows, parts) in &self.sets.ties {
            // Measuring from one of the predictors keeps a large constant in them from cancelling.
            let origin = self.scales[rows[0]];
            total -= rows.iter().map(|&i| self.sets.events[i] * (self.scales[i] - origin)).sum::<f64>();
            for (node, term) in terms.by_ref().take(*parts) {
                total += term.weight * (self.scales[node] - origin + self.masses[node].ln() - term.saturated);
            }
        }
        2.0 * total.max(0.0)
    }
}
