//! Rows and columns that sum up the others, which must not become data.

use super::body::Body;
use super::layout::Layout;
use crate::error::{listed, quoted, refuse};
use crate::tolerances::{SHOWN_TOTAL, STALE_TOTAL};
use crate::{Error, Totals};

const TOTAL_WORDS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "insgesamt",
    "zwischensumme",
    "totaal",
    "totale",
    "totalt",
    "totaux",
    "somme",
    "somma",
    "suma",
    "summa",
    "soma",
    "razem",
    "celkem",
    "Итого",
    "ИТОГО",
    "итого",
    "合计",
    "合計",
    "总计",
    "Σ",
];
const MEAN_WORDS: &[&str] =
    &["average", "avg", "mean", "mittelwert", "durchschnitt", "moyenne", "promedio"];

/// What a label says about its row or column.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Label {
    Name,
    Missing,
    Mean,
    /// Starts or ends with a word for a total, as `Total 2024` and `Total refit` do, or is `All`.
    PartlyTotal,
    Total,
}

impl Label {
    fn of(text: &str) -> Self {
        let mut words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let Some(first) = words.next() else {
            return if text.is_empty() { Self::Missing } else { Self::Name };
        };
        let among = |word: &str, list: &[&str]| {
            !word.ends_with(|c: char| c.is_ascii_digit())
                && list.iter().any(|w| w.eq_ignore_ascii_case(word))
        };
        let (last, alone) = (words.next_back(), words.next().is_none());
        match last {
            None if among(first, TOTAL_WORDS) => Self::Total,
            None if among(first, MEAN_WORDS) => Self::Mean,
            None if among(first, &["all", "overall"]) => Self::PartlyTotal,
            None => Self::Name,
            Some(last) if among(last, TOTAL_WORDS) && alone && among(first, &["grand", "sub"]) => {
                Self::Total
            }
            Some(last) if among(first, TOTAL_WORDS) || among(last, TOTAL_WORDS) => {
                Self::PartlyTotal
            }
            Some(_) => Self::Name,
        }
    }
}

/// Whether a label is a word for a total and nothing else.
pub(crate) fn is_total(label: &str) -> bool {
    Label::of(label) == Label::Total
}

/// Whether a label could head a total or a mean.
fn may_sum_up(label: &str) -> bool {
    Label::of(label) >= Label::Mean
}

/// Running sums of some rows or columns.
struct Sums {
    lines: usize,
    /// The sum and the count of the numbers at each position.
    parts: Vec<(f64, usize)>,
}

impl Sums {
    fn new(len: usize) -> Self {
        Self { lines: 0, parts: vec![(0.0, 0); len] }
    }

    fn add(&mut self, values: &[Option<f64>]) {
        self.lines += 1;
        for (part, value) in self.parts.iter_mut().zip(values) {
            *part = value.map_or(*part, |value| (part.0 + value, part.1 + 1));
        }
    }

    fn subtract(&mut self, values: &[Option<f64>]) {
        self.lines -= 1;
        for (part, value) in self.parts.iter_mut().zip(values) {
            *part = value.map_or(*part, |value| (part.0 - value, part.1 - 1));
        }
    }

    /// Whether every number given is within a share of the sum, or of the mean, and one of them
    /// is not zero.
    fn give(&self, values: &[Option<f64>], mean: bool, share: f64) -> bool {
        let agrees = |(&(sum, count), value): (&(f64, usize), &Option<f64>)| {
            let expected = if mean { sum / count.max(1) as f64 } else { sum };
            value.is_none_or(|value| (value - expected).abs() <= share * value.abs())
        };
        values.iter().flatten().any(|&value| value != 0.0)
            && self.parts.iter().zip(values).all(agrees)
    }
}

enum Verdict {
    Data,
    Total,
    /// The label and the numbers disagree, for this reason.
    Unsure(&'static str),
}

const NAMED_ONLY: Verdict =
    Verdict::Unsure("is named like a total, but is not the sum of the rest");

impl Verdict {
    /// Whether to leave the row or column out.
    fn settle(self, label: &str, choice: Option<Totals>) -> Result<bool, Error> {
        match (self, choice) {
            (Self::Data, _) | (_, Some(Totals::Keep)) => Ok(false),
            (Self::Total, _) | (_, Some(Totals::Skip)) => Ok(true),
            (Self::Unsure(reason), None) => refuse!(
                "{} {reason}; leave it out with --totals skip, or read it as data with --totals keep",
                quoted(label)
            ),
        }
    }
}

/// What the rows that were kept so far come to.
struct Above {
    all: Sums,
    /// Those since the last total.
    recent: Sums,
    /// Whether a cell is no number. That is the fault to report, not the sum that it spoils.
    spoiled: bool,
}

impl Above {
    fn judge(
        &self,
        label: Label,
        values: &[Option<f64>],
        is_last: bool,
        layout: &Layout,
    ) -> Verdict {
        let Self { all, recent, spoiled } = self;
        let sums_up =
            || all.give(values, false, SHOWN_TOTAL) || recent.give(values, false, SHOWN_TOTAL);
        // With two labels, a total leaves one of them empty.
        let may_close = is_last && layout.labels.len() < 2 && all.lines > 1;
        // One number is the sum of those above it by chance too often.
        let telling = all.lines > 2 && values.len() > 1 && !values.contains(&None);
        match label {
            Label::Total if *spoiled || sums_up() => Verdict::Total,
            Label::Total if values.iter().all(Option::is_none) => Verdict::Total,
            Label::Total => NAMED_ONLY,
            Label::PartlyTotal | Label::Missing if all.lines > 1 && sums_up() => Verdict::Total,
            Label::PartlyTotal if values.len() > 1 && sums_up() => Verdict::Total,
            Label::PartlyTotal if may_close && all.give(values, false, STALE_TOTAL) => NAMED_ONLY,
            Label::Mean if all.lines > 1 && all.give(values, true, SHOWN_TOTAL) => {
                match layout.labels {
                    [] => Verdict::Unsure("is the mean of the other rows"),
                    _ => Verdict::Total,
                }
            }
            Label::Mean
                if may_close
                    && !layout.labels.is_empty()
                    && all.give(values, true, STALE_TOTAL) =>
            {
                Verdict::Unsure("is named like a mean, but is not the mean of the rest")
            }
            Label::Name if may_close && telling && all.give(values, false, SHOWN_TOTAL) => {
                Verdict::Unsure("is the sum of the other rows")
            }
            _ => Verdict::Data,
        }
    }
}

/// Takes the rows of totals, subtotals and means out of a body.
pub(super) fn remove_rows(
    body: &mut Body,
    layout: &Layout,
    choice: Option<Totals>,
    notices: &mut Vec<String>,
) -> Result<(), Error> {
    let (grid, width) = (body.header.grid, layout.numbers.len());
    let read = |row: usize, values: &mut Vec<Option<f64>>| {
        values.clear();
        values.extend(layout.numbers.iter().map(|&column| body.peek(row, column)));
    };
    let leaves_out = |row: usize, verdict: Verdict| match verdict {
        Verdict::Data => Ok(false),
        _ => verdict.settle(grid.lead(row), choice).map_err(|error| error.at(grid.row_place(row))),
    };
    let mut above = Above { all: Sums::new(width), recent: Sums::new(width), spoiled: false };
    let (mut kept, mut left_out, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for (index, &row) in body.rows.iter().enumerate() {
        read(row, &mut values);
        let (label, is_last) = (row_label(body, layout, row), index + 1 == body.rows.len());
        if index > 0 && leaves_out(row, above.judge(label, &values, is_last, layout))? {
            left_out.push(row);
            above.recent = Sums::new(width);
            continue;
        }
        kept.push(row);
        above.all.add(&values);
        above.recent.add(&values);
        let mut cells = layout.numbers.iter().zip(&values);
        above.spoiled |= cells.any(|(&c, value)| value.is_none() && !grid.cell(row, c).is_empty());
    }
    // A total may also come first, so that row is judged as if it came last.
    if let Some(&first) = kept.first() {
        read(first, &mut values);
        above.all.subtract(&values);
        above.recent = Sums::new(width);
        let label = row_label(body, layout, first);
        if leaves_out(first, above.judge(label, &values, true, layout))? {
            left_out.insert(0, kept.remove(0));
        }
    }
    let why = "as totals (--totals keep reads them)";
    notices.extend(grid.mention(&left_out).map(|rows| format!("left out {rows} {why}")));
    body.rows = kept;
    Ok(())
}

fn row_label(body: &Body, layout: &Layout, row: usize) -> Label {
    let cell = |column: usize| body.header.grid.cell(row, column);
    if layout.known_names && layout.labels.iter().all(|&column| !cell(column).is_empty()) {
        return Label::Name;
    }
    // `average` is an ordinary name for the scenario of a row that has other labels.
    let scenario = layout.scenario.map(|column| match Label::of(cell(column)) {
        Label::Mean if !layout.labels.is_empty() => Label::Name,
        label => label,
    });
    let labels = layout.labels.iter().map(|&column| Label::of(cell(column))).chain(scenario);
    let strongest = labels.reduce(|a, b| if b > a { b } else { a });
    match strongest {
        // The word may stand in a column that is otherwise ignored.
        None | Some(Label::Missing) if is_total(body.header.grid.lead(row)) => Label::Total,
        label => label.unwrap_or(Label::Name),
    }
}

/// Which of some columns, which hold like numbers under these names, are totals or means of the
/// others. A mean may be meant as a scenario, so among scenarios it needs the user's word.
pub(super) fn columns_to_remove(
    body: &Body,
    columns: &[(usize, &str)],
    are_scenarios: bool,
    choice: Option<Totals>,
    notices: &mut Vec<String>,
) -> Result<Vec<usize>, Error> {
    let (suspects, others): (Vec<_>, Vec<_>) =
        columns.iter().partition(|(_, name)| may_sum_up(name));
    if suspects.is_empty() || others.is_empty() {
        return Ok(Vec::new());
    }
    let values = |column| body.rows.iter().map(|&row| body.peek(row, column)).collect::<Vec<_>>();
    let mut sums = Sums::new(body.rows.len());
    others.iter().for_each(|&&(column, _)| sums.add(&values(column)));
    let (header, mut removed) = (body.header, Vec::new());
    for &(column, name) in suspects {
        let label = Label::of(name);
        let verdict = match (label, sums.give(&values(column), label == Label::Mean, SHOWN_TOTAL)) {
            (Label::Mean, true) if are_scenarios => {
                Verdict::Unsure("is the mean of the other scenarios")
            }
            (_, true) => Verdict::Total,
            (Label::Total, false) => NAMED_ONLY,
            (_, false) => Verdict::Data,
        };
        let place = header.place(header.row, column);
        if verdict.settle(header.name(column), choice).map_err(|error| error.at(place))? {
            removed.push(column);
        }
    }
    if !removed.is_empty() {
        let names = listed(removed.iter().map(|&column| header.name(column)));
        notices.push(format!("left out {names} as totals (--totals keep reads them)"));
    }
    Ok(removed)
}
