//! A page that is one file and needs no network, and its tables.

use itertools::Itertools;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::names::{name, printable_file};
use crate::words::capital;

/// A whole page around `body`, in the report's style. The title is text and the body is HTML.
pub fn page(title: &str, body: &str) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (name(title)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                main { h1 { (name(title)) } (PreEscaped(body)) }
                div #tip role="tooltip" hidden {}
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    printable_file(&page.into_string())
}

/// A message whose names, which stand in backticks, are shown as quotations.
pub(crate) fn message(text: &str) -> Markup {
    html! {
        @for (i, part) in text.split('`').enumerate() {
            @if i % 2 == 1 { q { (name(part)) } } @else { (prose(part)) }
        }
    }
}

/// A message as a sentence, which starts with a capital and ends with a full stop.
pub(crate) fn sentence(text: &str) -> Markup {
    // A first word with more than letters in it is the name of a file or a flag.
    let is_word =
        text.split([' ', ',']).next().is_some_and(|it| it.chars().all(char::is_alphabetic));
    let text = if is_word { capital(text) } else { text.to_owned() };
    html! { (message(&text)) @if !text.ends_with(['.', '?']) { "." } }
}

/// Something that the reader opens by clicking on its summary.
pub(crate) fn folded(summary: &str, body: &Markup) -> Markup {
    html! { details { summary { (summary) } (body) } }
}

/// English that may hold names, such as that of a file. Nothing marks their ends but spaces.
fn prose(text: &str) -> String {
    text.split(' ')
        .chunk_by(|word| name(word) == *word)
        .into_iter()
        .map(|(_, mut run)| name(&run.join(" ")))
        .join(" ")
}

/// A column of a table.
pub(crate) struct Column {
    title: String,
    class: Option<&'static str>,
}

impl Column {
    /// A column of words.
    pub(crate) fn text(title: impl Into<String>) -> Self {
        Self { title: title.into(), class: None }
    }

    /// A column of words that need its title beside them on a phone too.
    pub(crate) fn labelled(title: impl Into<String>) -> Self {
        Self { title: title.into(), class: Some("labelled") }
    }

    /// A column of numbers, set to the right.
    pub(crate) fn numbers(title: impl Into<String>) -> Self {
        Self { title: title.into(), class: Some("number") }
    }
}

/// A row of a table: the key that highlights it, if any, and a cell for each column.
pub(crate) type Row = (Option<String>, Vec<Markup>);

/// A table whose first column names the rows. On a phone each row becomes a card.
pub(crate) fn table(columns: &[Column], rows: impl IntoIterator<Item = Row>) -> Markup {
    html! {
        div.scroll { table.cards {
            thead { tr { @for column in columns { th class=[column.class] { (column.title) } } } }
            tbody {
                @for (key, cells) in rows {
                    tr data-plan=[key] {
                        @for (column, cell) in columns.iter().zip(cells) {
                            td class=[column.class] data-label=(column.title) { (cell) }
                        }
                    }
                }
            }
        } }
    }
}
