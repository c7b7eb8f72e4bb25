//! What becomes of a plan in which nothing adapts. It takes no solver to tell.

use crate::error::require;
use crate::{
    Case, Error, Instance, Kind, Outcome, Plan, Region, Scenario, Solution, Stop, Violation,
    WorstCase,
};

impl Instance {
    /// The value of `plan`, just as it stands, in `scenario`; or infeasibility, with the rule that
    /// it breaks. An instance whose variables adapt is refused.
    pub fn outcome_in(&self, plan: &Plan, scenario: &Scenario) -> Result<Outcome, Error> {
        self.check_fixed(plan, self.parametric().is_some_and(|model| model.has_later()))?;
        let broken =
            self.certain_violation(plan).or_else(|| self.scenario_violation(plan, scenario));
        Ok(verdict(Solution::new(plan.clone(), self.value(plan, scenario), None), broken))
    }

    /// The same for its worst value over a region. An instance of the kind [`Kind::Parametric`] is
    /// refused.
    pub fn outcome_over(&self, plan: &Plan, region: Region) -> Result<Outcome, Error> {
        self.check_fixed(plan, self.kind() == Kind::Parametric)?;
        let worst = self.worst(plan, region);
        let case = match worst.case {
            Case::Scenario(k) => WorstCase::Listed(k),
            Case::Values(objective) => WorstCase::Values(Scenario {
                objective,
                parameters: Vec::new(),
                ..self.nominal_scenario()
            }),
        };
        let solution = Solution::new(plan.clone(), worst.value, Some(case));
        Ok(verdict(solution, self.violation(plan, region)))
    }

    fn check_fixed(&self, plan: &Plan, needs_solver: bool) -> Result<(), Error> {
        let (given, expected) = (plan.values().len(), self.variables().len());
        require!(given == expected, "the plan has {given} values for {expected} variables");
        match needs_solver {
            true => Err(Error::NotApplicable(
                "this takes a solver that knows parameters and stages".into(),
            )),
            false => Ok(()),
        }
    }
}

fn verdict(solution: Solution, broken: Option<Violation>) -> Outcome {
    let solution = broken.is_none().then_some(solution);
    let bound = solution.as_ref().map(|solution| solution.value);
    let mut outcome = Outcome::new(Stop::Proof, solution, bound, "the plan as it stands");
    outcome.notes.extend(broken.map(|violation| violation.to_string()));
    outcome
}
