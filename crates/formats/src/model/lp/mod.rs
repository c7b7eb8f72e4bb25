//! Reads the CPLEX LP format.

mod sums;
mod tokens;

use std::cmp::Ordering;

use sums::Sum;
pub(super) use tokens::is_reserved;
use tokens::{Kind, Section, Token, Tokens};

use super::{Constraint, Model, limit, unsupported};
use crate::Error;
use crate::error::{listed, quoted, refuse};
use crate::hash::IndexSet;

pub(super) fn parse(text: &str, notices: &mut Vec<String>) -> Result<Model, Error> {
    let mut tokens = Tokens::new(text);
    let token = tokens.next();
    let (model, places, unnamed, binaries, disputed) = Default::default();
    let mut parser = Parser { tokens, token, model, places, unnamed, binaries, disputed };
    parser.file().map_err(|error| error.at(parser.place()))?;
    let Parser { mut model, places, unnamed, binaries, disputed, .. } = parser;
    disputed.tell(&model, notices);
    for j in binaries {
        let variable = &mut model.variables[j];
        (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
    }
    name_rows(&mut model, &unnamed);
    let is_idle = |&j: &usize| places.get(j).is_none_or(Option::is_none);
    notices.extend(model.idle_notice((0..model.variables.len()).filter(is_idle)));
    let odd = listed(model.variable_names.iter().filter(|name| looks_like_algebra(name)));
    if !odd.is_empty() {
        notices
            .push(format!("LP has no brackets, division or lists, so these are variables: {odd}"));
    }
    Ok(model)
}

/// Whether a name is likely a piece of `2 (x + y)`, `x/2` or `x, y`. The format allows such names.
fn looks_like_algebra(name: &str) -> bool {
    let (mut depth, mut odd) = (0, false);
    for byte in name.bytes() {
        depth += i32::from(b"([".contains(&byte)) - i32::from(b")]".contains(&byte));
        odd |= depth < 0 || (depth == 0 && b",/;".contains(&byte));
    }
    odd || depth > 0 || name.starts_with('(')
}

/// Gives each row that has no name the one that CPLEX would, `c1` for the first, if that is free.
fn name_rows(model: &mut Model, unnamed: &[usize]) {
    if unnamed.is_empty() {
        return;
    }
    let given = std::mem::take(&mut model.row_names);
    let (mut own, mut unnamed) = (given.iter(), unnamed.iter().peekable());
    for i in 0..model.rows.len() {
        let mut name = format!("c{}", i + 1);
        while given.contains(&name) {
            name.push('_');
        }
        let own = if unnamed.next_if_eq(&&i).is_some() { None } else { own.next() };
        model.row_names.insert(own.unwrap_or(&name));
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    token: Token<'a>,
    model: Model,
    /// For each variable, its place in the last sum that held it.
    places: Vec<Option<usize>>,
    unnamed: Vec<usize>,
    /// Held to 0 and 1 at the end, as their bounds may come before or after.
    binaries: Vec<usize>,
    disputed: Disputed<'a>,
}

/// What the file holds that solvers read in different ways.
#[derive(Default)]
struct Disputed<'a> {
    hyphenated: IndexSet<&'a str>,
    bounded_then_free: Vec<usize>,
    has_unhalved_products: bool,
}

impl Disputed<'_> {
    fn tell(&self, model: &Model, notices: &mut Vec<String>) {
        if !self.hyphenated.is_empty() {
            notices.push(format!(
                "read the hyphen in {} as a minus sign, as HiGHS and SCIP do; Gurobi and CBC read \
                 one name, so if that is meant, write `_` for the hyphen or save the model as MPS",
                listed(&self.hyphenated)
            ));
        }
        if !self.bounded_then_free.is_empty() {
            notices.push(format!(
                "kept the upper bound of {} despite a later `free`, as Gurobi, SCIP and CBC do; \
                 HiGHS drops it",
                listed(self.bounded_then_free.iter().map(|&j| &model.variable_names[j]))
            ));
        }
        if self.has_unhalved_products {
            notices.push(
                "the objective's square brackets lack the `/ 2` that solvers expect; their \
                 products count in full"
                    .to_owned(),
            );
        }
    }
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Token<'a> {
        std::mem::replace(&mut self.token, self.tokens.next())
    }

    fn peek(&self) -> Token<'a> {
        { self.tokens }.next()
    }

    fn place(&self) -> String {
        format!("line {}, column {}", self.token.line, self.token.column)
    }

    fn expected(&self, what: &str) -> Error {
        match self.token.kind {
            Kind::Times | Kind::Power => unsupported("quadratic terms")
                .advise("a parameter times a variable is written `[ 2 price * x ]`"),
            Kind::Implies => unsupported("indicator constraints"),
            Kind::EndOfFile => Error::new(format!("the file ends; expected {what}")),
            _ => Error::new(format!("found {}; expected {what}", quoted(self.token.text))),
        }
    }

    fn at_section(&self) -> bool {
        matches!(self.token.kind, Kind::Section(_) | Kind::EndOfFile)
    }

    /// As `at_section`, where no term can come next, so that a keyword need not start its line.
    fn reaches_section(&mut self) -> bool {
        if self.token.kind == Kind::Name && !self.model.variable_names.contains(self.token.text) {
            self.token = self.tokens.reread_as_section(self.token).unwrap_or(self.token);
        }
        self.at_section()
    }

    fn file(&mut self) -> Result<(), Error> {
        self.objective()?;
        loop {
            let Kind::Section(section) = self.token.kind else {
                return Err(self.expected("`End`"));
            };
            self.advance();
            if section == Section::Constraints && self.token.kind == Kind::Colon {
                self.advance();
            }
            match section {
                Section::End if self.token.kind == Kind::EndOfFile => return Ok(()),
                Section::End => return Err(self.expected("nothing after `End`")),
                Section::Unsupported(what) if !self.at_section() => return Err(unsupported(what)),
                Section::General | Section::Binary => self.integers(section == Section::Binary)?,
                _ => {}
            }
            while !self.reaches_section() {
                if section == Section::Bounds { self.bound()? } else { self.constraint()? }
            }
        }
    }

    fn objective(&mut self) -> Result<(), Error> {
        let Kind::Section(Section::Objective(sense)) = self.token.kind else {
            return Err(self.expected("`Minimize` or `Maximize`, which start a CPLEX LP file"));
        };
        self.advance();
        if self.token.kind == Kind::Colon {
            refuse!("this looks like the LP format of lp_solve; expected CPLEX LP or MPS");
        }
        if self.token.text.eq_ignore_ascii_case("multi") && self.peek().kind == Kind::Sign(-1.0) {
            return Err(unsupported("several objectives"));
        }
        self.model.sense = Some(sense);
        self.model.objective_name = self.label().map(str::to_owned);
        let sum = self.sum(None)?;
        self.model.constant = sum.constant;
        sum.columns.iter().zip(sum.values).for_each(|(&j, value)| self.model.objective[j] = value);
        if self.reaches_section() { Ok(()) } else { Err(self.expected("`+`, `-` or `Subject To`")) }
    }

    /// The name before a colon, if one comes next.
    fn label(&mut self) -> Option<&'a str> {
        let may_name = matches!(self.token.kind, Kind::Name | Kind::Number(_));
        (may_name && self.peek().kind == Kind::Colon).then(|| {
            let name = self.advance().text;
            self.advance();
            name
        })
    }

    fn comparison(&mut self) -> Option<Ordering> {
        let Kind::Compare(order) = self.token.kind else { return None };
        self.advance();
        Some(order)
    }

    fn required_comparison(&mut self) -> Result<Ordering, Error> {
        self.comparison().ok_or_else(|| self.expected("`<=`, `>=` or `=`"))
    }

    /// A number or infinity with its sign. Nothing is consumed if something else comes next.
    fn value(&mut self) -> Option<f64> {
        let before = (self.tokens, self.token);
        let sign = self.signs().unwrap_or(1.0);
        let is_infinity =
            |text: &str| ["inf", "infinity"].iter().any(|word| word.eq_ignore_ascii_case(text));
        match self.advance() {
            Token { kind: Kind::Number(number), .. } => Some(limit(sign * number) + 0.0),
            Token { kind: Kind::Name, text, .. } if is_infinity(text) => Some(sign * f64::INFINITY),
            _ => {
                (self.tokens, self.token) = before;
                None
            }
        }
    }

    fn required_value(&mut self) -> Result<f64, Error> {
        self.value().ok_or_else(|| self.expected("a number; variables go on the left"))
    }

    /// The `3 <=` of `3 <= x + y <= 5`, if that comes next. `0 <= 5` is a row without variables.
    fn left_end(&mut self) -> Option<(f64, Ordering)> {
        let before = (self.tokens, self.token);
        let end = self.value().and_then(|value| Some((value, self.comparison()?.reverse())));
        let after = (self.tokens, self.token);
        let is_whole_row = self.value().is_some() && self.token.starts_line;
        let end = end.filter(|_| !is_whole_row);
        (self.tokens, self.token) = if end.is_some() { after } else { before };
        end
    }

    fn constraint(&mut self) -> Result<(), Error> {
        let place = self.token;
        match self.label() {
            None => self.unnamed.push(self.model.rows.len()),
            Some(name) if self.model.row_names.contains(name) => {
                refuse!(at format!("line {}", place.line); "two rows are named {}", quoted(name))
            }
            Some(name) => _ = self.model.row_names.insert(name),
        }
        let left = self.left_end();
        let Sum { columns, values, constant } = self.sum(Some(self.model.rows.len()))?;
        let right = match left {
            Some(_) if !matches!(self.token.kind, Kind::Compare(_)) => None,
            _ => {
                let order = self.required_comparison()?;
                Some((self.required_value()?, order))
            }
        };
        let goes_on = !self.token.starts_line && self.peek().kind != Kind::Colon;
        if goes_on && !self.reaches_section() {
            return Err(self.expected("the end of the row; variables go on the left"));
        }
        if let (Some((_, one)), Some((_, other))) = (left, right)
            && (one == other || one.is_eq() || other.is_eq())
        {
            refuse!(at format!("line {}", place.line); "a ranged row has `<=` twice or `>=` twice");
        }
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut row = Constraint { columns, values, lower, upper, rhs: 0.0 };
        for (value, order) in left.into_iter().chain(right) {
            row.rhs = value - constant;
            restrict(&mut row.lower, &mut row.upper, order, row.rhs);
        }
        self.model.rows.push(row);
        Ok(())
    }

    fn bound(&mut self) -> Result<(), Error> {
        let left = self
            .value()
            .map(|value| Ok::<_, Error>((value, self.required_comparison()?.reverse())));
        let left = left.transpose()?;
        if !self.at_variable() {
            return Err(self.expected("a variable"));
        }
        let name = self.advance().text;
        let j = self.model.variable(name);
        let mut ends = Vec::from_iter(left);
        if let Some(order) = self.comparison() {
            ends.push((self.value().ok_or_else(|| self.expected("a number"))?, order));
        } else if left.is_none() && self.token.text.eq_ignore_ascii_case("free") {
            self.advance();
            // CBC writes a variable that has only an upper bound in just this way.
            ends = vec![(f64::NEG_INFINITY, Ordering::Greater)];
            self.disputed
                .bounded_then_free
                .extend(self.model.variables[j].upper.is_finite().then_some(j));
        } else if left.is_none() {
            return Err(self.expected("`<=`, `>=`, `=` or `free`"));
        }
        let variable = &mut self.model.variables[j];
        for (value, order) in ends {
            restrict(&mut variable.lower, &mut variable.upper, order, value);
        }
        Ok(())
    }

    fn integers(&mut self, binary: bool) -> Result<(), Error> {
        while self.at_variable() && !(self.token.kind == Kind::Name && self.reaches_section()) {
            let name = self.advance().text;
            let j = self.model.variable(name);
            self.model.variables[j].integer = true;
            self.binaries.extend(binary.then_some(j));
        }
        if self.at_section() { Ok(()) } else { Err(self.expected("a variable")) }
    }
}

/// Sets the ends that `x ORDER value` gives.
fn restrict(lower: &mut f64, upper: &mut f64, order: Ordering, value: f64) {
    if order.is_ge() {
        *lower = value;
    }
    if order.is_le() {
        *upper = value;
    }
}
