//! Words that say which of a quantity's values a column holds, such as `min` or `most likely`.

use crate::names::folded;

pub(crate) const LOWER_WORDS: &[&str] = &["lower", "low", "lo", "min", "minimum", "lowest", "lb"];
pub(crate) const UPPER_WORDS: &[&str] = &["upper", "high", "hi", "max", "maximum", "highest", "ub"];

/// Words that may follow a qualifier without changing it.
pub(super) const FILLERS: &[&str] = &["bound", "end", "limit", "guess", "estimate", "value"];

/// Words for a typical value, without their spaces. Of several, the earliest counts.
const TYPICAL_WORDS: &[&str] = &[
    "nominal",
    "value",
    "mostlikely",
    "likely",
    "likeliest",
    "ml",
    "mostprobable",
    "probable",
    "mode",
    "modal",
    "typical",
    "typ",
    "usual",
    "realistic",
    "bestguess",
    "bestestimate",
    "expected",
    "mean",
    "average",
    "avg",
    "median",
    "wahrscheinlich",
];
const MIDDLE_WORDS: &[&str] = &["mid", "middle", "medium", "base", "baseline", "central", "normal"];
const SPREAD_WORDS: &[&str] = &[
    "sd",
    "std",
    "stdev",
    "stddev",
    "standarddeviation",
    "deviation",
    "variance",
    "var",
    "sigma",
    "sem",
];
const STATISTIC_WORDS: &[&str] = &["count", "size", "n", "nunique", "sum", "first", "last", "skew"];

/// What a word says about its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Qualifier {
    /// The lower end. It is `firm` unless its word could also name a scenario, as `low` does.
    Lower {
        firm: bool,
    },
    Upper {
        firm: bool,
    },
    /// The good end, which may be the lower or the upper one.
    Best,
    Worst,
    Percentile(u8),
    /// A typical value, and the place of its word in the order of preference.
    Typical(usize),
    /// A value or a scenario in the middle.
    Middle,
    Spread,
    /// Another result of summarising observations.
    Statistic,
}

impl Qualifier {
    /// A column that has the name of the quantity and no qualifier. Only `nominal` comes before it.
    pub(super) const PLAIN: Self = Self::Typical(1);

    pub(super) fn of(text: &str) -> Option<Self> {
        // The longest of the words, with fillers and marks.
        if text.len() > 40 {
            return None;
        }
        let key: String = folded(text).chars().filter(|c| c.is_alphanumeric()).collect();
        let number = key.strip_prefix('p').or(text.ends_with('%').then_some(&key));
        if let Some(share) =
            number.and_then(|number| number.parse().ok()).filter(|&share| share < 100)
        {
            return Some(Self::Percentile(share));
        }
        let shorter =
            || FILLERS.iter().chain(&["case"]).find_map(|filler| key.strip_suffix(filler));
        Self::of_word(&key).or_else(|| Self::of_word(shorter()?))
    }

    fn of_word(word: &str) -> Option<Self> {
        let firm = !["low", "lo", "high", "hi"].contains(&word);
        Some(match word {
            "minimal" | "amin" | "nanmin" => Self::Lower { firm },
            "maximal" | "amax" | "nanmax" => Self::Upper { firm },
            "best" | "optimistic" | "opt" => Self::Best,
            "worst" | "pessimistic" | "pess" => Self::Worst,
            _ if LOWER_WORDS.contains(&word) => Self::Lower { firm },
            _ if UPPER_WORDS.contains(&word) => Self::Upper { firm },
            _ if MIDDLE_WORDS.contains(&word) => Self::Middle,
            _ if SPREAD_WORDS.contains(&word) => Self::Spread,
            _ if STATISTIC_WORDS.contains(&word) => Self::Statistic,
            _ => Self::Typical(TYPICAL_WORDS.iter().position(|typical| *typical == word)?),
        })
    }

    /// For a value that may serve as the nominal one, its place in the order of preference.
    pub(super) fn rank(self) -> Option<usize> {
        match self {
            Self::Typical(rank) => Some(rank),
            Self::Percentile(50) => Some(TYPICAL_WORDS.len()),
            // Between two other ends, `best` is the best estimate.
            Self::Middle | Self::Best => Some(TYPICAL_WORDS.len() + 1),
            _ => None,
        }
    }
}

/// Columns that give the two ends of an interval, and perhaps a typical value within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Estimate {
    pub(crate) ends: [usize; 2],
    pub(crate) typical: Option<usize>,
    /// Whether the words say that the first end is the lower one. `best` and `worst` do not.
    pub(crate) is_ordered: bool,
}

impl Estimate {
    /// The estimate of a table whose headers are just such words, in the columns that are not `taken`.
    /// There `low` and `high` are ends too, and columns with other words play no part.
    pub(crate) fn headed<'a>(
        headers: impl Iterator<Item = &'a str>,
        taken: &[usize],
    ) -> Option<Self> {
        let firm = |word| {
            if let Qualifier::Lower { .. } = word { Qualifier::Lower { firm: true } } else { word }
        };
        let words = headers.enumerate().filter(|(column, _)| !taken.contains(column));
        let mut words: Vec<_> =
            words.map(|(c, header)| (c, Qualifier::of(header).map(firm))).collect();
        words.retain(|(_, word)| word.is_some());
        Self::among(&words).or_else(|| {
            let ends = |(a, b): (Qualifier, Qualifier)| {
                (a, b) == (Qualifier::Worst, Qualifier::Best)
                    || (b, a) == (Qualifier::Worst, Qualifier::Best)
            };
            let [(first, a), (second, b)] = words[..] else { return None };
            a.zip(b).is_some_and(ends).then_some(Self {
                ends: [first, second],
                typical: None,
                is_ordered: false,
            })
        })
    }

    /// The estimate that these columns make, if all of them are part of it or are statistics that
    /// come with it. Each has its qualifier, or none for a word that is not known.
    pub(super) fn among(columns: &[(usize, Option<Qualifier>)]) -> Option<Self> {
        use Qualifier::{Best, Lower, Middle, Percentile, Upper, Worst};
        let only = |test: fn(Qualifier) -> bool| {
            let mut found = columns.iter().filter(|(_, word)| word.is_some_and(test));
            found.next().filter(|_| found.next().is_none()).copied()
        };
        let ordered = only(|q| matches!(q, Lower { .. })).zip(only(|q| matches!(q, Upper { .. })));
        let (first, second) =
            ordered.or_else(|| only(|q| q == Worst).zip(only(|q| q == Best))).or_else(|| {
                only(|q| matches!(q, Percentile(..50))).zip(only(|q| matches!(q, Percentile(51..))))
            })?;
        let ends = [first.0, second.0];
        let others: Vec<_> = columns.iter().filter(|(column, _)| !ends.contains(column)).collect();
        let ranked = others.iter().filter_map(|(column, word)| Some(((*word)?.rank()?, *column)));
        let typical = ranked.min().map(|(_, column)| column);
        let is_estimate = match (first.1, &others[..]) {
            (Some(Lower { firm: true }), _) => {
                // Beside `min`, `mean` and `max`, an unknown word is a statistic of the user's own.
                let is_summary = |word: Qualifier| word.rank() > Qualifier::PLAIN.rank();
                others.iter().all(|(_, word)| word.is_some())
                    || others.iter().any(|(_, word)| word.is_some_and(is_summary))
            }
            (_, [(_, word)]) => typical.is_some() && *word != Some(Middle),
            _ => false,
        };
        is_estimate.then_some(Self { ends, typical, is_ordered: ordered.is_some() })
    }
}
