//! What headers say about the columns of a quantity: a plain one, two ends, or scenarios.

use std::collections::HashMap;

use super::header::{Header, after_word, is_word};
use super::qualifier::{Estimate, FILLERS, LOWER_WORDS, Qualifier, UPPER_WORDS};
use crate::Error;
use crate::error::{listed, quoted, refuse};
use crate::names::{folded, narrow};

/// What the rest of a header says about its column.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Plain,
    Lower,
    Upper,
    Nominal,
    Named,
}

impl Role {
    fn of(suffix: &str) -> Self {
        let mut words =
            suffix.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let Some(first) = words.next().map(folded) else { return Self::Plain };
        match first.as_str() {
            _ if !words.all(|word| FILLERS.contains(&folded(word).as_str())) => Self::Named,
            word if LOWER_WORDS.contains(&word) => Self::Lower,
            word if UPPER_WORDS.contains(&word) => Self::Upper,
            "nominal" => Self::Nominal,
            _ => Self::Named,
        }
    }
}

/// The rest of a header that belongs to the quantity `word`: `_boom`, ` (low)`, or the `Low` of
/// `Low profit`.
fn rest_of(header: &str, word: &str) -> Option<String> {
    let before = || {
        let (first, rest) = header.split_once([' ', '_', '-'])?;
        let qualifies = Role::of(first) != Role::Named || first.bytes().all(|b| b.is_ascii_digit());
        Some(format!("{first}{}", after_word(rest, word).filter(|_| qualifies)?))
    };
    let rest = after_word(header, word).map(str::to_owned).or_else(before)?;
    let rest: String = rest.chars().map(narrow).collect();
    Some(rest.trim_start_matches([' ', '_', '-', '.', ':', ',', '/', '–']).to_owned())
}

/// The qualifier in a header such as `Most likely profit`, with any unit that follows the word.
fn qualifier_before(header: &str, word: &str) -> Option<String> {
    header.match_indices([' ', '_', '-']).take(3).find_map(|(at, _)| {
        let rest = after_word(&header[at..], word)?;
        Qualifier::of(&header[..at]).map(|_| format!("{}{rest}", &header[..at]))
    })
}

/// Whether a header belongs to the quantity.
pub(super) fn is_of(header: &str, word: &str) -> bool {
    rest_of(header, word).or_else(|| qualifier_before(header, word)).is_some()
}

/// Whether a header is the quantity or one of its ends, and cannot be the name of something else.
pub(super) fn is_plainly(header: &str, word: &str) -> bool {
    rest_of(header, word).is_some_and(|rest| Role::of(&rest) != Role::Named)
}

/// The text before a closing part in brackets, and what is in the brackets.
fn split_brackets(text: &str) -> Option<(&str, &str)> {
    let (before, within) = text.strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    Some((before.trim_end(), within))
}

/// A column of a quantity.
struct Part {
    column: usize,
    name: String,
    role: Role,
}

/// The columns that hold a quantity, and for scenarios their names.
pub(super) enum Shape {
    Plain(usize),
    /// The two ends, and whether the first is known to be the lower one.
    Interval([usize; 2], bool),
    Scenarios(Vec<(usize, String)>),
}

/// The columns whose headers start with a quantity's word.
pub(super) struct Parts<'a> {
    header: &'a Header<'a>,
    word: &'a str,
    noun: &'a str,
    parts: Vec<Part>,
}

impl<'a> Parts<'a> {
    /// Finds them among the columns that are not `taken`.
    ///
    /// A header such as `Expected profit` counts only as part of an estimate, or if it is the only
    /// one. Bare words such as `min` and `max` count for a cost, which is a table's only quantity.
    pub(super) fn find(
        header: &'a Header,
        word: &'a str,
        noun: &'a str,
        taken: &[usize],
    ) -> Result<Self, Error> {
        let free = || (0..header.len()).filter(|column| !taken.contains(column));
        let among = |rest: &dyn Fn(&str) -> Option<String>| {
            let found = free().filter_map(|column| Some((column, rest(header.name(column))?)));
            Self::new(header, word, noun, found.collect())
        };
        let strict = among(&|name| rest_of(name, word))?;
        let loose = among(&|name| rest_of(name, word).or_else(|| qualifier_before(name, word)));
        if let Some(loose) =
            loose.ok().filter(|loose| loose.parts.len() == 1 || loose.estimate().is_some())
        {
            return Ok(loose);
        }
        let is_bare = |name: &str| {
            Qualifier::of(split_brackets(name).map_or(name, |(before, _)| before)).is_some()
        };
        let is_other = |&c: &usize| {
            !header.name(c).is_empty() && !is_bare(header.name(c)) && header.has_numbers(c)
        };
        if strict.parts.is_empty()
            && noun == "cost"
            && (word == noun || !free().any(|c| is_other(&c)))
        {
            let bare = among(&|name| is_bare(name).then(|| name.to_owned()))?;
            return Ok(if bare.parts.len() > 1 { bare } else { strict });
        }
        Ok(strict)
    }

    /// The parts for these columns and rests of their headers, without a unit that they all share.
    fn new(
        header: &'a Header,
        word: &'a str,
        noun: &'a str,
        mut found: Vec<(usize, String)>,
    ) -> Result<Self, Error> {
        // `profit_notes` is no scenario.
        let is_remark = |(column, rest): &(usize, String)| {
            Role::of(rest) == Role::Named
                && !header.has_numbers(*column)
                && !header.is_vacant(*column)
        };
        if !found.iter().all(is_remark) {
            found.retain(|part| !is_remark(part));
        }
        let unit_of = |rest: &str| split_brackets(rest).map(|(_, unit)| unit.to_owned());
        let unit = found.first().and_then(|(_, rest)| unit_of(rest)).filter(|unit| {
            let is_end = found.len() == 1 && Role::of(unit) != Role::Named;
            !is_end && found.iter().all(|(_, rest)| unit_of(rest).as_ref() == Some(unit))
        });
        let mut parts: Vec<Part> = Vec::new();
        let mut seen = HashMap::new();
        for (column, rest) in &found {
            let name = split_brackets(rest)
                .filter(|_| unit.is_some())
                .map_or(rest.as_str(), |split| split.0);
            let name = split_brackets(name)
                .filter(|split| split.0.is_empty())
                .map_or(name, |split| split.1);
            let role = Role::of(name);
            let key = (role, (role == Role::Named).then(|| folded(name)));
            if let Some(first) = seen.insert(key, *column) {
                return Err(header.repeated(first, *column));
            }
            parts.push(Part { column: *column, name: name.to_owned(), role });
        }
        Ok(Self { header, word, noun, parts })
    }

    /// The shape, and the column of nominal values. `chosen` says that the user gave the word, and
    /// `is_long` that the table has a column of scenarios.
    pub(super) fn shape(
        &self,
        chosen: bool,
        is_long: bool,
        notices: &mut Vec<String>,
    ) -> Result<(Shape, Option<usize>), Error> {
        let Self { header, word, noun, parts } = self;
        let plain = self.with(Role::Plain).next();
        let nominal = self.with(Role::Nominal).next().map(|part| part.column);
        if let Some(estimate) = self.estimate() {
            notices.extend(self.read_as_estimate(&estimate));
            return Ok((Shape::Interval(estimate.ends, estimate.is_ordered), estimate.typical));
        }
        let ends = (self.with(Role::Lower).next(), self.with(Role::Upper).next());
        // `lower` and `upper` are always ends. `low` and `high` beside other names are scenarios.
        let is_end = |end: &Part| {
            self.with(Role::Named).next().is_none()
                || ["lower", "upper"].iter().any(|word| after_word(&end.name, word).is_some())
        };
        // Without an upper end, these are minutes and pounds.
        let is_unit = |part: &Part| ["min", "lb"].iter().any(|unit| is_word(&part.name, unit));
        match (&parts[..], ends, plain) {
            ([], ..) => Err(header.lacks(word, noun).advise(&format!(
                "if several do, head them like `{noun}_lower` and `{noun}_upper`, or like \
                 `{noun}_2030` and `{noun}_2031` for scenarios"
            ))),
            ([only], ..) if matches!(ends, (None, None)) || is_unit(only) => {
                notices.extend(plain.is_none().then(|| self.read_as(&format!("the {noun}"))));
                Ok((Shape::Plain(only.column), None))
            }
            (_, (Some(lower), Some(upper)), _) if is_end(lower) || plain.is_some() => {
                notices
                    .extend((!is_word(&lower.name, "lower")).then(|| self.read_as("an interval")));
                Ok((
                    Shape::Interval([lower.column, upper.column], true),
                    self.nominal_of_interval()?,
                ))
            }
            (_, (Some(end), None) | (None, Some(end)), _) if is_end(end) => refuse!(
                at header.place(header.row, end.column);
                "the {noun} has only one end of an interval; expected `{word}_lower` and \
                 `{word}_upper`"
            ),
            (_, _, Some(plain)) if chosen || parts.len() <= 2 + usize::from(nominal.is_some()) => {
                Ok((Shape::Plain(plain.column), nominal.filter(|_| is_long)))
            }
            (_, _, Some(_)) => refuse!(
                at header.grid.row_place(header.row);
                "{} could be a {noun} with scenarios, or a {noun} and other things; rename the \
                 plain column to `{word}_nominal`, or read it alone with --{noun} {word}",
                self.headers()
            ),
            _ => Ok((self.scenarios(notices)?, nominal)),
        }
    }

    /// The interval that the columns give, if their words say so.
    fn estimate(&self) -> Option<Estimate> {
        // Any word between `min` and `max`, in whatever language, names the typical value.
        let has = |word: &str| self.parts.iter().any(|part| folded(&part.name).starts_with(word));
        let is_triple = self.parts.len() == 3 && has("min") && has("max");
        let qualifier = |part: &Part| match part.role {
            Role::Plain => Some(Qualifier::PLAIN),
            _ if is_triple && !part.name.contains(char::is_numeric) => {
                Qualifier::of(&part.name).or(Some(Qualifier::Middle))
            }
            _ => Qualifier::of(&part.name),
        };
        Estimate::among(
            &self.parts.iter().map(|part| (part.column, qualifier(part))).collect::<Vec<_>>(),
        )
    }

    /// The notice for an estimate, unless its headers have the usual words.
    fn read_as_estimate(&self, Estimate { ends, typical, .. }: &Estimate) -> Option<String> {
        let is_usual = |part: &Part| {
            ["lower", "upper", "nominal"].iter().any(|word| is_word(&part.name, word))
        };
        let [first, second] = ends.map(|column| quoted(self.header.name(column)));
        let typical = typical.map(|column| {
            format!(", with {} as its typical value", quoted(self.header.name(column)))
        });
        let notice =
            format!("read {first} and {second} as an interval{}", typical.unwrap_or_default());
        (!self.parts.iter().all(|part| part.role == Role::Plain || is_usual(part)))
            .then_some(notice)
    }

    /// The quantity's word as the table spells it.
    pub(super) fn spelling(&self) -> String {
        let spelled = |part: &Part| {
            let name = self.header.name(part.column);
            let mut pieces =
                name.char_indices().filter_map(|(at, _)| name.get(at..at + self.word.len()));
            pieces.find(|piece| piece.to_lowercase() == self.word.to_lowercase())
        };
        self.parts.iter().find_map(spelled).unwrap_or(self.word).to_owned()
    }

    /// What follows the word in the header, if there is only one column.
    pub(super) fn lone_name(&self) -> Option<String> {
        let [only] = &self.parts[..] else { return None };
        Some(only.name.clone())
    }

    fn with(&self, role: Role) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(move |part| part.role == role)
    }

    fn headers(&self) -> String {
        listed(self.parts.iter().map(|part| self.header.name(part.column)))
    }

    fn read_as(&self, what: &str) -> String {
        format!("read {} as {what}", self.headers())
    }

    fn nominal_of_interval(&self) -> Result<Option<usize>, Error> {
        let middle = self
            .with(Role::Named)
            .filter(|part| Qualifier::of(&part.name).and_then(Qualifier::rank).is_some());
        let mut candidates = self.with(Role::Nominal).chain(self.with(Role::Plain)).chain(middle);
        let nominal = candidates.next().map(|part| part.column);
        match self.with(Role::Named).find(|part| Some(part.column) != nominal) {
            None => Ok(nominal),
            Some(other) => refuse!(
                at self.header.place(self.header.row, other.column);
                "the {} has an interval, so it cannot also have scenarios; rename this column if \
                 it is something else",
                self.noun
            ),
        }
    }

    fn scenarios(&self, notices: &mut Vec<String>) -> Result<Shape, Error> {
        let is_spread = |part: &&Part| Qualifier::of(&part.name) == Some(Qualifier::Spread);
        if let Some(spread) = self.parts.iter().find(is_spread) {
            refuse!(
                at self.header.place(self.header.row, spread.column);
                "this looks like a spread, which is no scenario; give the ends of an interval as \
                 `{0}_lower` and `{0}_upper`, or rename the column if it is a scenario",
                self.word
            );
        }
        let scenarios = self.parts.iter().filter(|part| part.role != Role::Nominal);
        let is_usual = |part: &Part| {
            part.role == Role::Named
                && self.header.name(part.column).ends_with(&format!("_{}", part.name))
        };
        let is_middle = |part: &Part| Qualifier::of(&part.name) == Some(Qualifier::Middle);
        if scenarios.clone().count() == 3 && scenarios.clone().any(is_middle) {
            notices.push(self.read_as(&format!(
                "three scenarios, each of which happens on all lines at once; for an interval with \
                 a typical value, head them `{0} min`, `{0} likely` and `{0} max`",
                self.word
            )));
        } else if !scenarios.clone().all(is_usual) {
            notices.push(self.read_as("scenarios"));
        }
        Ok(Shape::Scenarios(scenarios.map(|part| (part.column, part.name.clone())).collect()))
    }
}
