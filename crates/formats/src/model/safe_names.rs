//! Names that every reader of MPS or LP takes for names.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{ModelFormat, lp};

/// Readers take names of up to 255 characters. This leaves room for a prefix and a number.
const LONGEST: usize = 200;

/// Names that the MPS writer uses itself, or that a reader may take for a section.
const MPS_WORDS: &[&str] = &[
    "NAME",
    "OBJSENSE",
    "OBJNAME",
    "ROWS",
    "COLUMNS",
    "RHS",
    "RANGES",
    "BOUNDS",
    "ENDATA",
    "MARKER",
    "MAX",
    "MIN",
    "SOS",
    "SETS",
    "QUADOBJ",
    "QMATRIX",
    "QSECTION",
    "QCMATRIX",
    "CSECTION",
    "INDICATORS",
    "GENCONS",
    "PWLOBJ",
    "RNG",
    "BND",
];

/// One safe name for each of `names`, all different. A name that is safe already is kept, the
/// first time that it appears. One of which no letter or digit is left becomes `stem` and its
/// position, counted from 0.
pub(super) fn safe_names<T: AsRef<str>>(
    names: &[T],
    stem: &str,
    format: ModelFormat,
) -> Vec<String> {
    let readable = |(position, name): (usize, &T)| match safe_name(name.as_ref(), format) {
        safe if safe.contains(char::is_alphanumeric) => safe,
        _ => format!("{stem}{position}"),
    };
    let mut safe: Vec<String> = names.iter().enumerate().map(readable).collect();
    let mut taken = HashSet::new();
    let keeps = |(safe, name): (&String, &T)| safe == name.as_ref() && taken.insert(safe.clone());
    let kept: Vec<bool> = safe.iter().zip(names).map(keeps).collect();
    let mut counts: HashMap<String, usize> = HashMap::new();
    for (name, _) in safe.iter_mut().zip(kept).filter(|(_, kept)| !kept) {
        let stem = name.clone();
        let count = counts.entry(stem.clone()).or_insert(1);
        while !taken.insert(name.clone()) {
            *count += 1;
            *name = format!("{stem}_{count}");
        }
    }
    safe
}

fn safe_name(name: &str, format: ModelFormat) -> String {
    let marks = match format {
        ModelFormat::Mps => "_.,()#[]{}<>=+-/:;&%@!?|~^",
        ModelFormat::Lp => "_.,()#",
    };
    let (mut safe, mut replaced) = (String::new(), false);
    for character in name.nfd().filter(|&character| !is_combining_mark(character)).take(LONGEST) {
        let allowed = character.is_ascii_alphanumeric() || marks.contains(character);
        if allowed || !replaced {
            safe.push(if allowed { character } else { '_' });
        }
        replaced = !allowed;
    }
    let needs_prefix = match format {
        ModelFormat::Mps => MPS_WORDS.iter().any(|word| word.eq_ignore_ascii_case(&safe)),
        ModelFormat::Lp => may_be_misread_in_lp(&safe),
    };
    if needs_prefix { format!("_{safe}") } else { safe }
}

/// Readers that scan numbers with `strtod` take `e1`, `inflow` and `nancy` for parts of one, and
/// CPLEX does the same to `eel`.
fn may_be_misread_in_lp(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    !name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        || matches!(lower.as_bytes(), [b'e'] | [b'e', b'e' | b'.' | b'0'..=b'9', ..])
        || lower.starts_with("inf")
        || lower.starts_with("nan")
        || lp::is_reserved(name)
}
