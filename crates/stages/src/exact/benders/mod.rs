//! The master problem by decomposition: branch and cut on the first stage alone.
//!
//! The later variables enter only through Benders cuts (Van Slyke and Wets 1969). Where they are
//! integer, the cuts are those of their relaxation, and a plan that survives them is valued exactly
//! and then branched away (Laporte and Louveaux 1993; Angulo, Ahmed and Dey 2016).
//!
//! No node is thrown away for its bound. A new case may make the best plan worse than it seemed, and
//! the search then goes on where it stopped.

mod relaxation;
mod tree;

use robopt_internals::simplex::Verdict;
use robopt_model::{Error, Stop};

use self::relaxation::Relaxation;
use self::tree::{Node, Tree};
use super::cases::Cases;
use crate::extensive::{first_stage, first_values};
use crate::model::tidy;
use crate::run::{Halt, Meter, caught};
use crate::tolerances::{DUST, PROVEN, WHOLE, slack};

/// A first stage with more columns, rows or integers than these is a general solver's.
const MOST_COLUMNS: usize = 400;
const MOST_ROWS: usize = 1500;
const MOST_INTEGERS: usize = 80;

/// A general solver also takes over after this many nodes, since it has cuts for the first stage.
const MOST_NODES: usize = 200_000;

/// The rounds of cuts at a fractional node other than the root.
const ROUNDS: usize = 2;

/// The rounds after which a node is given up.
const MOST_ROUNDS: usize = 5000;

pub(super) struct Benders {
    relaxation: Relaxation,
    tree: Tree,
    /// The least bound of the nodes that rounding errors kept from being closed.
    stuck: f64,
    nodes: usize,
    /// The plans whose integer recourse has been valued.
    valued: Vec<Vec<f64>>,
}

impl Benders {
    /// The search, if decomposition suits the model.
    pub(super) fn new(cases: &Cases) -> Result<Option<Self>, Error> {
        let model = cases.model;
        let first = || model.first.iter().map(|&j| model.variables()[j]);
        let is_finite =
            first().all(|v| v.lower == v.upper || (v.integer && (v.upper - v.lower).is_finite()));
        if model.first.len() > MOST_COLUMNS
            || first().filter(|v| v.integer).count() > MOST_INTEGERS
            || cases.entries() > robopt_internals::simplex::Simplex::MOST_ENTRIES
            || (model.has_integer_recourse() && !is_finite)
        {
            return Ok(None);
        }
        let program = first_stage(model, cases.domain);
        if program.variable_count() > MOST_COLUMNS {
            return Ok(None);
        }
        let stage = program.to_instance(robopt_model::Sense::Min)?;
        Ok((stage.rows().len() <= MOST_ROWS).then(|| Self {
            relaxation: Relaxation::new(&stage, cases),
            tree: Tree::new(stage.variables()),
            stuck: f64::INFINITY,
            nodes: 0,
            valued: Vec::new(),
        }))
    }

    /// Searches until the best plan is proven against the listed cases. Returns why that ended, and
    /// a bound. [`Stop::Numerical`] asks for a general solver.
    pub(super) fn run(&mut self, cases: &mut Cases, meter: &Meter) -> Result<(Stop, f64), Error> {
        let ended = caught(self.search(cases, meter))?;
        let best = cases.best.as_ref();
        let bound =
            self.tree.bound().min(self.stuck).min(best.map_or(f64::INFINITY, |best| best.cost));
        let is_closed = best.map_or(bound == f64::INFINITY, |best| {
            bound >= best.cost - slack(0.3 * PROVEN, best.cost, best.size)
        });
        Ok((ended.err().unwrap_or(if is_closed { Stop::Proof } else { Stop::Numerical }), bound))
    }

    fn search(&mut self, cases: &mut Cases, meter: &Meter) -> Result<(), Halt> {
        while let Some(mut node) = self.tree.next(cases.cutoff()) {
            self.nodes += 1;
            let processed = match self.nodes {
                ..MOST_NODES => self.process(&mut node, cases, meter),
                _ => Err(Halt::Stopped(Stop::Numerical)),
            };
            match processed {
                Ok(Fate::Dropped) => {}
                Ok(Fate::Waits) => self.tree.keep(node),
                Ok(Fate::Split(column, value)) => self.tree.split(&node, column, value),
                Err(halt) => {
                    self.tree.keep(node);
                    return Err(halt);
                }
            }
        }
        Ok(())
    }

    fn process(&mut self, node: &mut Node, cases: &mut Cases, meter: &Meter) -> Result<Fate, Halt> {
        if !self.relaxation.start(cases, meter)? {
            return Ok(Fate::Dropped);
        }
        self.relaxation.restrict(self.tree.bounds(node));
        for round in 0..MOST_ROUNDS {
            if self.relaxation.solve(meter)? == Verdict::Infeasible {
                return Ok(Fate::Dropped);
            }
            self.tree.raise(node, self.relaxation.bound());
            if node.bound >= cases.cutoff() {
                return Ok(Fate::Waits);
            }
            let mut point = self.relaxation.point();
            let fractional = self.tree.choose(&point, WHOLE);
            if let Some(column) = fractional.filter(|_| round >= ROUNDS && !node.is_root()) {
                return Ok(Fate::Split(column, point[column]));
            }
            if self.relaxation.separate(
                &point,
                fractional.is_none() || node.is_root(),
                cases,
                meter,
            )? {
                continue;
            }
            if let Some(column) = fractional {
                return Ok(Fate::Split(column, point[column]));
            }
            let nearly_whole =
                self.tree.choose(&point, 0.0).map(|column| Fate::Split(column, point[column]));
            self.tree.round(&mut point);
            let (mut x, listed) = (first_values(cases.model, &point), cases.list.len());
            tidy(&mut x, DUST);
            let is_integer = cases.model.has_integer_recourse();
            if !self.valued.contains(&x) {
                let ceiling = cases.best.as_ref().map_or(f64::INFINITY, |best| best.cost);
                cases.offer(&x, ceiling, &|_| None, meter)?;
                self.valued.extend(is_integer.then_some(x));
            }
            if node.bound >= cases.cutoff() {
                return Ok(Fate::Waits);
            } else if is_integer {
                return Ok(self
                    .tree
                    .around(node, &point)
                    .map_or(Fate::Dropped, |(column, at)| Fate::Split(column, at)));
            } else if cases.list.len() == listed {
                return Ok(nearly_whole.unwrap_or_else(|| self.give_up(node)));
            }
        }
        Err(Halt::Stopped(Stop::Numerical))
    }

    fn give_up(&mut self, node: &Node) -> Fate {
        self.stuck = self.stuck.min(node.bound);
        Fate::Dropped
    }
}

/// What becomes of a node.
enum Fate {
    /// It holds no plan that has not been valued.
    Dropped,
    /// Its bound is no better than the best plan, for now.
    Waits,
    /// It is split on a column, at a fractional value.
    Split(usize, f64),
}
