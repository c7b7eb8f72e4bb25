//! What `robopt solve` says under the concepts that measure a plan against the best of all plans.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

#[test]
fn each_names_its_plan_and_its_value() {
    for (name, arguments) in [
        ("budget", "projects.csv --concept budget --gamma 1"),
        ("light", "projects.csv --concept light --allowance 25%"),
        ("light_with_uncertain_weights", "guesses.csv --concept light --allowance 0.1"),
        ("lexicographic", "projects.csv --concept lexicographic"),
        ("recovery_to_optimality", "projects.csv --concept recovery-to-optimality"),
        ("similarity", "projects.csv --concept similarity"),
    ] {
        let run = Sandbox::new().run(&format!("solve {arguments} --capacity 9"));
        assert_snapshot!(name, run.ending(0).transcript());
    }
}

#[test]
fn bad_parameters_and_unsuited_concepts_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("projects.csv --concept cvar --tail 0", "a share above 0 and at most 1"),
        ("projects.csv --concept cvar --tail 120%", "a share above 0 and at most 1"),
        ("projects.csv --concept light --allowance -1%", "a share of zero or more"),
        ("projects.csv --concept light", "light needs --allowance"),
        ("projects.csv --concept soft --softness 2", "soft needs --radius"),
        ("projects.csv --concept chance --risk 5%", "needs an uncertain constraint"),
        ("projects.csv --concept adjustable", "--adapt"),
        ("guesses.csv --concept expected", "needs scenarios, and this instance has intervals"),
        ("guesses.csv --concept similarity", "ellipsoid, recoverable, light"),
    ] {
        sandbox.refuses(&format!("solve {arguments} --capacity 9"), cause);
    }
}
