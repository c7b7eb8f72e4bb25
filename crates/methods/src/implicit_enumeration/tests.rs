//! The list of plans up to a cost, against the list of all plans.

use itertools::Itertools;
use robopt_model::{Limits, Plan, Stop};
use robopt_uncertainty::dot;

use crate::measure::Visitor;
use crate::problems;
use crate::trials::{Trial, plans};

struct UpTo(f64, Vec<Vec<usize>>);

impl Visitor for UpTo {
    fn may_matter(&mut self, lows: &[f64]) -> bool {
        lows[0] <= self.0
    }

    fn visit(&mut self, ones: &[usize], costs: &[f64]) -> bool {
        self.1.extend((costs[0] <= self.0).then(|| ones.to_vec()));
        true
    }
}

#[test]
fn lists_each_plan_up_to_a_cost_once() {
    for seed in 0..600 {
        let mut trial = Trial::new(seed);
        let instance = match seed % 3 {
            0 => trial.assignment(seed % 2 == 0),
            kind => trial.knapsack(seed % 2 == 0, kind == 1),
        };
        let case = instance.nominal_scenario();
        let costs = case.objective().iter().map(|c| instance.sense().sign() * c).collect_vec();
        let mut all = plans(&instance);
        all.retain(|plan| instance.scenario_violation(plan, &case).is_none());
        let cost = |plan: &Plan| dot(&costs, plan.values());
        all.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        let most = cost(&all[trial.pick(&[0, 3, 40, usize::MAX]).min(all.len() - 1)]);
        let wanted = all.iter().filter(|plan| cost(plan) <= most);
        let wanted = wanted.map(|plan| plan.support().collect_vec()).sorted().collect_vec();

        let (problem, mut listed) = (problems::of(&instance).unwrap(), UpTo(most, Vec::new()));
        let known = case.rows().iter().map(Vec::as_slice).collect_vec();
        let stop = super::list(&*problem, &known, &[&costs], &mut listed, &Limits::default());
        listed.1.sort();
        assert_eq!((stop, listed.1), (Some(Stop::Proof), wanted), "seed {seed}");
    }
}
