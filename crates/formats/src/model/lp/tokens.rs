//! The tokens of a CPLEX LP file.

use std::cmp::Ordering;

use robopt_model::Sense;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    Bounds,
    General,
    Binary,
    /// One that is accepted only if it is empty, and what it would hold.
    Unsupported(&'static str),
    End,
}

/// Longer keywords come before those that they start with.
const KEYWORDS: &[(&[&str], Section)] = &[
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Min)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Max)),
    (&["subject to", "such that", "s.t.", "st.", "st"], Section::Constraints),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "gencons"], Section::Unsupported("general constraints")),
    (&["generals", "general", "gen", "integers", "integer"], Section::General),
    (&["binaries", "binary", "bin"], Section::Binary),
    (&["semi-continuous", "semis", "semi"], Section::Unsupported("semi-continuous variables")),
    (&["sos"], Section::Unsupported("special ordered sets (section SOS)")),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise-linear terms")),
    (&["lazy constraints"], Section::Unsupported("lazy constraints")),
    (&["user cuts"], Section::Unsupported("user cuts")),
    (&["end"], Section::End),
];

/// Words that are no section here, but that CPLEX, Gurobi, SCIP, HiGHS or CBC reserves.
const OTHER_READERS_WORDS: &[&str] = &[
    "free",
    "int",
    "ints",
    "gens",
    "bins",
    "s.t",
    "subjectto",
    "sos1",
    "sos2",
    "delayed",
    "problem",
    "scenario",
];

/// The comment that Gurobi starts its files with.
const GUROBI_COMMENT: &str = "\\ LP format - for model browsing";

/// Whether a reader could take this name for a section or a value.
pub(in crate::model) fn is_reserved(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let mut keywords = KEYWORDS.iter().flat_map(|(words, _)| *words);
    keywords.any(|keyword| keyword.split(' ').next() == Some(&name))
        || OTHER_READERS_WORDS.contains(&name.as_str())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Section(Section),
    Name,
    Number(f64),
    Sign(f64),
    /// How the left side stands to the right; `Less` includes equality.
    Compare(Ordering),
    Colon,
    Times,
    Power,
    Open,
    Close,
    Implies,
    Other,
    EndOfFile,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) starts_line: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    position: usize,
    line: usize,
    line_start: usize,
    line_is_fresh: bool,
    seen_objective: bool,
    seen_constraints: bool,
    /// Whether the writer puts spaces around every sign, so that a name may hold one.
    signs_stand_apart: bool,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            text,
            position: 0,
            line: 1,
            line_start: 0,
            line_is_fresh: true,
            seen_objective: false,
            seen_constraints: false,
            signs_stand_apart: text.lines().take(5).any(|line| line.starts_with(GUROBI_COMMENT)),
        }
    }

    pub(super) fn next(&mut self) -> Token<'a> {
        self.skip_gaps();
        let rest = &self.text[self.position..];
        let starts_line = std::mem::take(&mut self.line_is_fresh);
        let section = if starts_line { self.section(rest) } else { None };
        let (kind, length) = section.unwrap_or_else(|| scan(rest, self.signs_stand_apart));
        let column = self.position - self.line_start + 1;
        self.position += length;
        Token { kind, text: &rest[..length], line: self.line, column, starts_line }
    }

    /// The last token as the start of a section, if it is one, although it starts no line.
    pub(super) fn reread_as_section(&mut self, last: Token<'a>) -> Option<Token<'a>> {
        let start = self.position - last.text.len();
        let (kind, length) = self.section(&self.text[start..])?;
        self.position = start + length;
        Some(Token { kind, text: &self.text[start..self.position], ..last })
    }

    /// The whole word, if the last token is a name that a hyphen joins to more, as in `ship_A-B`.
    pub(super) fn hyphenated(&self, last: Token<'a>) -> Option<&'a str> {
        let rest = self.text[self.position..].strip_prefix('-')?;
        let end = self.position + 1 + name_length(rest, true);
        rest.starts_with(char::is_alphanumeric)
            .then(|| &self.text[self.position - last.text.len()..end])
    }

    fn skip_gaps(&mut self) {
        while let Some(character) = self.text[self.position..].chars().next() {
            let rest = &self.text[self.position..];
            match character {
                '\\' => self.position += rest.find('\n').unwrap_or(rest.len()),
                '\n' => {
                    self.position += 1;
                    (self.line, self.line_start) = (self.line + 1, self.position);
                    self.line_is_fresh = true;
                }
                _ if character.is_whitespace() => self.position += character.len_utf8(),
                _ => return,
            }
        }
    }

    /// The keyword that starts a line, unless what follows shows it to be a name.
    fn section(&mut self, line: &str) -> Option<(Kind, usize)> {
        let first = line.as_bytes().first()?.to_ascii_lowercase();
        let all =
            KEYWORDS.iter().flat_map(|(words, section)| words.iter().map(|word| (*word, *section)));
        let (section, length) = all
            .filter(|(word, _)| word.as_bytes()[0] == first)
            .find_map(|(word, section)| Some((section, keyword_length(line, word)?)))?;
        let after = line[length..].trim_start_matches([' ', '\t']);
        let is_keyword = match section {
            Section::Objective(_) => !std::mem::replace(&mut self.seen_objective, true),
            Section::Constraints if after.starts_with(':') && length < 5 => false,
            Section::Constraints => !std::mem::replace(&mut self.seen_constraints, true),
            _ => {
                !after.starts_with([':', '+', '-', '<', '>', '='])
                    && keyword_length(after, "free").is_none()
            }
        };
        is_keyword.then_some((Kind::Section(section), length))
    }
}

/// The length of the keyword if the text starts with it, in any letter case and spacing.
fn keyword_length(text: &str, keyword: &str) -> Option<usize> {
    let mut rest = text;
    for word in keyword.split(' ') {
        rest = rest.trim_start_matches([' ', '\t']);
        rest.get(..word.len()).filter(|start| start.eq_ignore_ascii_case(word))?;
        rest = &rest[word.len()..];
    }
    let ends = rest.chars().next().is_none_or(|next| next.is_whitespace() || ":\\".contains(next));
    ends.then_some(text.len() - rest.len())
}

fn scan(text: &str, signs_stand_apart: bool) -> (Kind, usize) {
    match text.as_bytes() {
        [] => (Kind::EndOfFile, 0),
        [b'-', b'>', ..] => (Kind::Implies, 2),
        [b'<', b'-', b'>', ..] => (Kind::Implies, 3),
        [b'+', ..] => (Kind::Sign(1.0), 1),
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Compare(Ordering::Less), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Compare(Ordering::Greater), 2),
        [b'=', b'=', ..] => (Kind::Compare(Ordering::Equal), 2),
        [b'<', ..] => (Kind::Compare(Ordering::Less), 1),
        [b'>', ..] => (Kind::Compare(Ordering::Greater), 1),
        [b'=', ..] => (Kind::Compare(Ordering::Equal), 1),
        [b':', ..] => (Kind::Colon, 1),
        [b'*', ..] => (Kind::Times, 1),
        [b'^', ..] => (Kind::Power, 1),
        [b'[', ..] => (Kind::Open, 1),
        [b']', ..] => (Kind::Close, 1),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(text),
        // These would start a name, and turn `1,5 x` or `2/3 x` into something else.
        [b',' | b';' | b'/', ..] => (Kind::Other, 1),
        _ => match text.chars().next() {
            Some(mark @ ('−' | '–' | '≤' | '≥' | '×')) => (Kind::Other, mark.len_utf8()),
            _ => (Kind::Name, name_length(text, signs_stand_apart)),
        },
    }
}

fn number(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let digits_from =
        |at: usize| at + bytes[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits_from(0);
    if bytes.get(end) == Some(&b'.') {
        end = digits_from(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = digits_from(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits_from(end + 2),
        _ => {}
    }
    (text[..end].parse().map_or(Kind::Other, Kind::Number), end)
}

/// A name may have an index in square brackets, within which it may hold any mark.
fn name_length(text: &str, signs_stand_apart: bool) -> usize {
    let mut depth = 0_usize;
    let ends = |character: char| match character {
        '[' => {
            depth += 1;
            false
        }
        ']' if depth > 0 => {
            depth -= 1;
            false
        }
        '+' | '-' if signs_stand_apart => false,
        '+' | '-' | '*' | '^' | '<' | '>' | '=' | ':' | ']' | '\\' => depth == 0,
        _ => character.is_whitespace(),
    };
    text.find(ends).unwrap_or(text.len())
}
