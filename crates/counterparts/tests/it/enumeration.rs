//! Each concept straight from its definition, by listing every plan and every corner of a box.

use itertools::Itertools;
use robopt_model::{Coefficients, Concept, Instance, Kind, Plan, Region, Scenario, Structure};

pub(crate) struct Enumeration<'a> {
    instance: &'a Instance,
    /// Every plan that obeys the certain constraints.
    pub(crate) plans: Vec<Plan>,
    /// The listed scenarios, or the corners of the objective's box.
    cases: Vec<Scenario>,
    /// The least cost in each case, whatever uncertain constraints do.
    optima: Vec<f64>,
}

impl<'a> Enumeration<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let ranges =
            instance.variables().iter().map(|v| (v.lower as i32..=v.upper as i32).map(f64::from));
        let points = ranges.multi_cartesian_product().map(Plan::new);
        let plans = points.filter(|plan| instance.certain_violation(plan).is_none()).collect();
        let cases = match instance.kind() {
            Kind::Intervals => {
                let rows = instance.nominal_scenario().rows().to_vec();
                let case = |corner| Scenario::new(instance, corner, rows.clone()).unwrap();
                corners(instance.objective()).into_iter().map(case).collect()
            }
            _ => (0..instance.scenario_count()).map(|k| instance.scenario(k)).collect(),
        };
        let mut this = Self { instance, plans, cases, optima: Vec::new() };
        let optimum = |case| least(this.plans.iter().map(|plan| this.cost(plan, case)));
        this.optima = this.cases.iter().map(optimum).collect();
        this
    }

    /// Whether every optimum is above 0 in the user's sense.
    pub(crate) fn optima_are_positive(&self) -> bool {
        self.plans.is_empty() || self.optima.iter().all(|optimum| self.sign() * optimum > 0.0)
    }

    /// The regret of `plan`, or its value times the sign of the sense. Infinite if it is not allowed.
    pub(crate) fn concept_cost(&self, concept: Concept, plan: &Plan) -> f64 {
        let costs = || self.cases.iter().map(|case| self.cost(plan, case));
        let pairs = || costs().zip(&self.optima);
        match concept {
            _ if !self.plans.contains(plan) => f64::INFINITY,
            Concept::Nominal => self.guarded_cost(plan, Region::Nominal),
            Concept::Strict => self.guarded_cost(plan, Region::Whole),
            Concept::Budget(gamma) if self.instance.kind() == Kind::Scenarios => guarded_cost(
                &self.instance.enclosing_intervals().unwrap(),
                plan,
                Region::Budget(gamma),
            ),
            Concept::Budget(gamma) => self.guarded_cost(plan, Region::Budget(gamma)),
            Concept::Ellipsoid(omega) => self.guarded_cost(plan, Region::Ellipsoid(omega)),
            Concept::Regret => greatest(pairs().map(|(cost, optimum)| cost - optimum)),
            Concept::RelativeRegret => {
                greatest(pairs().map(|(cost, opt)| (cost - opt) / opt.abs()))
            }
            Concept::AlphaRegret => {
                let optima = self.optima.iter().copied().sorted_by(f64::total_cmp);
                greatest(
                    costs().sorted_by(f64::total_cmp).zip(optima).map(|(cost, opt)| cost - opt),
                )
            }
            Concept::Recoverable(changes) if self.instance.kind() == Kind::Intervals => {
                // Where this concept applies to intervals, one case is worst for all plans.
                least(self.near(plan, changes).map(|other| self.guarded_cost(other, Region::Whole)))
            }
            Concept::Recoverable(changes) => {
                greatest(self.cases.iter().map(|case| self.recovered_cost(plan, changes, case)))
            }
            _ => unreachable!("{concept} has no definition here"),
        }
    }

    pub(crate) fn guarded_cost(&self, plan: &Plan, region: Region) -> f64 {
        guarded_cost(self.instance, plan, region)
    }

    pub(crate) fn recovered_cost(&self, plan: &Plan, changes: usize, case: &Scenario) -> f64 {
        let fits = |other: &&Plan| self.instance.scenario_violation(other, case).is_none();
        least(self.near(plan, changes).filter(fits).map(|other| self.cost(other, case)))
    }

    fn near(&self, plan: &Plan, changes: usize) -> impl Iterator<Item = &Plan> {
        let assignment = matches!(self.instance.structure(), Structure::Assignment(_));
        self.plans.iter().filter(move |other| {
            let pairs = plan.values().iter().zip(other.values()).zip(self.instance.variables());
            let changed = pairs
                .filter(|((x, y), v)| if assignment { x > y } else { v.is_binary() && x != y });
            changed.count() <= changes
        })
    }

    fn cost(&self, plan: &Plan, case: &Scenario) -> f64 {
        self.sign() * self.instance.value(plan, case)
    }

    fn sign(&self) -> f64 {
        self.instance.sense().sign()
    }
}

fn guarded_cost(instance: &Instance, plan: &Plan, region: Region) -> f64 {
    match instance.violation(plan, region) {
        Some(_) => f64::INFINITY,
        None => instance.sense().sign() * instance.worst(plan, region).value,
    }
}

fn corners(coefficients: &Coefficients) -> Vec<Vec<f64>> {
    let ends = (0..coefficients.len()).map(|i| <[f64; 2]>::from(coefficients.range(i)));
    ends.map(|ends| ends.into_iter().dedup().collect_vec()).multi_cartesian_product().collect()
}

pub(crate) fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}
