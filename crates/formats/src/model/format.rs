//! The two formats of model files, and how to tell them from other text.

use std::path::Path;

use crate::source::extension;

/// A file format for models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// MPS: read in its fixed or free form, and written in the free one.
    Mps,
    /// CPLEX LP.
    Lp,
}

impl ModelFormat {
    /// The format that a file's extension names, not counting `.gz`.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "mps" | "qps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            _ => None,
        }
    }

    /// The format whose opening and closing words the text has.
    pub(crate) fn of_text(text: &str) -> Option<Self> {
        let lines = || text.split(['\n', '\r']).map(str::trim);
        let first = lines().find(|line| !line.is_empty() && !line.starts_with(['*', '\\']))?;
        let word = first.split_whitespace().next()?.to_ascii_lowercase();
        let uncommented = || lines().filter(|line| !line.starts_with('*'));
        let has = |word: &str| uncommented().take(1000).any(|line| line.eq_ignore_ascii_case(word));
        let ends = || lines().rev().take(1000).any(|line| line.eq_ignore_ascii_case("end"));
        match word.as_str() {
            "name" | "objsense" | "rows" if has("rows") => Some(Self::Mps),
            word if word.starts_with("min") || word.starts_with("max") => {
                ends().then_some(Self::Lp)
            }
            _ => None,
        }
    }
}
