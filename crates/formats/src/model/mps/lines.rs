//! The lines of an MPS file: section headers, and the fields of a line in the free or fixed form.

use crate::Error;
use crate::error::{quoted, refuse};
use crate::model::unsupported;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Products(Matrix),
    End,
}

/// The forms in which a section lists products.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Matrix {
    /// `QUADOBJ` and `QSECTION`: one triangle of the Q in ½ xᵀQx.
    Triangle,
    /// `QMATRIX`: all of the Q in ½ xᵀQx.
    Halved,
    /// `QCMATRIX`: all of the Q in xᵀQx.
    Whole,
}

const UNSUPPORTED: &[(&str, &str)] = &[
    ("CSECTION", "cones"),
    ("SOS", "special ordered sets"),
    ("SETS", "special ordered sets"),
    ("INDICATORS", "indicator constraints"),
    ("GENCONS", "general constraints"),
    ("PWLOBJ", "piecewise-linear terms"),
    ("LAZYCONS", "lazy constraints"),
    ("USERCUTS", "user cuts"),
];

impl Section {
    /// The section that a line opens, if it is a header. Free MPS need not indent its data, and a
    /// column or a set may be named like a section, so the number of words counts too.
    pub(super) fn opened_by(line: &str, current: Option<Self>) -> Result<Option<Self>, Error> {
        let indented = line.starts_with(char::is_whitespace);
        let mut words = line.split_ascii_whitespace().take_while(|word| indented || *word != "*");
        let (Some(word), second) = (words.next(), words.next()) else { return Ok(None) };
        if indented && second.is_some() && current.is_some() {
            return Ok(None);
        }
        let at_most_two = words.next().is_none();
        let word = word.to_ascii_uppercase();
        Ok(Some(match word.as_str() {
            "NAME" if current.is_none() || current == Some(Self::Sense) => Self::Name,
            "OBJSENSE" | "OBJSENS" if at_most_two => Self::Sense,
            "OBJNAME" if at_most_two => Self::ObjectiveName,
            "ROWS" if at_most_two => Self::Rows,
            "COLUMNS" if second.is_none() => Self::Columns,
            "RHS" if second.is_none() => Self::Rhs,
            "RANGES" if second.is_none() => Self::Ranges,
            "BOUNDS" if second.is_none() => Self::Bounds,
            "QUADOBJ" | "QSECTION" if at_most_two => Self::Products(Matrix::Triangle),
            "QMATRIX" if at_most_two => Self::Products(Matrix::Halved),
            "QCMATRIX" if at_most_two => Self::Products(Matrix::Whole),
            "ENDATA" if at_most_two || current != Some(Self::Columns) => Self::End,
            _ => {
                let known = UNSUPPORTED.iter().find(|(name, _)| *name == word);
                if let Some((name, what)) =
                    known.filter(|_| at_most_two || current != Some(Self::Columns))
                {
                    return Err(unsupported(&format!("{what} (section {name})")));
                }
                let takes_word = matches!(current, Some(Self::Sense | Self::ObjectiveName));
                if second.is_none() && !indented && !takes_word {
                    refuse!("the section {} is not known", quoted(line.trim()));
                }
                return Ok(None);
            }
        }))
    }
}

/// The fields of a data line that are not empty. In the fixed form, names may hold spaces.
pub(super) fn split<'a>(
    line: &'a str,
    fixed: bool,
    fields: &mut Vec<&'a str>,
) -> Result<(), Error> {
    fields.clear();
    if !fixed || line.contains("'MARKER'") {
        fields.extend(line.split_ascii_whitespace());
        return Ok(());
    }
    let part = |from: usize, to: usize| line.get(from.min(line.len())..to.min(line.len()));
    let mut previous = 0;
    for (from, to) in [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, line.len().max(61))] {
        match (part(previous, from).map(str::trim), part(from, to).map(str::trim)) {
            (Some(""), Some("")) => {}
            (Some(""), Some(field)) => fields.push(field),
            _ => refuse!("the line fits neither free MPS nor the columns of fixed MPS"),
        }
        previous = to;
    }
    Ok(())
}

/// A number, which Fortran programs may write with `D` for the exponent.
pub(super) fn number(field: &str) -> Result<f64, Error> {
    match field.parse::<f64>().or_else(|_| field.replace(['d', 'D'], "e").parse()) {
        Ok(value) if !value.is_nan() => Ok(value),
        _ => refuse!("found {}; expected a number", quoted(field)),
    }
}
