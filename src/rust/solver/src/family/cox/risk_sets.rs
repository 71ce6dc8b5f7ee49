//! The risk sets, in a form that gives sums over all of them at once, with no subtraction.
//!
//! The sets are built up as a graph of unions. Its first nodes are the rows, each later one unites some
//! earlier ones, and its last are the terms of the likelihood. Rows that are at risk from the start join
//! a chain, which is a running sum back in time. Those that enter late join a binary tree over the event
//! times, since to take them out of a running sum again would cancel digits.

use std::ops::Range;

use super::timeline::{Ties, Timeline};

/// Part of a union.
#[derive(Clone, Copy)]
pub struct Edge {
    from: u32,
    to: u32,
}

impl Edge {
    pub fn ends(&self) -> (usize, usize) {
        (self.from as usize, self.to as usize)
    }
}

pub struct Term {
    pub weight: f64,
    /// The logarithm of its risk if only the rows with its events had any, at a predictor of zero.
    pub saturated: f64,
}

pub struct RiskSets {
    pub weights: Vec<f64>,
    /// The weights of the rows that have an event, and zero for the others.
    pub events: Vec<f64>,
    /// Each node is complete before an edge leaves it. Each edge carries a multiple of its `from`.
    pub edges: Vec<Edge>,
    pub multiples: Vec<f64>,
    /// The edges come in four stages: from the rows, within the tree, along the chain, and into the terms. These
    /// say where the first stage ends, and where the third lies.
    pub n_from_rows: usize,
    pub links: Range<usize>,
    pub terms: Vec<Term>,
    pub n_nodes: usize,
    /// For each event time: the rows with an event, and the number of terms.
    pub ties: Vec<(Vec<usize>, usize)>,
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
        // In this order neighbouring edges seldom wait for the same sum, except along the chain.
        let stage = |&(from, to, _): &(usize, usize, f64)| match from {
            _ if from < n => 0,
            _ if to >= tied(count) => 3,
            _ if from < tree(0) => 2,
            _ => 1,
        };
        edges.sort_by_key(|edge| (stage(edge), edge.0));
        let [n_from_rows, start, end] =
            [0, 1, 2].map(|last| edges.partition_point(|edge| stage(edge) <= last));
        let index = |node: usize| u32::try_from(node).expect("R has fewer rows");
        let (edges, multiples) = edges
            .into_iter()
            .map(|(from, to, multiple)| (Edge { from: index(from), to: index(to) }, multiple))
            .unzip();
        let n_nodes = tied(count) + terms.len();
        Self {
            weights: weights.to_vec(),
            events,
            edges,
            multiples,
            n_from_rows,
            links: start..end,
            terms,
            n_nodes,
            ties: tied_rows,
        }
    }

    pub fn first_term(&self) -> usize {
        self.n_nodes - self.terms.len()
    }
}
