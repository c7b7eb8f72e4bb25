//! Any linear or mixed-integer program, through general solvers.

use robopt_methods::{Data, Found, Problem};
use robopt_mip::Linear;
use robopt_model::{Error, Instance, Limits, Plan, Scenario};

use crate::textbook::{Counterpart, Form};

pub(super) struct Model<'a> {
    pub(super) instance: &'a Instance,
}

impl Problem for Model<'_> {
    fn instance(&self) -> &Instance {
        self.instance
    }

    fn solves_cheaply(&self) -> bool {
        false
    }

    fn minimise(&self, data: &Data, limits: &Limits) -> Result<Found, Error> {
        self.solve(self.formulate(data), data, limits)
    }

    /// Branch and cut finds good plans early, and spends most of its time on the proof.
    fn quick(&self, limits: &Limits) -> Limits {
        limits.share(0.5).with_work(300_000)
    }

    fn recover(
        &self,
        data: &Data,
        plan: &Plan,
        changes: usize,
        limits: &Limits,
    ) -> Result<Found, Error> {
        let mut counterpart = self.formulate(data);
        let mut flips = Linear::default();
        for j in counterpart.binaries() {
            let value = plan.values()[j].round();
            flips.add_term(j, 1.0 - 2.0 * value);
            flips.add_constant(value);
        }
        counterpart.program.add_limit("changes", flips, changes as f64);
        self.solve(counterpart, data, limits)
    }
}

impl Model<'_> {
    fn formulate(&self, data: &Data) -> Counterpart<'_> {
        let mut counterpart = Counterpart::new(self.instance, Form::Complete);
        for (row, known) in self.instance.uncertain_rows().zip(&data.rows) {
            counterpart.add_known_row(row, known.values, known.margin);
        }
        counterpart.program.minimise(Linear::from_terms(data.costs.iter().copied().enumerate()));
        if counterpart.is_whole(data.costs, 0.0) {
            counterpart.program.promise_whole_values();
        }
        counterpart
    }

    fn solve(
        &self,
        counterpart: Counterpart,
        data: &Data,
        limits: &Limits,
    ) -> Result<Found, Error> {
        let instance = self.instance;
        let rows = data.rows.iter().map(|row| row.values.to_vec()).collect();
        let scenario = Scenario::new(instance, vec![0.0; data.costs.len()], rows)?;
        let admits = |point: &[f64]| {
            let plan = Plan::new(point.to_vec());
            instance.certain_violation(&plan).is_none()
                && instance.scenario_violation(&plan, &scenario).is_none()
        };
        let answer = counterpart.program.solve_where(&admits, limits)?;
        Ok(Found::new(answer.stop, answer.point.map(Plan::new), answer.bound, "general solvers"))
    }
}
