//! What the quotas and the load imply for the plan that is made in advance.

use super::choices::Layout;
use super::relaxation::{Domain, OPTIONS, Relaxation};

/// Closes the cells that the quotas rule out. Returns false if no plan is left.
pub(super) fn propagate(relaxation: &Relaxation, domain: &mut Domain) -> bool {
    let (task, options) = (relaxation.task, relaxation.task.layout.options());
    let at = relaxation.at(relaxation.first_stage(), OPTIONS);
    let (least, most) = (|o: usize| domain.least[at + o][0], |o: usize| domain.most[at + o][0]);
    loop {
        let (mut sure, mut possible, mut load) = (vec![0.0; options], vec![0.0; options], 0.0);
        for (open, weights) in domain.open.chunks(options).zip(task.certain_weights.chunks(options))
        {
            let count = count(open);
            if count == 0 {
                return false;
            }
            for option in (0..options).filter(|&option| open[option]) {
                possible[option] += 1.0;
                if count == 1 {
                    sure[option] += 1.0;
                    load += weights[option];
                }
            }
        }
        if load > task.layout.room()
            || (0..options).any(|o| sure[o] > most(o) || possible[o] < least(o))
        {
            return false;
        }
        let mut changed = false;
        for open in domain.open.chunks_mut(options).filter(|open| count(open) > 1) {
            let needed = (0..options).find(|&o| open[o] && possible[o] == least(o));
            for (o, open) in open.iter_mut().enumerate().filter(|(_, open)| **open) {
                *open = sure[o] < most(o) && needed.is_none_or(|needed| needed == o);
                changed |= !*open;
            }
        }
        if !changed {
            return true;
        }
    }
}

/// The plan that is left if no slot has two open cells. Each must have one.
pub(super) fn only_choice(layout: &Layout, open: &[bool]) -> Option<Vec<usize>> {
    let cells = (0..layout.cells()).filter(|&cell| open[cell]);
    (count(open) == layout.slots()).then(|| cells.map(|cell| cell % layout.options()).collect())
}

/// The number of open cells.
pub(super) fn count(open: &[bool]) -> usize {
    open.iter().filter(|&&open| open).count()
}
