//! The table of concepts: each one's name, parameters, needs and meaning in words.

use super::definition::Setting;
use super::needs::{
    binary_variables, certain_rows, intervals_from_zero, intervals_on_binaries, scenarios,
    two_scenarios, uncertain_rows,
};
use super::{Concept, Definition, Domain, Measure, Parameter, compact};

/// What a row holds unless it says otherwise.
const NOMINAL: Definition = Definition {
    name: "nominal",
    title: "the nominal plan",
    example: Concept::Nominal,
    make: |_| Concept::Nominal,
    parameters: &[],
    is_hard: false,
    measures: [Measure::Objective; 2],
    needs: &[],
    meaning: |_| "best if all numbers take their typical values".into(),
};

pub(super) const TABLE: &[Definition] = &[
    NOMINAL,
    Definition {
        name: "strict",
        title: "strict robustness",
        example: Concept::Strict,
        make: |_| Concept::Strict,
        meaning: |at| at.either("best in the worst case", "safe whatever happens").into(),
        ..NOMINAL
    },
    Definition {
        name: "budget",
        title: "a budget",
        example: Concept::Budget(1.0),
        make: |values| Concept::Budget(values[0]),
        parameters: &[parameter(
            "gamma",
            "Γ",
            "the number of coefficients that may turn bad at once",
            Domain::Number,
            &[],
        )],
        meaning: |at| match at.values[0] {
            0.0 => (NOMINAL.meaning)(at),
            ..1.0 => {
                format!("{} if one number goes {} of the way to its worst", at.best(), at.share())
            }
            1.0 => format!("{} if any one number goes wrong", at.best()),
            _ => format!("{} if up to {} numbers go wrong at once", at.best(), at.number()),
        },
        ..NOMINAL
    },
    Definition {
        name: "ellipsoid",
        title: "an ellipsoid",
        example: Concept::Ellipsoid(1.0),
        make: |values| Concept::Ellipsoid(values[0]),
        parameters: &[Parameter {
            default_with_scenarios: Some(1.0),
            ..parameter("omega", "Ω", "the radius", Domain::Number, &[])
        }],
        meaning: |at| {
            let aim = match at.intervals {
                true => format!("{} if many numbers go partly wrong", at.best()),
                false => at
                    .either("best with a penalty for swings", "safe with a margin for swings")
                    .into(),
            };
            format!("{aim}, at caution {}", at.number())
        },
        ..NOMINAL
    },
    Definition {
        name: "regret",
        title: "regret",
        example: Concept::Regret,
        make: |_| Concept::Regret,
        measures: [Measure::Distance; 2],
        needs: &[certain_rows, intervals_on_binaries],
        meaning: |_| "never far behind the best plan in hindsight".into(),
        ..NOMINAL
    },
    Definition {
        name: "relative-regret",
        title: "relative regret",
        example: Concept::RelativeRegret,
        make: |_| Concept::RelativeRegret,
        measures: [Measure::Share; 2],
        needs: &[certain_rows, intervals_on_binaries, intervals_from_zero],
        meaning: |_| "never far behind the best plan in hindsight, in percent".into(),
        ..NOMINAL
    },
    Definition {
        name: "alpha-regret",
        title: "alpha regret",
        example: Concept::AlphaRegret,
        make: |_| Concept::AlphaRegret,
        measures: [Measure::Distance; 2],
        needs: &[certain_rows, scenarios],
        meaning: |_| "close to the best possible in bad and good times alike".into(),
        ..NOMINAL
    },
    Definition {
        name: "recoverable",
        title: "recovery",
        example: Concept::Recoverable(1),
        make: |values| Concept::Recoverable(values[0] as usize),
        parameters: &[parameter(
            "recovery",
            "K",
            "the number of changes allowed once the data are known",
            Domain::Count,
            &[],
        )],
        is_hard: true,
        meaning: |at| match at.values[0] {
            1.0 => "best if 1 change can be made later".into(),
            _ => format!("best if {} changes can be made later", at.number()),
        },
        ..NOMINAL
    },
    Definition {
        name: "expected",
        title: "the expected value",
        example: Concept::Expected,
        make: |_| Concept::Expected,
        needs: &[scenarios],
        meaning: |at| {
            let safe = "best on average among those that are safe in every scenario";
            at.either("best on average over the scenarios", safe).into()
        },
        ..NOMINAL
    },
    Definition {
        name: "cvar",
        title: "CVaR",
        example: Concept::Cvar(1.0),
        make: |values| Concept::Cvar(values[0]),
        parameters: &[parameter(
            "tail",
            "T",
            "the worst share of the probability that is averaged",
            Domain::PositiveShare,
            &[0.5, 0.25, 0.1],
        )],
        needs: &[scenarios],
        meaning: |at| {
            format!("{}best on average over its worst {} of cases", at.safe(), at.share())
        },
        ..NOMINAL
    },
    Definition {
        name: "soft",
        title: "soft robustness",
        example: Concept::Soft { radius: 1.0, softness: 1.0 },
        make: |values| Concept::Soft { radius: values[0], softness: values[1] },
        parameters: &[
            parameter(
                "radius",
                "R",
                "the most that the probabilities may be off, as a Kullback–Leibler divergence",
                Domain::Number,
                &[0.05, 0.5],
            ),
            Parameter {
                default: Some(1.0),
                ..parameter(
                    "softness",
                    "S",
                    "the discount for each unit of that divergence",
                    Domain::Number,
                    // Any other value has the objective's units.
                    &[0.0],
                )
            },
        ],
        is_hard: true,
        needs: &[scenarios],
        meaning: |at| {
            let (safe, caution) = (at.safe(), at.number());
            format!("{safe}best if bad scenarios are likelier than they seem, at caution {caution}")
        },
        ..NOMINAL
    },
    Definition {
        name: "mean-sd",
        title: "mean and deviation",
        example: Concept::MeanSd(1.0),
        make: |values| Concept::MeanSd(values[0]),
        parameters: &[parameter(
            "sigmas",
            "W",
            "the number of standard deviations that count against a plan",
            Domain::Number,
            &[0.5, 1.0, 2.0],
        )],
        is_hard: true,
        needs: &[scenarios],
        meaning: |at| {
            let plural = if at.values[0] == 1.0 { "" } else { "s" };
            let (best, count) = (at.best(), at.number());
            format!("{best} if things go {count} standard deviation{plural} worse than average")
        },
        ..NOMINAL
    },
    Definition {
        name: "chance",
        title: "a chance constraint",
        example: Concept::Chance(1.0),
        make: |values| Concept::Chance(values[0]),
        parameters: &[parameter(
            "risk",
            "R",
            "the greatest probability of breaking a constraint",
            Domain::Share,
            &[0.2, 0.1, 0.05],
        )],
        is_hard: true,
        needs: &[scenarios, uncertain_rows],
        meaning: |at| {
            format!("best on average if it may break a limit in up to {} of cases", at.share())
        },
        ..NOMINAL
    },
    Definition {
        name: "light",
        title: "light robustness",
        example: Concept::Light(1.0),
        make: |values| Concept::Light(values[0]),
        parameters: &[parameter(
            "allowance",
            "A",
            "the share of the nominal optimum that may be given up",
            Domain::Ratio,
            &[0.01, 0.05],
        )],
        measures: [Measure::Objective, Measure::Share],
        meaning: |at| {
            let aim = at.either("best in the worst case", "least over its limits at worst");
            format!("{aim}, giving up at most {} of the best typical value", at.share())
        },
        ..NOMINAL
    },
    Definition {
        name: "lexicographic",
        title: "lexicographic robustness",
        example: Concept::Lexicographic,
        make: |_| Concept::Lexicographic,
        is_hard: true,
        measures: [Measure::Distance; 2],
        needs: &[certain_rows, scenarios],
        meaning: |_| {
            "close to the best that any one plan does in its worst case, second worst, and so on"
                .into()
        },
        ..NOMINAL
    },
    Definition {
        name: "recovery-to-optimality",
        title: "recovery to optimality",
        example: Concept::RecoveryToOptimality,
        make: |_| Concept::RecoveryToOptimality,
        is_hard: true,
        measures: [Measure::Changes; 2],
        needs: &[scenarios],
        meaning: |_| "easiest to change into the best plan once the data are known".into(),
        ..NOMINAL
    },
    Definition {
        name: "similarity",
        title: "similarity",
        example: Concept::Similarity,
        make: |_| Concept::Similarity,
        is_hard: true,
        measures: [Measure::Share; 2],
        needs: &[certain_rows, scenarios, two_scenarios, binary_variables],
        meaning: |_| "nearly best in both the first and the second half of the scenarios".into(),
        ..NOMINAL
    },
];

const fn parameter(
    key: &'static str,
    symbol: &'static str,
    meaning: &'static str,
    domain: Domain,
    usual: &'static [f64],
) -> Parameter {
    Parameter { key, symbol, meaning, domain, default: None, usual, default_with_scenarios: None }
}

impl Setting<'_> {
    /// The words for certain constraints, or those for uncertain ones.
    fn either(&self, certain: &'static str, uncertain: &'static str) -> &'static str {
        if self.uncertain_rows { uncertain } else { certain }
    }

    fn best(&self) -> &'static str {
        self.either("best", "safe")
    }

    fn safe(&self) -> &'static str {
        self.either("", "safe in every scenario, and ")
    }

    /// The first parameter.
    fn number(&self) -> String {
        compact(self.values[0])
    }

    /// The first parameter as a percentage, to three significant digits.
    fn share(&self) -> String {
        let percent = 100.0 * self.values[0];
        format!("{}%", compact(format!("{percent:.2e}").parse().unwrap_or(percent)))
    }
}
