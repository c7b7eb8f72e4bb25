//! An order that must meet an uncertain demand, whose concepts have formulas.

use itertools::Itertools;
use robopt_model::{
    Coefficients, Concept, Criterion, Error, Instance, Limits, Oracle, Outcome, Plan, Region, Row,
    Scenario, Sense, Solution, Solver, Stop, Variable,
};

/// The cost is ten times the order, and the demand is 100 plus this `excess`.
pub(crate) fn order(excess: Coefficients) -> Instance {
    let with_order = |excess: &[f64]| vec![1.0, excess[0]];
    let coefficients = match (excess.scenarios(), excess.intervals()) {
        (_, Some((low, high))) => Coefficients::from_intervals(with_order(low), with_order(high)),
        (all, _) => {
            Coefficients::from_scenarios(all.unwrap().iter().map(|s| with_order(s)).collect())
        }
    };
    let row = Row::new("demand", vec![0], coefficients.unwrap(), 100.0, f64::INFINITY).unwrap();
    let (variable, cost) = (Variable::continuous(0.0, 1e3), Coefficients::certain(vec![10.0]));
    Instance::model(Sense::Min, vec![variable], cost.unwrap(), vec![row]).unwrap()
}

pub(crate) fn history(excesses: impl IntoIterator<Item = f64>) -> Instance {
    order(Coefficients::from_scenarios(excesses.into_iter().map(|e| vec![e]).collect()).unwrap())
}

pub(crate) struct Formulas<'a>(pub(crate) &'a Instance);

impl Oracle for Formulas<'_> {
    fn instance(&self) -> &Instance {
        self.0
    }

    fn best(&self, _: &Scenario, _: &Limits) -> Result<Outcome, Error> {
        Err(Error::Failed("out of order".into()))
    }

    fn recover(
        &self,
        case: &Scenario,
        _: &Plan,
        _: usize,
        limits: &Limits,
    ) -> Result<Outcome, Error> {
        self.best(case, limits)
    }
}

impl Solver for Formulas<'_> {
    fn solve(&self, concept: Concept, _: &Limits) -> Result<Outcome, Error> {
        let row = self.0.rows()[0].coefficients();
        let listed = || (0..self.0.scenario_count()).map(|k| row.scenario(k)[1]);
        let within = |region| row.worst(&[0.0, 1.0], region, Sense::Min.harm()).value;
        let (mean, count) = (within(Region::Nominal), self.0.scenario_count() as f64);
        let excess = match concept {
            Concept::Nominal => mean,
            Concept::Strict => within(Region::Whole),
            Concept::Budget(gamma) => mean + gamma.min(1.0) * (within(Region::Whole) - mean),
            Concept::MeanSd(sigmas) => {
                mean + sigmas * (listed().map(|e| (e - mean).powi(2)).sum::<f64>() / count).sqrt()
            }
            Concept::Chance(risk) => {
                listed().sorted_by(|a, b| b.total_cmp(a)).nth((risk * count) as usize).unwrap()
            }
            _ => return Err(Error::NotApplicable("it has no formula".into())),
        };
        let (plan, value) = (Plan::new(vec![100.0 + excess]), 10.0 * (100.0 + excess));
        Ok(Outcome::new(
            Stop::Proof,
            Some(Solution::new(plan, value, None)),
            Some(value),
            "formula",
        ))
    }

    fn trade_off(&self, _: Criterion, _: f64, limits: &Limits) -> Result<Outcome, Error> {
        self.best(&self.0.nominal_scenario(), limits)
    }

    fn for_part<'a>(&self, part: &'a Instance, _: &[usize]) -> Option<Box<dyn Solver + 'a>> {
        Some(Box::new(Formulas(part)))
    }
}
