//! From an xlsx workbook to the grid of one sheet.

use std::fmt::{Display, Write};
use std::io::{Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Grid, Origin, SEARCHED_ROWS, UNCALCULATED};
use crate::error::{listed, quoted, refuse};
use crate::names::Index;
use crate::source::LARGEST_FILE;
use crate::{Error, ReadOptions};

/// The columns of a sheet, A to XFD.
const MOST_COLUMNS: u32 = 1 << 14;

/// Which sheet the user asked for, and by which flag.
#[derive(Clone, Copy)]
pub(crate) struct Sheet<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) flag: &'static str,
    pub(super) holds_instance: bool,
}

impl<'a> Sheet<'a> {
    pub(crate) fn of_instance(options: &'a ReadOptions) -> Self {
        Self { name: options.sheet.as_deref(), flag: "--sheet", holds_instance: true }
    }

    pub(crate) fn of_plan(options: &'a ReadOptions) -> Self {
        Self { name: options.plan_sheet.as_deref(), flag: "--plan-sheet", holds_instance: false }
    }

    pub(crate) fn of_history(options: &'a ReadOptions) -> Self {
        let name = options.uncertainty_sheet.as_deref();
        Self { name, flag: "--uncertainty-sheet", holds_instance: false }
    }

    pub(crate) fn of_test(options: &'a ReadOptions) -> Self {
        Self { name: options.test_sheet.as_deref(), flag: "--test-sheet", holds_instance: false }
    }
}

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Reads the sheet that was asked for, else the only visible one that `fits`.
pub(super) fn read(
    bytes: &[u8],
    sheet: Sheet,
    fits: &dyn Fn(&Grid) -> bool,
    notices: &mut Vec<String>,
) -> Result<Grid, Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    if archive.decompressed_size().is_some_and(|size| size > LARGEST_FILE.into()) {
        refuse!("unpacks to more than 1 GiB, which is the most that is read");
    }
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(broken)?;
    let name = match sheet.name {
        Some(asked) => find(&workbook.sheet_names(), asked)?,
        None => choose(&mut workbook, sheet.flag, fits, notices)?,
    };
    let mut formulas =
        Formulas { awaited: awaits_calculation(&mut archive), ..Formulas::default() };
    let grid = cells(&mut workbook, &name, usize::MAX, &mut formulas)?;
    if !formulas.awaited && formulas.count > 2 && formulas.zeros == formulas.count {
        notices.push(format!(
            "each of the {} formulas has the value 0; if they were never calculated, recalculate \
             the workbook and save it",
            formulas.count
        ));
    }
    Ok(grid)
}

/// What is known about the saved values of a sheet's formulas.
#[derive(Default)]
struct Formulas {
    /// Whether the workbook asks to be calculated when it is opened. Programs that cannot calculate
    /// write that, and save 0 or nothing for each formula.
    awaited: bool,
    count: usize,
    zeros: usize,
}

impl Formulas {
    /// Counts a formula with this saved value, and says whether that is only a placeholder.
    fn is_placeholder(&mut self, value: &DataRef) -> bool {
        let is_zero = matches!(value, DataRef::Int(0) | DataRef::Float(0.0));
        self.count += 1;
        self.zeros += usize::from(is_zero);
        let is_blank = is_zero || matches!(value, DataRef::String(text) if text.is_empty());
        *value == DataRef::Empty || (self.awaited && is_blank)
    }
}

fn awaits_calculation(archive: &mut zip::ZipArchive<Cursor<&[u8]>>) -> bool {
    let mut text = String::new();
    let part = archive.by_name("xl/workbook.xml");
    part.is_ok_and(|part| part.take(LARGEST_FILE).read_to_string(&mut text).is_ok())
        && text
            .split_once("fullCalcOnLoad=")
            .is_some_and(|(_, value)| value.trim_start_matches(['"', '\'']).starts_with(['1', 't']))
}

fn broken(error: impl Display) -> Error {
    Error::new(format!("cannot be read as an xlsx workbook ({error}); save it as xlsx or CSV"))
}

fn find(names: &[String], asked: &str) -> Result<String, Error> {
    let by_number = || asked.parse::<usize>().ok()?.checked_sub(1);
    match Index::new("sheet", names).find(asked).or_else(by_number).and_then(|i| names.get(i)) {
        Some(name) => Ok(name.clone()),
        None => refuse!("there is no sheet {}; the sheets are {}", quoted(asked), listed(names)),
    }
}

fn choose(
    workbook: &mut Workbook,
    flag: &str,
    fits: &dyn Fn(&Grid) -> bool,
    notices: &mut Vec<String>,
) -> Result<String, Error> {
    let sheets = workbook.sheets_metadata().iter();
    let shown =
        sheets.filter(|s| s.typ == SheetType::WorkSheet && s.visible == SheetVisible::Visible);
    let shown: Vec<_> = shown.map(|sheet| sheet.name.clone()).collect();
    let (mut filled, mut fitting) = (Vec::new(), Vec::new());
    for name in &shown {
        let start = cells(workbook, name, 2 * SEARCHED_ROWS, &mut Formulas::default())?;
        filled.extend((start.len() > 0).then_some(name));
        fitting.extend((start.len() > 0 && fits(&start)).then_some(name));
    }
    match (&filled[..], &fitting[..]) {
        ([], _) => refuse!("has no visible sheet with anything in it"),
        ([only], _) => Ok(only.to_string()),
        (_, [only]) => {
            let others = listed(filled.iter().filter(|name| *name != only));
            notices.push(format!("read the sheet {}, not {others} ({flag} picks)", quoted(only)));
            Ok(only.to_string())
        }
        (_, []) => refuse!(
            "none of the sheets {} has the expected headers; pick one with {flag} to see what it \
             lacks",
            listed(filled)
        ),
        _ => refuse!("the sheets {} could each be meant; pick one with {flag}", listed(fitting)),
    }
}

/// The cells of a sheet, streamed so that a stray cell far away costs little.
fn cells(
    workbook: &mut Workbook,
    name: &str,
    most_rows: usize,
    formulas: &mut Formulas,
) -> Result<Grid, Error> {
    let mut grid = Grid::new(Origin::Sheet { name: name.to_owned() });
    let mut reader = workbook.worksheet_cells_reader(name).map_err(broken)?;
    let (mut line, mut previous_line, mut text) = (0, 0, String::new());
    let (mut widest, mut has_holes) = (0, false);
    let mut end_row = |grid: &mut Grid, line: u32, widest: usize| {
        // A merged range may reach past a row's last value.
        let padding = if grid.open_width() > 0 { grid.open_width()..widest } else { 0..0 };
        let padded = !padding.is_empty();
        padding.into_iter().try_for_each(|_| grid.push("", false))?;
        grid.end_row(line, &mut previous_line);
        Ok::<_, Error>(padded)
    };
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(broken)? {
        let (cell_line, column) = (cell.pos.0.saturating_add(1), cell.pos.1);
        text.clear();
        let numeric = if cell.formula.is_some() && formulas.is_placeholder(&cell.value) {
            text.push_str(UNCALCULATED);
            false
        } else {
            spell(&cell.value, &mut text)
        };
        if text.is_empty() {
            continue;
        }
        if cell_line > line {
            has_holes |= end_row(&mut grid, line, widest)?;
            line = cell_line;
            if grid.len() >= most_rows {
                break;
            }
        }
        if cell_line < line || (column as usize) < grid.open_width() || column >= MOST_COLUMNS {
            return Err(broken("its cells are out of order"));
        }
        while grid.open_width() < column as usize {
            grid.push("", false)?;
            has_holes = true;
        }
        grid.push(&text, numeric)?;
        if grid.len() < SEARCHED_ROWS {
            widest = widest.max(grid.open_width());
        }
    }
    has_holes |= end_row(&mut grid, line, widest)?;
    drop(reader);
    // Merged ranges come last in the file, so they cost a second pass.
    if has_holes && most_rows == usize::MAX {
        for range in workbook.merge_cells_by_sheet_name(name).map_err(broken)? {
            let lines = range.start.0.saturating_add(1)..range.end.0.saturating_add(2);
            grid.merge(lines, range.start.1 as usize..range.end.1 as usize + 1);
        }
    }
    Ok(grid)
}

/// Writes a cell as text, and says whether it is a number.
fn spell(value: &DataRef, text: &mut String) -> bool {
    // Writing to a string cannot fail.
    let _ = match value {
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::SharedString(string) => text.write_str(string),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text.write_str(string)
        }
        DataRef::Bool(truth) => write!(text, "{truth}"),
        DataRef::DateTime(moment) => text.write_str(&spell_moment(moment)),
        DataRef::Error(error) => write!(text, "{error}"),
        DataRef::Empty => Ok(()),
    };
    matches!(value, DataRef::Int(_) | DataRef::Float(_))
}

/// A date may name a scenario. Where a number is expected, it must not pass for its serial number.
fn spell_moment(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if moment.is_duration() || !(1.0..3e6).contains(&days) {
        let seconds = (days * 86_400.0).round() as i64;
        return format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
