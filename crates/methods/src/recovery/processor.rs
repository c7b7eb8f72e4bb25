//! What branch and bound does with one node.
//!
//! Nodes are bounded by the [ascent](super::ascent), and plans are accepted only by their exact
//! value. A node that looks small enough is not branched on but [listed](super::enumeration).

use super::ascent::{Ascent, Goal, Prices};
use super::backbone::Probe;
use super::cuts::cuts;
use super::enumeration::Enumeration;
use super::free::Free;
use super::propagation::{count, only_choice, propagate};
use super::relaxation::{Domain, Relaxation};
use super::task::{Evaluation, Evaluator, Incumbent};
use super::work::Meter;

/// A listing may take as long as this many responses to prices, up to a number of steps.
const LISTING_RESPONSES: u64 = 400;
const MOST_LISTING_STEPS: u64 = 20_000_000;
/// How much more a fractional number of items counts in branching than a fractional item.
const COUNT_WEIGHT: f64 = 10.0;

#[derive(Clone)]
pub(super) struct Node {
    open: Vec<bool>,
    /// The least and the greatest number of slots that take the last option.
    count: (f64, f64),
    prices: Prices,
}

impl Node {
    /// The node of all plans.
    pub(super) fn root(relaxation: &Relaxation, prices: Prices) -> Self {
        let (least, most) = *relaxation.task.layout.quotas.last().expect("there is an option");
        let open = relaxation.domain(&[], f64::INFINITY).open;
        Self { open, count: (least as f64, most as f64), prices }
    }
}

/// The means of one depth-first search.
#[derive(Clone)]
pub(super) struct NodeProcessor<'a> {
    relaxation: &'a Relaxation<'a>,
    domain: Domain,
    ascent: Ascent<'a>,
    enumeration: Enumeration,
    evaluator: Evaluator,
    /// The [size](Self::size) up to which listing a node has lately succeeded.
    listable: f64,
    /// The most that a plan may cost to be looked for, and to be kept.
    pub(super) target: f64,
    pub(super) cutoff: f64,
    pub(super) found: Option<Incumbent>,
    /// Whether some plan could not be evaluated, so that there can be no proof.
    pub(super) stuck: bool,
}

impl<'a> NodeProcessor<'a> {
    pub(super) fn new(relaxation: &'a Relaxation<'a>, evaluator: Evaluator) -> Self {
        Self {
            relaxation,
            domain: relaxation.domain(&[], f64::INFINITY),
            listable: 1e3,
            ascent: Ascent::new(relaxation),
            enumeration: Enumeration::default(),
            evaluator,
            target: 0.0,
            cutoff: 0.0,
            found: None,
            stuck: false,
        }
    }

    /// Bars the cells that the probes rule out for a new target.
    pub(super) fn aim(&mut self, target: f64, probes: &[Probe]) {
        self.domain = self.relaxation.domain(probes, target);
    }

    /// Settles `node`, or puts its children on `stack`.
    pub(super) fn explore(&mut self, mut node: Node, stack: &mut Vec<Node>, meter: &mut Meter) {
        meter.spend(500 + self.relaxation.steps());
        self.domain.open.copy_from_slice(&node.open);
        let last = self.domain.least.len() - 1;
        (self.domain.least[last][0], self.domain.most[last][0]) = node.count;
        if !propagate(self.relaxation, &mut self.domain) {
            return;
        }
        let goal = Goal { target: self.target, most_rounds: 100, window: 12, least_gain: 0.15 };
        // The parent's ascent ended with small steps, and the branch has moved the best prices.
        node.prices.stride *= 1.5;
        let slack = self.target - self.ascent.run(&self.domain, &mut node.prices, goal, meter);
        if slack < 0.0 {
            return;
        }
        self.close_dear_cells(slack);
        if !propagate(self.relaxation, &mut self.domain) {
            return;
        }
        if let Some(choice) = only_choice(&self.relaxation.task.layout, &self.domain.open) {
            return self.try_plan(choice, meter);
        }
        let size = self.size(slack);
        if size > self.listable {
            self.listable *= 1.02;
        } else if self.list(&node.prices, slack, size, meter) {
            return;
        }
        node.open.copy_from_slice(&self.domain.open);
        stack.extend(self.split(node));
    }

    /// A number that grows with that of the plans whose priced cost is within `slack` of the least.
    fn size(&self, slack: f64) -> f64 {
        let (best, options) = (&self.ascent.best, self.relaxation.task.layout.options());
        let slots = self.domain.open.chunks(options).zip(best.scores.chunks(options));
        let squared = |share: f64| share * share;
        let likelihood = |extra: f64| squared(squared(squared((1.0 - extra / slack).max(0.0))));
        let choices = slots.zip(&best.choice).map(|((open, scores), &chosen)| {
            let open = (0..options).filter(|&option| open[option]);
            open.map(|option| likelihood(scores[option] - scores[chosen])).sum::<f64>().max(1.0)
        });
        choices.product()
    }

    /// Tries every plan of the domain that passes the cuts. Returns false if there are too many.
    fn list(&mut self, prices: &Prices, slack: f64, size: f64, meter: &mut Meter) -> bool {
        let (relaxation, best) = (self.relaxation, &self.ascent.best);
        let free = Free::new(relaxation, &self.domain, &best.scores);
        if !Enumeration::can_hold(&free) {
            return false;
        }
        let mut cuts =
            cuts(relaxation, (&self.domain, &free), (&prices.sheet, best), (self.target, slack));
        meter.spend(4 * relaxation.steps() + 6 * (cuts.len() * free.cells.len()) as u64);
        let most_steps = (LISTING_RESPONSES * (relaxation.steps() + 500)).min(MOST_LISTING_STEPS);
        let complete = self.enumeration.list(&free, &mut cuts, most_steps);
        meter.spend(self.enumeration.steps);
        if !complete {
            self.listable = (0.5 * self.listable).max(4.0);
            return false;
        }
        if 4.0 * size > self.listable {
            self.listable *= if 16 * self.enumeration.steps < most_steps { 1.5 } else { 1.1 };
        }
        let (layout, listed) =
            (&relaxation.task.layout, std::mem::take(&mut self.enumeration.listed));
        for plan in listed.chunks(free.slots()) {
            let mut choice = vec![0; layout.slots()];
            for cell in plan.iter().map(|&index| &free.cells[index]).chain(&free.fixed) {
                choice[cell / layout.options()] = cell % layout.options();
            }
            self.try_plan(choice, meter);
        }
        true
    }

    /// Closes the cells that would raise the bound by more than `slack`.
    fn close_dear_cells(&mut self, slack: f64) {
        let (best, options) = (&self.ascent.best, self.relaxation.task.layout.options());
        let slots = self.domain.open.chunks_mut(options).zip(best.scores.chunks(options));
        for ((open, scores), &chosen) in slots.zip(&best.choice) {
            for (open, score) in open.iter_mut().zip(scores) {
                if score - scores[chosen] > slack {
                    *open = false;
                }
            }
        }
    }

    /// Keeps a plan if it beats the best.
    fn try_plan(&mut self, choice: Vec<usize>, meter: &mut Meter) {
        let task = self.relaxation.task;
        if self.stuck || !task.admits(&choice) {
            return;
        }
        match self.evaluator.evaluate(task, &choice, self.cutoff, meter) {
            Evaluation::Costs(cost) => {
                self.cutoff = task.cutoff(cost);
                self.target = self.target.min(self.cutoff);
                self.found = Some(Incumbent { choice, cost });
            }
            Evaluation::TooDear(_) => {}
            Evaluation::Unknown => self.stuck = true,
        }
    }

    /// Splits a node where the relaxation is least decided. The more promising child comes last.
    fn split(&self, node: Node) -> [Node; 2] {
        let options = self.relaxation.task.layout.options();
        let fractionality = |part: f64| part * (1.0 - part);
        let cells = &self.ascent.cells;
        let free_slots = node
            .open
            .chunks(options)
            .zip((0..).step_by(options))
            .filter(|(open, _)| count(open) > 1);
        let free = free_slots
            .flat_map(|(_, start)| start..start + options)
            .filter(|&cell| node.open[cell]);
        let cell =
            free.max_by(|&a, &b| fractionality(cells[a]).total_cmp(&fractionality(cells[b])));
        let cell = cell.expect("some slot has two open cells");
        let used = self.ascent.uses[self.ascent.uses.len() - 1][0];
        let (count, (least, most)) = (used.floor(), node.count);
        let (mut fewer, mut more) = (node.clone(), node);
        let part = if options == 2
            && (least..most).contains(&count)
            && COUNT_WEIGHT * fractionality(used - count) > fractionality(cells[cell])
        {
            (fewer.count.1, more.count.0) = (count, count + 1.0);
            used - count
        } else {
            more.open[cell - cell % options..][..options].fill(false);
            (fewer.open[cell], more.open[cell]) = (false, true);
            cells[cell]
        };
        if part < 0.5 { [more, fewer] } else { [fewer, more] }
    }
}
