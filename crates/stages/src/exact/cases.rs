//! The cases that a two-stage plan is held against, and the best plan against them so far.
//!
//! Scenarios are all listed from the start. The cases of a convex set are found as they matter, so
//! the cost of a plan there is only tentative until the adversary has proven it.

use itertools::Itertools;
use robopt_internals::simplex::Simplex;
use robopt_model::{Plan, Stop, WorstCase};

use super::adversary::{Adversary, Worst};
use crate::affine::rigid_violation;
use crate::extensive::Domain;
use crate::measure::Measure;
use crate::model::{Model, Row, Sum, meets};
use crate::recourse::Recourse;
use crate::run::{Defeat, Halt, Meter, Valued};
use crate::set::Set;
use crate::tolerances::{GAP, slack};

/// The entries of all the tableaux that are kept between solves.
const MOST_KEPT: usize = 20_000_000;

/// The worst cases of the list from which worse ones are sought.
const STARTS: usize = 6;

pub(super) struct Case {
    pub(super) values: Vec<f64>,
    /// Its place in a convex set.
    deviation: Vec<f64>,
    recourse: Recourse,
}

/// Values of a case's later variables that meet its rows, if some are known already.
pub(super) type Hints<'a> = &'a dyn Fn(usize) -> Option<Vec<f64>>;

pub(super) struct Cases<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) domain: Domain<'a>,
    pub(super) measure: &'a Measure,
    pub(super) list: Vec<Case>,
    pub(super) best: Option<Valued>,
    /// Where the later variables' coefficients are certain, a tableau that any case can start from.
    spare: Option<Simplex>,
    is_fixed: bool,
}

impl<'a> Cases<'a> {
    pub(super) fn new(model: &'a Model<'a>, domain: Domain<'a>, measure: &'a Measure) -> Self {
        let case = |values: &[f64], deviation| Case {
            values: values.to_vec(),
            deviation,
            recourse: Recourse::later(model, values),
        };
        let list = match domain {
            Domain::Listed(listed) => {
                listed.iter().map(|values| case(values, Vec::new())).collect()
            }
            Domain::Convex(set) => vec![case(model.nominal(), vec![0.0; set.len()])],
        };
        Self {
            model,
            domain,
            measure,
            list,
            best: None,
            spare: None,
            is_fixed: model.has_fixed_recourse(),
        }
    }

    /// The cost that a plan must stay under to be better than the best.
    pub(super) fn cutoff(&self) -> f64 {
        self.best
            .as_ref()
            .map_or(f64::INFINITY, |best| best.cost - slack(GAP, best.cost, best.size))
    }

    /// The entries of one case's tableau.
    pub(super) fn entries(&self) -> usize {
        self.list[0].recourse.entries()
    }

    fn with_recourse<T>(&mut self, k: usize, job: impl FnOnce(&mut Recourse) -> T) -> T {
        let recourse = &mut self.list[k].recourse;
        let is_kept = (k + 1) * recourse.entries() <= MOST_KEPT;
        if recourse.tableau.is_none() {
            recourse.tableau = if is_kept { self.spare.clone() } else { self.spare.take() };
        }
        let result = job(recourse);
        if self.is_fixed && self.spare.is_none() {
            self.spare = if is_kept { recourse.tableau.clone() } else { recourse.tableau.take() };
        }
        recourse.tableau.take_if(|_| !is_kept);
        result
    }

    /// The cost of `x` in case `k` without the integrality of later variables, and its
    /// [cut](Recourse::cut).
    pub(super) fn relax(
        &mut self,
        k: usize,
        x: &[f64],
        meter: &Meter,
    ) -> Result<(f64, Option<Sum>), Halt> {
        self.with_recourse(k, |recourse| {
            let relaxed = recourse.relax(&recourse.loads(x), meter)?;
            Ok((relaxed.cost + recourse.settled_cost.value(x), recourse.cut(x, &relaxed)))
        })
    }

    pub(super) fn relax_all(&mut self, x: &[f64], meter: &Meter) -> Result<Vec<f64>, Halt> {
        (0..self.list.len()).map(|k| Ok(self.relax(k, x, meter)?.0)).collect()
    }

    /// Adds a case of a convex set, unless it is listed. The best plan is valued in it.
    pub(super) fn add(&mut self, deviation: Vec<f64>, meter: &Meter) -> Result<bool, Halt> {
        let Domain::Convex(set) = self.domain else { return Ok(false) };
        let values = set.values(&deviation);
        if self.list.iter().any(|case| case.values == values) {
            return Ok(false);
        }
        self.list.push(Case { recourse: Recourse::later(self.model, &values), values, deviation });
        if let Some(best) = self.best.take() {
            let (k, x) = (self.list.len() - 1, best.plan.values());
            self.best = match meter.with_grace(|meter| self.respond(k, x, &|_| None, meter))? {
                (f64::INFINITY, _) => None,
                (cost, all) if cost > best.cost => Some(self.valued(k, cost, all)),
                _ => Some(best),
            };
        }
        Ok(true)
    }

    /// Looks in a convex set for cases in which `x` costs more than `level`, from those of the list in
    /// which it has these costs, and adds them. Returns whether it added any.
    pub(super) fn hunt(
        &mut self,
        x: &[f64],
        costs: &[f64],
        level: f64,
        meter: &Meter,
    ) -> Result<bool, Halt> {
        let Domain::Convex(set) = self.domain else { return Ok(false) };
        let order = (0..costs.len()).sorted_by(|&a, &b| costs[b].total_cmp(&costs[a]));
        let mut recourse = self.list[0].recourse.clone();
        recourse.tableau = recourse.tableau.or_else(|| self.spare.clone());
        let mut adversary = Adversary::new(self.model, set, recourse, x);
        let mut added = false;
        for k in order.take(STARTS) {
            let (cost, deviation) = adversary.ascend(self.list[k].deviation.clone(), meter)?;
            if cost > level + slack(GAP, level, adversary.size()) {
                added |= self.add(deviation, meter)?;
            }
        }
        Ok(added)
    }

    /// The adversary of `x`, and what it finds without a search from the worst listed case.
    pub(super) fn survey(
        &mut self,
        set: &'a Set,
        x: &[f64],
        meter: &Meter,
    ) -> Result<(Adversary<'a>, Worst), Halt> {
        let start = self.measure.worst(&self.relax_all(x, meter)?);
        let mut adversary = Adversary::new(self.model, set, self.list[0].recourse.clone(), x);
        let worst = adversary.survey(self.list[start].deviation.clone(), meter)?;
        Ok((adversary, worst))
    }

    /// Adds corners of a convex set in some scattered directions, which differ with the `round`.
    /// Returns whether any was new.
    pub(super) fn add_extreme(&mut self, round: usize, meter: &Meter) -> Result<bool, Halt> {
        let Domain::Convex(set) = self.domain else { return Ok(false) };
        let mut added = false;
        for turn in round * STARTS..(round + 1) * STARTS {
            let scattered = |p: usize| ((turn * (p + 1)) as f64 * ((p + 2) as f64).ln()).cos();
            for sign in [1.0, -1.0] {
                let direction = (0..set.len()).map(|p| sign * scattered(p)).collect_vec();
                added |= self.add(set.support(&direction, meter)?.1, meter)?;
            }
        }
        Ok(added)
    }

    /// Whether further cases may be found.
    pub(super) fn can_grow(&self) -> bool {
        matches!(self.domain, Domain::Convex(_))
    }

    /// How `x` breaks a rule that no later variable can mend, if it does.
    pub(super) fn rigid_violation(&self, x: &[f64], meter: &Meter) -> Result<Option<Defeat>, Halt> {
        if let Some(fault) = self.model.misplaced(x) {
            return Ok(Some(fault.into()));
        }
        let listed = match self.domain {
            Domain::Convex(set) => return rigid_violation(self.model, set, x, meter),
            Domain::Listed(listed) => listed,
        };
        let holds = |row: &&Row| {
            let cases = if row.form.products.is_empty() { &listed[..1] } else { listed };
            let mut sums = cases.iter().map(|values| row.form.at(values));
            sums.all(|sum| meets(sum.value(x), sum.size(x), row.lower, row.upper))
        };
        let broken = self.model.rows.iter().filter(|row| !row.adapts).find(|row| !holds(row));
        Ok(broken.map(|row| format!("row `{}` breaks", row.name).into()))
    }

    /// The cost and all variables after the best response in case `k`. If a limit keeps that from
    /// being proven, a hint will do.
    fn respond(
        &mut self,
        k: usize,
        x: &[f64],
        hints: Hints,
        meter: &Meter,
    ) -> Result<(f64, Vec<f64>), Halt> {
        let stop = match self.with_recourse(k, |recourse| recourse.respond(x, meter)) {
            Ok(response) if matches!(response.stop, Stop::Proof | Stop::Unbounded) => {
                return Ok((
                    response.cost,
                    self.list[k].recourse.completed(x, &response.point.unwrap_or_default()),
                ));
            }
            Ok(response) => response.stop,
            Err(Halt::Stopped(stop)) => stop,
            Err(failure) => return Err(failure),
        };
        let Case { values, recourse, .. } = &self.list[k];
        let all = Plan::new(recourse.completed(x, &hints(k).ok_or(Halt::Stopped(stop))?));
        match self.model.violation(&all, values)? {
            Some(_) => Err(Halt::Stopped(stop)),
            None => {
                Ok((self.model.objective.at(values).value(all.values()), all.values().to_vec()))
            }
        }
    }

    /// The costs of `x` in the listed cases, and its value unless it is sure to be above `ceiling`.
    pub(super) fn value(
        &mut self,
        x: &[f64],
        ceiling: f64,
        hints: Hints,
        meter: &Meter,
    ) -> Result<(Vec<f64>, Option<Valued>), Halt> {
        let mut costs = match ceiling {
            f64::INFINITY => vec![f64::NEG_INFINITY; self.list.len()],
            _ => self.relax_all(x, meter)?,
        };
        let is_integer = self.model.has_integer_recourse();
        let order = (0..costs.len()).sorted_by(|&a, &b| {
            self.measure.score(b, costs[b]).total_cmp(&self.measure.score(a, costs[a]))
        });
        let mut worst: Option<(usize, Vec<f64>)> = None;
        for (rank, k) in order.enumerate() {
            if ceiling < f64::INFINITY
                && (is_integer || rank == 0)
                && self.measure.total(&costs) > ceiling
            {
                return Ok((costs, None));
            }
            let (cost, all) = self.respond(k, x, hints, meter)?;
            costs[k] = cost;
            if worst.as_ref().is_none_or(|&(at, _)| {
                self.measure.score(k, cost) > self.measure.score(at, costs[at])
            }) {
                worst = Some((k, all));
            }
        }
        let total = self.measure.total(&costs);
        let valued =
            worst.filter(|_| total < f64::INFINITY).map(|(k, all)| self.valued(k, total, all));
        Ok((costs, valued))
    }

    fn valued(&self, k: usize, cost: f64, all: Vec<f64>) -> Valued {
        let values = &self.list[k].values;
        let worst_case = match self.domain {
            Domain::Convex(_) => self.model.worst_case(values.clone()),
            Domain::Listed(_) => self.measure.is_largest().then_some(WorstCase::Listed(k)),
        };
        let size = self.model.objective.at(values).size(&all) / self.measure.scaling(k).1;
        // A regret is a difference of whole costs, and no finer than they are.
        let size = if matches!(self.measure, Measure::Regret(_)) { 10.0 * size } else { size };
        Valued { plan: Plan::new(all), cost, size, worst_case }
    }

    /// Values a plan, also in the cases of a convex set that it brings to light, and keeps it if it
    /// is the best. Returns its costs, which are only bounds if they put it above `ceiling`.
    pub(super) fn offer(
        &mut self,
        x: &[f64],
        ceiling: f64,
        hints: Hints,
        meter: &Meter,
    ) -> Result<Vec<f64>, Halt> {
        loop {
            let (costs, valued) = self.value(x, ceiling, hints, meter)?;
            let is_better =
                |valued: &Valued| self.best.as_ref().is_none_or(|best| valued.cost < best.cost);
            let Some(valued) = valued.filter(is_better) else { return Ok(costs) };
            if !self.hunt(x, &costs, valued.cost, meter)? {
                if self.rigid_violation(x, meter)?.is_none() {
                    self.best = Some(valued);
                }
                return Ok(costs);
            }
        }
    }
}
