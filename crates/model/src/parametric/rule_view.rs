//! A rule beside its instance: whether it fits, and the form in which people and files have it.

use std::collections::HashMap;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::rule::{Formula, Rule};
use crate::error::require;
use crate::{Error, Instance, Plan};

/// The significant digits of a number in a formula.
const DIGITS: usize = 6;

impl Rule {
    /// Checks that each later variable of `instance` has one formula, in parameters that it knows.
    pub fn check(&self, instance: &Instance) -> Result<(), Error> {
        let parametric = instance.parametric().ok_or_else(no_parameters)?;
        let (count, parameters) = (instance.variables().len(), parametric.parameters());
        let mut formulas = vec![0; count];
        for Formula { variable, constant, terms } in self.formulas() {
            require!(
                *variable < count && terms.iter().all(|term| term.0 < parameters.len()),
                "the rule was made for another instance"
            );
            let name = instance.variable_name(*variable);
            require!(
                constant.is_finite() && terms.iter().all(|term| term.1.is_finite()),
                "the formula of `{name}` holds a number that is not finite"
            );
            for &(p, _) in terms {
                require!(
                    parameters.stages()[p] <= parametric.stage(*variable),
                    "the formula of `{name}` uses `{}`, which is not yet known at its stage",
                    parameters.names()[p]
                );
            }
            formulas[*variable] += 1;
        }
        for (j, found) in formulas.into_iter().enumerate() {
            let expected = usize::from(parametric.adapts(j));
            require!(
                found == expected,
                "the rule has {found} formulas for `{}`; expected {expected}",
                instance.variable_name(j)
            );
        }
        Ok(())
    }
}

/// A formula in the user's names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FormulaView {
    /// The variable's value where all parameters are 0.
    pub constant: f64,
    /// The factor of each parameter that it follows.
    pub terms: IndexMap<String, f64>,
}

/// A rule in the user's names: the formula of each later variable, in the model's order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct RuleView(pub IndexMap<String, FormulaView>);

impl RuleView {
    /// The view of a plan's rule, if it has one.
    pub fn new(instance: &Instance, plan: &Plan) -> Option<Self> {
        let names = instance.parametric()?.parameters().names();
        let view = |formula: &Formula| {
            let terms =
                formula.terms.iter().map(|&(p, factor)| (names[p].clone(), factor)).collect();
            // Adding zero turns −0 into 0.
            let view = FormulaView { constant: formula.constant + 0.0, terms };
            (instance.variable_name(formula.variable).into_owned(), view)
        };
        Some(Self(plan.rule()?.formulas().iter().map(view).collect()))
    }

    /// The rule that this is a view of.
    pub fn rule(&self, instance: &Instance) -> Result<Rule, Error> {
        let names = instance.parametric().ok_or_else(no_parameters)?.parameters().names();
        let parameters: HashMap<_, _> = names.iter().cloned().zip(0..).collect();
        let named = |j: usize| (instance.variable_name(j).into_owned(), j);
        let variables: HashMap<_, _> = (0..instance.variables().len()).map(named).collect();
        let find = |places: &HashMap<String, usize>, noun: &str, name: &String| {
            let unknown = || Error::Invalid(format!("the rule names `{name}`, which is no {noun}"));
            places.get(name).copied().ok_or_else(unknown)
        };
        let formula = |(name, view): (&String, &FormulaView)| {
            let term = |(name, &factor)| Ok((find(&parameters, "parameter", name)?, factor));
            let terms = view.terms.iter().map(term).collect::<Result<_, Error>>()?;
            Ok(Formula {
                variable: find(&variables, "variable", name)?,
                constant: view.constant,
                terms,
            })
        };
        let rule = Rule::new(self.0.iter().map(formula).collect::<Result<_, Error>>()?);
        rule.check(instance)?;
        Ok(rule)
    }

    /// Each formula as people write it, such as `make_3 = 120 + 0.8·demand_2`, to six digits.
    pub fn formulas(&self) -> Vec<String> {
        self.0.iter().map(|(name, formula)| format!("{name} = {}", formula.text())).collect()
    }
}

impl FormulaView {
    fn text(&self) -> String {
        let constant =
            (self.constant != 0.0 || self.terms.is_empty()).then_some(("", self.constant));
        let terms = self.terms.iter().map(|(name, &factor)| (name.as_str(), factor));
        let mut text = String::new();
        for (name, factor) in constant.into_iter().chain(terms) {
            text += match (text.is_empty(), factor < 0.0) {
                (true, false) => "",
                (true, true) => "−",
                (false, false) => " + ",
                (false, true) => " − ",
            };
            let size: f64 =
                format!("{:.*e}", DIGITS - 1, factor.abs()).parse().unwrap_or(factor.abs());
            match name {
                "" => text += &crate::concept::compact(size),
                _ if size == 1.0 => text += name,
                _ => text += &format!("{}·{name}", crate::concept::compact(size)),
            }
        }
        text
    }
}

fn no_parameters() -> Error {
    Error::Invalid("a rule needs an instance with parameters".into())
}
