//! Workbooks: the choice of sheet, and cells that are not plain numbers.

use std::io::{Cursor, Write};

use robopt_formats::read_test;
use zip::write::SimpleFileOptions;

use crate::support::{assert_refused, assert_says, instance, load, options, with_file};

const ITEMS: &str = "item,profit,weight\na,1.234,2";

/// The XML of a sheet, from CSV. A cell that starts with `<` is the XML of its content, one that
/// starts with `'` is text, and one that starts with `@` is a number shown as a date.
pub(crate) fn sheet(csv: &str, after: &str) -> String {
    let cell = |line: usize, (column, text): (char, &str)| {
        let content = match (text.chars().next(), text.parse::<f64>()) {
            (None, _) => return String::new(),
            (Some('<'), _) => format!(">{text}"),
            (Some('#'), _) => format!(r#" t="e"><v>{text}</v>"#),
            (Some('@'), _) => format!(r#" s="1"><v>{}</v>"#, &text[1..]),
            (_, Ok(_)) => format!("><v>{text}</v>"),
            _ => format!(r#" t="inlineStr"><is><t>{}</t></is>"#, text.trim_start_matches('\'')),
        };
        format!(r#"<c r="{column}{line}"{content}</c>"#)
    };
    let row = |(line, text): (usize, &str)| {
        let cells: String = ('A'..).zip(text.split(',')).map(|each| cell(line, each)).collect();
        format!(r#"<row r="{line}">{cells}</row>"#)
    };
    let rows: String = (1..).zip(csv.lines()).map(row).collect();
    format!("<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>")
}

pub(crate) fn workbook(sheets: &[(&str, String)]) -> Vec<u8> {
    workbook_with(sheets, "")
}

/// A workbook with these `settings` in its XML.
fn workbook_with(sheets: &[(&str, String)], settings: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, text: &str| {
        let stored =
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        zip.start_file(name, stored).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut names, mut links) = (String::new(), String::new());
    for (k, (name, xml)) in sheets.iter().enumerate() {
        names += &format!(r#"<sheet name="{name}" sheetId="{k}" r:id="s{k}"/>"#);
        links += &format!(
            r#"<Relationship Id="s{k}" Type="{kinds}/worksheet" Target="worksheets/{k}.xml"/>"#
        );
        add(&format!("xl/worksheets/{k}.xml"), xml);
    }
    let root =
        format!(r#"<Relationship Id="w" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", &format!("<Relationships>{root}</Relationships>"));
    add("xl/workbook.xml", &format!("<workbook><sheets>{names}</sheets>{settings}</workbook>"));
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#,
    );
    zip.finish().unwrap().into_inner()
}

fn one_sheet(csv: &str) -> Vec<u8> {
    workbook(&[("Data", sheet(csv, ""))])
}

#[test]
fn the_sheet_is_chosen_or_asked_for() {
    let expected = instance("a.csv", ITEMS, "--capacity 9");
    let (notes, data) = (("Notes", sheet("Hello", "")), ("Data", sheet(ITEMS, "")));
    assert_eq!(instance("a.xlsx", workbook(&[notes, data.clone()]), "--capacity 9"), expected);

    let both = workbook(&[("Old", sheet("item,profit,weight\na,5,2", "")), data]);
    assert_refused(load("a.xlsx", &both, "--capacity 9"), "`Old`, `Data` … --sheet");
    assert_refused(load("a.xlsx", &both, "--capacity 9 --sheet New"), "no sheet `New` … `Old`");
    assert_eq!(instance("a.xlsx", &both, "--capacity 9 --sheet 2"), expected);
    let flags = "--capacity 9 --sheet data --test-sheet Old";
    let loaded = load("a.xlsx", &both, flags).unwrap();
    let test = with_file("a.xlsx", &both, |path| read_test(path, &loaded, &options(flags)));
    assert_eq!(loaded.instance, expected);
    assert_eq!(test.unwrap().instance.objective().nominal(), [5.0]);
}

#[test]
fn cells_are_read_as_they_are_shown() {
    let table = "scenario,item,profit,weight\n@47484,7,<f>1+2</f><v>3</v>,'2.5\n@47485,7,4,2.5";
    let read = instance("a.xlsx", one_sheet(table), "--capacity 9");
    let csv = "scenario,item,profit,weight\n2030-01-01,7,3,2.5\n2030-01-02,7,4,2.5";
    assert_eq!(read, instance("a.csv", csv, "--capacity 9"));
}

#[test]
fn merged_cells_share_their_content() {
    let merged = r#"<mergeCells><mergeCell ref="A2:A3"/><mergeCell ref="C2:D2"/></mergeCells>"#;
    let book = workbook(&[("Data", sheet("scenario,crew,p,q\nx,N,1\n,S,2,3", merged))]);
    assert_eq!(
        instance("a.xlsx", book, ""),
        instance("a.csv", "scenario,crew,p,q\nx,N,1,1\nx,S,2,3", "")
    );
}

#[test]
fn a_zero_that_stands_in_for_a_formula_is_refused() {
    let awaited = r#"<calcPr calcId="124519" fullCalcOnLoad="1"/>"#;
    let read = |value: &str, settings: &str| {
        let cell = format!("<f>B2*2</f><v>{value}</v>");
        let table = format!("item,profit,weight\na,1,{cell}\nb,5,{cell}\nc,2,{cell}");
        load("a.xlsx", workbook_with(&[("Data", sheet(&table, ""))], settings), "--capacity 9")
    };
    assert_refused(
        read("0", awaited),
        "row 2, column C (`weight`) … never calculated … recalculate",
    );
    assert_eq!(read("2", awaited).unwrap().instance.rows()[0].coefficients().nominal(), [2.0; 3]);
    assert_says(&read("0", "").unwrap().notices[0], "each of the 3 formulas has the value 0");
    let named = sheet("item,profit,weight\n<f>Z1</f><v>0</v>,1,2", "");
    let book = workbook_with(&[("Data", named)], awaited);
    assert_refused(load("a.xlsx", book, "--capacity 9"), "(`item`) … never calculated");
}

#[test]
fn a_summary_of_groups_has_merged_headers_and_names() {
    let merged = r#"<mergeCells><mergeCell ref="C1:E1"/><mergeCell ref="A4:A5"/></mergeCells>"#;
    let table = ",,h\n,,min,mean,max\ncrew,job\nN,p,1,2,6\n,q,3,4,9";
    let flags = "--row crew --column job --cost h";
    assert_eq!(
        instance("a.xlsx", workbook(&[("Data", sheet(table, merged))]), flags),
        instance("a.csv", "crew,job,h_lower,h,h_upper\nN,p,1,2,6\nN,q,3,4,9", flags)
    );
}

#[test]
fn faulty_cells_and_files_are_refused() {
    let cases = [
        ("#DIV/0!", "sheet `Data`, row 2, column C (`q`): found `#DIV/0!`"),
        ("<f>A1*2</f>", "never calculated"),
        ("@47484", "found `2030-01-01`"),
        ("'1.234", "reads two ways"),
    ];
    for (cell, parts) in cases {
        assert_refused(load("a.xlsx", one_sheet(&format!(",p,q\na,1,{cell}\nb,2,3")), ""), parts);
    }
    assert_refused(load("a.xlsx", &one_sheet(ITEMS)[..200], ""), "cannot be read as an xlsx");
    assert_refused(load("a.xls", b"\xD0\xCF\x11\xE0....", ""), "save it as plain xlsx");
    assert_refused(
        load("a.xlsx", one_sheet(ITEMS), "--capacity 9 --separator ;"),
        "does not apply",
    );
}
