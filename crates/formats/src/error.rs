//! Errors that name the file, the place and the cause, and the wording that messages share.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// Why a file could not be read, or an instance has no form as a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    file: Option<PathBuf>,
    place: Option<String>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(Box::new(Parts { file: None, place: None, cause: cause.to_string() }))
    }

    /// Sets the place, unless it is known already.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Sets the file, unless it is known already.
    fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Adds advice to the cause.
    pub(crate) fn advise(mut self, advice: &str) -> Self {
        self.0.cause = format!("{}; {advice}", self.0.cause);
        self
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// Where in the file: a line and a column, a cell, or a path of JSON keys.
    pub fn place(&self) -> Option<&str> {
        self.0.place.as_deref()
    }

    /// What is wrong, and what would settle it.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match (self.file().map(Path::display), self.place(), self.cause()) {
            (Some(file), Some(place), cause) => format!("{file}, {place}: {cause}"),
            (Some(file), None, cause) => format!("{file}: {cause}"),
            (None, Some(place), cause) => format!("{place}: {cause}"),
            (None, None, cause) => cause.to_owned(),
        };
        f.write_str(&printable(&text))
    }
}

impl std::error::Error for Error {}

impl From<robopt_model::Error> for Error {
    fn from(error: robopt_model::Error) -> Self {
        Self::new(error)
    }
}

/// Returns an [`Error`] with a formatted cause, and with a place if the call starts `at PLACE;`.
macro_rules! refuse {
    (at $place:expr; $($cause:tt)+) => {
        return Err($crate::Error::new(format!($($cause)+)).at($place))
    };
    ($($cause:tt)+) => {
        return Err($crate::Error::new(format!($($cause)+)))
    };
}
pub(crate) use refuse;

/// The text with its control characters spelled out, so that it cannot drive a terminal.
fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// `1 item`, `2 items`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A sum to ten significant digits, which hides the noise of summing.
pub(crate) fn rounded(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value)
}

/// A user's text in backticks, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The first few of some names, in backticks, and a count of the rest.
pub(crate) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(8).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// Runs the reader of one file, and puts the file's name on its error and its notices.
pub(crate) fn reading<T>(
    path: &Path,
    notices: &mut Vec<String>,
    read: impl FnOnce(&mut Vec<String>) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut own = Vec::new();
    let value = read(&mut own).map_err(|error| error.in_file(path))?;
    notices.extend(own.iter().map(|notice| printable(&format!("{}: {notice}", path.display()))));
    Ok(value)
}
