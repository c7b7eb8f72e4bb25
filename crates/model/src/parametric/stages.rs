//! When each variable is decided, how the later ones adapt, and which concepts apply then.

use std::collections::HashSet;

use super::{Parameters, Parametric, listed};
use crate::error::require;
use crate::{Concept, Error};

/// The most groups of variables that are suggested for adapting.
const MOST_SUGGESTIONS: usize = 3;

/// How later variables follow the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Policy {
    /// They are the best response to each case.
    Exact,
    /// They are affine in the parameters that they know.
    Affine,
}

impl Policy {
    /// The name that the command line and the files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Affine => "affine",
        }
    }
}

/// The stage of each variable. One of stage t knows the parameters of the stages up to t. By default
/// all variables have stage 0, and nothing adapts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stages {
    pub(super) of_variables: Vec<usize>,
    policy: Option<Policy>,
}

impl Stages {
    /// The stage of a variable that is decided once all data are known.
    pub const LAST: usize = usize::MAX;

    /// One stage for each variable.
    pub fn new(of_variables: Vec<usize>) -> Self {
        Self { of_variables, policy: None }
    }

    /// Asks for a policy. Without one it is exact where that applies, and otherwise affine.
    #[must_use]
    pub fn with_policy(self, policy: Option<Policy>) -> Self {
        Self { policy, ..self }
    }

    /// Gives each variable the stage of the last parameter that it knows, or 0 if it knows none.
    pub(super) fn settled(mut self, count: usize, parameters: &Parameters) -> Result<Self, Error> {
        let given = self.of_variables.len();
        require!(given == count || given == 0, "there are {given} stages for {count} variables");
        self.of_variables.resize(count, 0);
        let mut reveals = [&[0], parameters.stages()].concat();
        reveals.sort_unstable();
        for stage in &mut self.of_variables {
            *stage = reveals[reveals.partition_point(|&reveal| reveal <= *stage) - 1];
        }
        Ok(self)
    }
}

impl Parametric {
    /// The stage of the last parameter that a variable knows, or 0 if it knows none.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn stage(&self, variable: usize) -> usize {
        self.stages.of_variables[variable]
    }

    /// Whether a variable is decided after some parameter is known.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn adapts(&self, variable: usize) -> bool {
        self.stage(variable) > 0
    }

    /// Whether any variable adapts.
    pub fn has_later(&self) -> bool {
        self.later().next().is_some()
    }

    /// Whether every variable that adapts knows all the parameters.
    pub fn is_two_stage(&self) -> bool {
        self.half_informed().is_none()
    }

    /// The policy under which `concept` is solved. There is none if nothing adapts, and none for
    /// the nominal plan of more than two stages, which is solved again at each.
    pub fn policy(&self, concept: Concept) -> Option<Policy> {
        let default =
            if self.against_exact(concept).is_none() { Policy::Exact } else { Policy::Affine };
        match concept {
            _ if !self.has_later() => None,
            Concept::Nominal => self.is_two_stage().then_some(Policy::Exact),
            _ => Some(self.stages.policy.unwrap_or(default)),
        }
    }

    /// Why the worst case of the best response cannot be proven under `concept`, if it cannot.
    pub fn against_exact(&self, concept: Concept) -> Option<String> {
        if let Some(j) = self.half_informed() {
            let name = self.base.variable_name(j);
            return Some(format!(
                "the exact policy takes two stages, and `{name}` is decided when only some of the \
                 parameters are known; use `--policy affine`"
            ));
        }
        match concept {
            Concept::Ellipsoid(_) => Some(
                "the exact policy needs a set with corners, and an ellipsoid has none; use \
                 `--policy affine`"
                    .into(),
            ),
            Concept::Budget(_) => self.against_continuous("the exact policy over a budget"),
            _ if self.parameters.listed().is_some() => None,
            _ => self.against_continuous("the exact policy over intervals"),
        }
    }

    /// Why the later variables cannot follow an affine rule, if they cannot.
    pub fn against_affine(&self) -> Option<String> {
        self.against_continuous("the affine policy")
    }

    fn against_continuous(&self, subject: &str) -> Option<String> {
        let way_out = "decide it now, or use scenarios and two stages with `--policy exact`";
        if let Some(j) = self.later().find(|&j| self.base.variables()[j].integer) {
            let name = self.base.variable_name(j);
            return Some(format!(
                "{subject} needs continuous later variables, and `{name}` is integer; {way_out}"
            ));
        }
        let adapting = |term: &super::Term| Some((term.column.filter(|&j| self.adapts(j))?, *term));
        let (j, term) = self.terms.iter().find_map(adapting)?;
        let place = term
            .row
            .map_or("the objective".into(), |i| format!("row `{}`", self.base.rows()[i].name()));
        Some(format!(
            "{subject} needs certain coefficients on later variables, and `{}` multiplies `{}` in \
             {place}; {way_out}",
            self.parameters.names()[term.parameter],
            self.base.variable_name(j)
        ))
    }

    /// Why a concept does not apply to an instance of the kind `Parametric`, if it does not.
    pub(crate) fn obstacle(&self, concept: Concept, title: &str) -> Option<String> {
        let listed = self.parameters.listed().is_some();
        let uncertain_row = self.terms.iter().find_map(|term| term.row);
        let reason = match concept {
            Concept::Nominal | Concept::Strict | Concept::Budget(_) | Concept::Ellipsoid(_) => None,
            Concept::Expected | Concept::Cvar(_) | Concept::Regret | Concept::RelativeRegret if listed => None,
            Concept::Expected | Concept::Cvar(_) => {
                Some("needs scenarios, and these parameters have intervals".into())
            }
            Concept::Regret | Concept::RelativeRegret if self.has_later() => {
                Some("needs scenarios if variables adapt, and these parameters have intervals".into())
            }
            _ if self.has_later() => Some(
                "is not defined for variables that adapt; nominal, strict, budget and ellipsoid are, \
                 and over scenarios expected, cvar, regret and relative-regret"
                    .into(),
            ),
            Concept::Light(_) if !listed => None,
            Concept::Regret | Concept::RelativeRegret => uncertain_row.map(|i| {
                format!("needs certain constraints, and `{}` is uncertain", self.base.rows()[i].name())
            }),
            Concept::Recoverable(_) => Some(
                "has no known worst case if coefficients share parameters with intervals; give \
                 scenarios, or let variables adapt"
                    .into(),
            ),
            _ if listed => Some("needs a parameter that some row or the objective uses".into()),
            _ => Some("needs scenarios, and these parameters have intervals".into()),
        };
        reason.map(|reason: String| format!("{title} {reason}")).or_else(|| {
            match self.policy(concept) {
                _ if concept == Concept::Nominal => None,
                Some(Policy::Exact) => self.against_exact(concept),
                Some(Policy::Affine)
                    if self.stages.policy.is_none()
                        && self.is_two_stage()
                        && !matches!(concept, Concept::Ellipsoid(_)) =>
                {
                    self.against_continuous("adapting over intervals")
                }
                Some(Policy::Affine) => self.against_affine(),
                None => None,
            }
        })
    }

    /// Refuses what no concept could take: a policy that does not suit the model, and an uncertain
    /// equality in which nothing adapts.
    pub(super) fn check_stages(&self) -> Result<(), Error> {
        let obstacle = match self.stages.policy {
            Some(Policy::Exact) => self.against_exact(Concept::Strict),
            Some(Policy::Affine) => self.against_affine(),
            None => None,
        };
        if let Some(reason) = obstacle {
            return Err(Error::Invalid(reason));
        }
        let mut rigid = self.dependences.iter().filter_map(|dependence| {
            let row = &self.base.rows()[dependence.row?];
            let adapts = dependence.columns.iter().any(|&j| self.adapts(j));
            (row.lower() == row.upper() && !adapts).then_some(row)
        });
        let Some(first) = rigid.next() else { return Ok(()) };
        let advice = match self.likely_to_adapt(first.columns()) {
            likely if likely.is_empty() => {
                "make it an inequality, or give it a variable that adapts with `--adapt`".into()
            }
            likely => format!(
                "let a variable wait for the data, as with `--adapt '{}'`{}, or make it an inequality",
                likely[0],
                if likely.len() > 1 {
                    format!(" (also likely: {})", listed(likely[1..].iter()))
                } else {
                    String::new()
                }
            ),
        };
        Err(Error::Invalid(format!(
            "row `{}` is an uncertain equality, which no fixed plan meets in every case; {advice}",
            first.name()
        )))
    }

    /// Globs for the continuous variables among `columns`. Those that stand in the fewest
    /// inequalities come first: a stock or a surplus usually stands in balances alone.
    fn likely_to_adapt(&self, columns: &[usize]) -> Vec<String> {
        let mut uses = vec![(0, 0); self.base.variables().len()];
        for row in self.base.rows() {
            let is_balance = row.lower() == row.upper();
            for &j in row.columns() {
                uses[j] = (uses[j].0 + i32::from(!is_balance), uses[j].1 - i32::from(is_balance));
            }
        }
        let mut likely: Vec<usize> = columns.to_vec();
        likely.retain(|&j| !self.base.variables()[j].integer);
        likely.sort_by_key(|&j| uses[j]);
        let glob = |j: usize| {
            let name = self.base.variable_name(j);
            match name.find(|c: char| c.is_ascii_digit() || c == '[' || c == '(') {
                Some(end) if end > 0 => format!("{}*", &name[..end]),
                _ => name.into_owned(),
            }
        };
        let mut seen = HashSet::new();
        likely
            .into_iter()
            .map(glob)
            .filter(|glob| seen.insert(glob.clone()))
            .take(MOST_SUGGESTIONS)
            .collect()
    }

    fn later(&self) -> impl Iterator<Item = usize> {
        (0..self.stages.of_variables.len()).filter(|&j| self.adapts(j))
    }

    /// A variable that knows some parameters but not all.
    fn half_informed(&self) -> Option<usize> {
        let last = self.parameters.stages().iter().copied().max()?;
        self.later().find(|&j| self.stage(j) < last)
    }
}
