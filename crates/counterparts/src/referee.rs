//! Searches a concept's counterpart, with the concept itself valuing every point.

use robopt_methods::{Found, Halt};
use robopt_mip::{Known, Program, Referee};
use robopt_model::{Error, Limits, Plan, Stop};

use crate::goal::Goal;
use crate::incumbent::{Incumbent, Verdict};
use crate::textbook::{Counterpart, Form, Generator};

/// Solves the counterpart of `goal`. Every plan on the way is offered to the incumbent.
pub(crate) fn solve(
    goal: &dyn Goal,
    incumbent: &mut Incumbent,
    limits: &Limits,
) -> Result<Found, Error> {
    let found = solve_as(Form::Lazy, goal, incumbent, limits)?;
    match found.stop {
        // The rows that were still waiting may bound it.
        Stop::Unbounded => solve_as(Form::Complete, goal, incumbent, limits),
        _ => Ok(found),
    }
}

fn solve_as(
    form: Form,
    goal: &dyn Goal,
    incumbent: &mut Incumbent,
    limits: &Limits,
) -> Result<Found, Error> {
    let counterpart = match limits.reached(0) {
        Some(stop) => Err(Halt::Stopped(stop)),
        None => goal.formulate(form, incumbent.cost()),
    };
    let counterpart = match counterpart {
        Ok(counterpart) => counterpart,
        Err(Halt::Failed(error)) => return Err(error),
        Err(Halt::Stopped(stop)) => {
            let mut found = Found::new(stop, None, None, "solves for known data");
            if limits.reached(0).is_none() {
                found.notes.push("the counterpart is too large to be searched".into());
            }
            return Ok(found);
        }
    };
    let method = counterpart.method();
    let deciding = counterpart.binaries_decide.then(|| counterpart.binaries());
    let Counterpart { program, generators, .. } = counterpart;
    let ending =
        program.search(&mut GoalReferee { goal, incumbent, generators, deciding }, limits)?;
    let plan = incumbent.plan().filter(|_| ending.stop == Stop::Proof).cloned();
    Ok(Found::new(ending.stop, plan, ending.bound, method))
}

struct GoalReferee<'a> {
    goal: &'a dyn Goal,
    incumbent: &'a mut Incumbent,
    generators: Vec<Box<dyn Generator + 'a>>,
    deciding: Option<Vec<usize>>,
}

impl Referee for GoalReferee<'_> {
    fn best(&self) -> Option<Known> {
        self.incumbent.assessment().map(|best| Known { value: best.cost, size: best.size })
    }

    fn consider(&mut self, point: &[f64], limits: &Limits) -> Result<Option<Stop>, Error> {
        let count = self.goal.context().instance.variables().len();
        Ok(match self.incumbent.offer(self.goal, Plan::new(point[..count].to_vec()), limits)? {
            Verdict::Worth(assessment) => assessment.cut_short,
            Verdict::Forbidden => None,
            Verdict::Unknown(stop) => Some(stop),
        })
    }

    fn extend(
        &mut self,
        program: &mut Program,
        point: &[f64],
        limits: &Limits,
    ) -> Result<(), Error> {
        self.generators
            .iter_mut()
            .try_for_each(|generator| generator.extend(program, point, limits))
    }

    fn deciding(&self) -> Option<Vec<usize>> {
        self.deciding.clone()
    }
}
