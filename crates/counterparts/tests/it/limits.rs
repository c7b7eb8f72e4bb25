//! A search that is cut short says so, and still has a plan and a true bound.

use std::time::Duration;

use robopt_counterparts::{Engine, Method};
use robopt_model::{Concept, Family, Interrupt, Limits, Solver, Status, Stop};

#[test]
fn a_stopped_search_has_a_plan_and_a_true_bound() {
    let interrupt = Interrupt::default();
    interrupt.raise();
    let stops = [
        (Limits::default().with_work(0), Stop::WorkLimit),
        (Limits::default().with_time(Duration::ZERO), Stop::TimeLimit),
        (Limits::default().with_interrupt(interrupt), Stop::Interrupted),
    ];
    let mut stopped = 0;
    for &family in Family::ALL {
        let instance = family.generate(1, Some(6), None).unwrap();
        for &concept in Concept::EACH {
            let Ok(proven) = Engine::new(&instance).solve(concept, &Limits::default()) else {
                continue;
            };
            let sign = concept.sense(&instance).sign();
            let best = sign * proven.value().unwrap();
            for ((limits, stop), method) in
                stops.iter().flat_map(|s| [(s, Method::Auto), (s, Method::Mip)])
            {
                let outcome =
                    Engine::new(&instance).with_method(method).solve(concept, limits).unwrap();
                let place = format!("{family:?} {concept} {method:?} {stop:?}");
                assert!([*stop, Stop::Proof].contains(&outcome.stop), "{place}: {outcome:?}");
                // A level of similarity is no minimum, so a count that is cut short has no bound.
                if concept == Concept::Similarity && outcome.stop != Stop::Proof {
                    assert!(outcome.value().is_some() && outcome.bound.is_none(), "{place}");
                    continue;
                }
                let (Some(value), Some(bound)) = (outcome.value(), outcome.bound) else {
                    panic!("{place}: {outcome:?}");
                };
                assert!(sign * bound <= best + 1e-9 && best <= sign * value + 1e-9, "{place}");
                stopped += usize::from(outcome.status() == Status::Feasible);
            }
        }
    }
    assert!(stopped > 50, "only {stopped} searches were stopped");
}

#[test]
fn threads_do_not_change_a_regret_over_intervals() {
    let instance = Family::AssignmentIntervals.generate(1, Some(20), None).unwrap();
    let solve =
        |limits: Limits| Engine::new(&instance).solve(Concept::RelativeRegret, &limits).unwrap();
    for (work, status) in [(10_000, Status::Feasible), (u64::MAX, Status::Optimal)] {
        let [one, three] = [1, 3].map(|n| solve(Limits::default().with_work(work).with_threads(n)));
        assert_eq!(one.status(), status);
        assert_eq!((one.solution, one.bound), (three.solution, three.bound));
    }
}
