//! Which features the working set holds.

use std::collections::HashSet;

use super::tableau::Tableau;
use crate::design::Side;
use crate::error::Result;

const LEAST_SPARE: usize = 16;
/// The loose members that join each side, as a share of the tight ones.
const JOINING: f64 = 0.4;
/// Those that may stay beyond them. To carry a member is far cheaper than to bring it back.
const STAYING: f64 = 0.15;

/// The loose members that each side needs. More make pivots dearer and scans fewer.
pub fn spare(tableau: &Tableau<'_>) -> usize {
    share(tableau, JOINING) + surplus(tableau) + LEAST_SPARE
}

fn share(tableau: &Tableau<'_>, share: f64) -> usize {
    (share * tableau.size as f64) as usize
}

/// The spare members beyond those that the model's size calls for: what a scan's work would buy.
fn surplus(tableau: &Tableau<'_>) -> usize {
    let cost = tableau.problem().design.cost();
    let for_the_price_of_a_scan = (0.3 * cost.scan / cost.entry).sqrt().min(2000.0);
    (for_the_price_of_a_scan as usize).saturating_sub(share(tableau, JOINING))
}

/// The features to ask a scan for, on each side.
pub fn wanted(tableau: &Tableau<'_>) -> usize {
    tableau.size + spare(tableau) + share(tableau, STAYING)
}

#[derive(Default)]
pub struct Selection {
    /// By [`Side`]: the tightest features of the last scan.
    pub tightest: [Vec<(usize, f64)>; 2],
    /// Whether the last scan found a point that lacks some members.
    pub is_mending: bool,
    /// False until a point has held: a set that only grows makes the mending come to an end.
    pub may_prune: bool,
    pruned_at: usize,
}

impl Selection {
    /// Whether a constraint outside the working set is broken by more than `tolerance`.
    pub fn lacks_broken(&self, tableau: &Tableau<'_>, tolerance: f64) -> bool {
        Side::BOTH.into_iter().zip(&self.tightest).any(|(side, tightest)| {
            let mut broken = tightest.iter().take_while(|entry| entry.1 > 1.0 + tolerance);
            broken.any(|entry| tableau.set.place(side, entry.0).is_none())
        })
    }

    /// Brings the working set up to date with the last scan.
    pub fn apply(&mut self, tableau: &mut Tableau<'_>) -> Result<()> {
        let problem = tableau.problem();
        let chosen = Side::BOTH.map(|side| self.choose(tableau, side));
        // Members that are no longer near go once pivots have spent more on them than they cost to
        // bring back.
        let pivots = (tableau.pivots - self.pruned_at) as f64;
        if std::mem::take(&mut self.may_prune) && pivots >= 0.25 * problem.design.cost().entry {
            self.pruned_at = tableau.pivots;
            for (side, chosen) in Side::BOTH.into_iter().zip(&chosen) {
                let ranked = self.tightest[side as usize].iter().map(|entry| &entry.0);
                let kept: HashSet<usize> =
                    ranked.chain(chosen).chain(&problem.unweighted[side as usize]).copied().collect();
                tableau.retain(side, |feature| kept.contains(&feature));
            }
        }
        Side::BOTH
            .into_iter()
            .zip(chosen)
            .try_for_each(|(side, chosen)| tableau.extend(side, chosen).map(drop))
    }

    fn choose(&self, tableau: &Tableau<'_>, side: Side) -> Vec<usize> {
        // While the set only grows it takes fewer, since its cost is the square of its size.
        let forgone = if self.is_mending { surplus(tableau) / 2 } else { 0 };
        let features = |side: Side| {
            let ranked = &self.tightest[side as usize];
            // Mending ends only if the tightest outsider always joins.
            let members = ranked.iter().take_while(|entry| tableau.set.place(side, entry.0).is_some());
            let count = (tableau.size + spare(tableau) - forgone).max(members.count() + 1);
            ranked.iter().take(count).map(|entry| entry.0)
        };
        let mut chosen: Vec<usize> = features(side).collect();
        if side == Side::Dual {
            // A constraint that turns tight tends to bring in its own variable, which u cannot foretell.
            let is_tight = tableau.tight_members(Side::Primal);
            let loose = |&j: &usize| tableau.set.place(Side::Primal, j).is_none_or(|at| !is_tight[at]);
            let count = surplus(tableau) - forgone + LEAST_SPARE;
            chosen.extend(features(Side::Primal).filter(loose).take(count));
        }
        chosen
    }
}
