//! Writes a certain instance as MPS or LP.

use std::fmt::{self, Display, Write};

use robopt_model::{Instance, Kind, Row, Sense, Variable};

use super::ModelFormat;
use super::safe_names::safe_names;
use crate::Error;
use crate::error::refuse;

/// The text of a model file that holds a certain instance of any problem.
///
/// Names that the format cannot hold are changed as little as it needs, kept distinct, and listed
/// in comments at the top. LP has no ranged row that all solvers read, so there one becomes two.
/// Nor do they agree on a constant in the objective, which becomes the cost of a last variable,
/// fixed at 1.
pub fn model_to_text(instance: &Instance, format: ModelFormat) -> Result<String, Error> {
    if instance.kind() != Kind::Certain {
        refuse!("an uncertain instance has no form as MPS or LP; write one of its counterparts");
    }
    if instance.variables().is_empty() {
        refuse!("an instance without variables has no form as MPS or LP");
    }
    let mut text = String::new();
    let file = File::new(instance, format);
    file.renamings(&mut text, format).map_err(Error::new)?;
    match format {
        ModelFormat::Mps => file.mps(&mut text),
        ModelFormat::Lp => file.lp(&mut text),
    }
    .map_err(Error::new)?;
    Ok(text)
}

/// The variable that carries the objective's constant.
const ONE: Variable = Variable::continuous(1.0, 1.0);

/// The most characters of a name on one line of a comment, as some readers cut long lines.
const COMMENT_WIDTH: usize = 120;

/// A number in the fewest digits that read back as it.
struct Number(f64);

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 + 0.0 {
            value if value == 0.0 || (1e-5..1e15).contains(&value.abs()) => write!(f, "{value}"),
            value => write!(f, "{value:e}"),
        }
    }
}

/// A row as it is written.
struct Line<'a> {
    row: &'a Row,
    name: String,
    lower: f64,
    upper: f64,
}

struct File<'a> {
    instance: &'a Instance,
    objective: String,
    variables: Vec<String>,
    lines: Vec<Line<'a>>,
    /// What was renamed, its new name and its own.
    renamed: Vec<(&'static str, String, String)>,
}

impl<'a> File<'a> {
    fn new(instance: &'a Instance, format: ModelFormat) -> Self {
        let mut lines = Vec::new();
        for row in instance.rows() {
            let (lower, upper) = (row.lower(), row.upper());
            let line = |suffix, lower, upper| Line {
                row,
                name: format!("{}{suffix}", row.name()),
                lower,
                upper,
            };
            match (lower.is_finite(), upper.is_finite()) {
                (false, false) => {}
                // A range must give back the other end exactly.
                (true, true)
                    if lower < upper
                        && (format == ModelFormat::Lp || upper - (upper - lower) != lower) =>
                {
                    lines.push(line("_lower", lower, f64::INFINITY));
                    lines.push(line("_upper", f64::NEG_INFINITY, upper));
                }
                _ => lines.push(line("", lower, upper)),
            }
        }
        let names: Vec<_> =
            lines.iter().map(|line| line.name.as_str()).chain(["objective"]).collect();
        let mut names = safe_names(&names, "r", format);
        let objective = names.pop().unwrap_or_default();
        let count = instance.variables().len();
        let mut own: Vec<_> = (0..count).map(|j| instance.variable_name(j)).collect();
        own.extend((instance.constant() != 0.0).then_some("objective_constant".into()));
        let variables = safe_names(&own, "x", format);
        let changed = variables.iter().zip(&own).take(count).filter(|(safe, own)| safe != own);
        let mut renamed: Vec<_> =
            changed.map(|(safe, own)| ("column", safe.clone(), own.to_string())).collect();
        for (line, name) in lines.iter_mut().zip(names).filter(|(line, name)| line.name != *name) {
            renamed.push(("row", name.clone(), std::mem::replace(&mut line.name, name)));
        }
        Self { instance, objective, variables, lines, renamed }
    }

    fn named_variables(&self) -> impl Iterator<Item = (&String, &Variable)> {
        self.variables.iter().zip(self.instance.variables().iter().chain([&ONE]))
    }

    fn cost(&self, j: usize) -> f64 {
        self.instance.objective().nominal().get(j).copied().unwrap_or(self.instance.constant())
    }

    /// Comments such as `column x0 = Крыша`.
    fn renamings(&self, out: &mut String, format: ModelFormat) -> fmt::Result {
        let mark = if format == ModelFormat::Lp { '\\' } else { '*' };
        if !self.renamed.is_empty() {
            writeln!(
                out,
                "{mark} Names that this format cannot hold, and what they are called here:"
            )?;
        }
        for (noun, safe, own) in &self.renamed {
            write!(out, "{mark} {noun} {safe} = ")?;
            for (count, character) in own.chars().enumerate() {
                if count > 0 && count % COMMENT_WIDTH == 0 {
                    write!(out, "\n{mark}   ")?;
                }
                out.push(if character.is_control() { ' ' } else { character });
            }
            out.push('\n');
        }
        Ok(())
    }

    fn mps(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "NAME          robopt FREE")?;
        if self.instance.sense() == Sense::Max {
            writeln!(out, "OBJSENSE\n    MAX")?;
        }
        writeln!(out, "ROWS\n N  {}", self.objective)?;
        for Line { name, lower, upper, .. } in &self.lines {
            let kind = if lower == upper {
                'E'
            } else if upper.is_finite() {
                'L'
            } else {
                'G'
            };
            writeln!(out, " {kind}  {name}")?;
        }
        self.mps_columns(out)?;
        writeln!(out, "RHS")?;
        let sides = self
            .lines
            .iter()
            .map(|line| (&line.name, if line.upper.is_finite() { line.upper } else { line.lower }));
        for (name, value) in sides {
            if value != 0.0 {
                mps_entry(out, "", "RHS", name, value)?;
            }
        }
        let ranges = self.lines.iter().map(|line| (&line.name, line.upper - line.lower));
        for (count, (name, range)) in
            ranges.filter(|(_, range)| range.is_finite() && *range > 0.0).enumerate()
        {
            out.push_str(if count == 0 { "RANGES\n" } else { "" });
            mps_entry(out, "", "RNG", name, range)?;
        }
        self.mps_bounds(out)?;
        writeln!(out, "ENDATA")
    }

    fn mps_columns(&self, out: &mut String) -> fmt::Result {
        let mut columns = vec![Vec::new(); self.variables.len()];
        for line in &self.lines {
            for (&j, &value) in line.row.columns().iter().zip(line.row.coefficients().nominal()) {
                columns[j].extend((value != 0.0).then_some((&line.name, value)));
            }
        }
        writeln!(out, "COLUMNS")?;
        let marker = |out: &mut String, integer: bool| {
            writeln!(
                out,
                "    MARKER    'MARKER'                 '{}'",
                if integer { "INTORG" } else { "INTEND" }
            )
        };
        let mut in_integers = false;
        for (j, (name, variable)) in self.named_variables().enumerate() {
            if std::mem::replace(&mut in_integers, variable.integer) != variable.integer {
                marker(out, variable.integer)?;
            }
            let cost = self.cost(j);
            if cost != 0.0 || columns[j].is_empty() {
                mps_entry(out, "", name, &self.objective, cost)?;
            }
            columns[j].iter().try_for_each(|(row, value)| mps_entry(out, "", name, row, *value))?;
        }
        if in_integers { marker(out, false) } else { Ok(()) }
    }

    /// Both bounds of an integer are stated, as readers differ on the default.
    fn mps_bounds(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "BOUNDS")?;
        for (name, &Variable { lower, upper, integer, .. }) in self.named_variables() {
            let mut bound = |kind: &str, value: f64| match value.is_finite() {
                true => mps_entry(out, kind, "BND", name, value),
                false => writeln!(out, " {kind} BND       {name}"),
            };
            match (lower.is_finite(), upper.is_finite()) {
                _ if lower == upper => bound("FX", lower)?,
                (false, false) => bound("FR", lower)?,
                (has_lower, has_upper) => {
                    if lower != 0.0 {
                        bound(if has_lower { "LO" } else { "MI" }, lower)?;
                    }
                    if has_upper || integer {
                        bound(if has_upper { "UP" } else { "PL" }, upper)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn lp(&self, out: &mut String) -> fmt::Result {
        let sense = if self.instance.sense() == Sense::Max { "Maximize" } else { "Minimize" };
        write!(out, "{sense}\n {}:", self.objective)?;
        // Listing every variable here keeps their order.
        self.lp_sum(out, (0..self.variables.len()).map(|j| (j, self.cost(j))))?;
        writeln!(out, "\nSubject To")?;
        for Line { row, name, lower, upper } in &self.lines {
            write!(out, " {name}:")?;
            let terms =
                row.columns().iter().copied().zip(row.coefficients().nominal().iter().copied());
            let mut terms = terms.filter(|(_, value)| *value != 0.0).peekable();
            let filler = terms.peek().is_none().then_some((0, 0.0));
            self.lp_sum(out, terms.chain(filler))?;
            let (order, side) = if lower == upper {
                ("=", upper)
            } else if upper.is_finite() {
                ("<=", upper)
            } else {
                (">=", lower)
            };
            writeln!(out, " {order} {}", Number(*side))?;
        }
        writeln!(out, "Bounds")?;
        for (name, &Variable { lower, upper, .. }) in self.named_variables() {
            match (lower.is_finite(), upper.is_finite()) {
                (false, false) => writeln!(out, " {name} free")?,
                (true, false) if lower == 0.0 => {}
                (true, false) => writeln!(out, " {name} >= {}", Number(lower))?,
                _ if lower == upper => writeln!(out, " {name} = {}", Number(lower))?,
                _ => writeln!(out, " {} <= {name} <= {}", Number(lower), Number(upper))?,
            }
        }
        for (count, (name, _)) in
            self.named_variables().filter(|(_, variable)| variable.integer).enumerate()
        {
            writeln!(out, "{} {name}", if count == 0 { "Generals\n" } else { "" })?;
        }
        writeln!(out, "End")
    }

    /// Some readers cut long lines, so a sum is broken between terms.
    fn lp_sum(&self, out: &mut String, terms: impl Iterator<Item = (usize, f64)>) -> fmt::Result {
        let mut line_start = out.len();
        for (j, value) in terms {
            if out.len() - line_start > 72 {
                out.push_str("\n  ");
                line_start = out.len();
            }
            write!(out, " {} {}", signed(value), self.variables[j])?;
        }
        Ok(())
    }
}

fn mps_entry(out: &mut String, kind: &str, first: &str, second: &str, value: f64) -> fmt::Result {
    writeln!(out, " {kind:2} {first:8}  {second:8}  {}", Number(value))
}

fn signed(value: f64) -> String {
    format!("{} {}", if value < 0.0 { '-' } else { '+' }, Number(value.abs()))
}
