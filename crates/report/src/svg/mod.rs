//! Figures as SVG, laid out for any width.
//!
//! Plotters draws the axes. The data are drawn here, because each plan must be one group with its
//! values as titles, so that a page can highlight it and show them. No font is ever opened: widths
//! of text are estimates that err on the wide side.

mod chart;
mod dumbbells;
mod frame;
mod heat_map;
mod legend;
mod tags;

use maud::{Markup, html};

pub(crate) use chart::{Chart, Line, Point, Series};
pub(crate) use dumbbells::{Dumbbells, Lane, Pair};
pub(crate) use frame::Axis;
pub(crate) use heat_map::{Cell, HeatMap, Panel};

use crate::names::{END_ISOLATE, ISOLATE, printable_file};
use crate::style::Px;

const FONT: &str = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const INK: &str = "#1f2430";
const FAINT_INK: &str = "#5b6270";
/// The width of a figure on a slide, on a desktop and on paper.
const WIDE: f64 = 860.0;
/// Its width on a phone.
const NARROW: f64 = 380.0;

/// A drawing whose top left corner is the origin.
pub(crate) struct Drawing {
    height: f64,
    body: Markup,
}

/// Something that can be drawn at any width.
pub(crate) trait Figure {
    /// The figure at this width in pixels.
    fn draw(&self, width: f64) -> Drawing;

    /// An SVG file, with a title and a line of smaller text above the figure.
    fn file(&self, title: &str, subtitle: &str) -> String {
        const MARGIN: f64 = 20.0;
        let heading = text_block(title, 20.0, WIDE, INK);
        let below = text_block(subtitle, 14.0, WIDE, FAINT_INK);
        let Drawing { height, body } = stack([heading, below, self.draw(WIDE)], 4.0);
        let (width, height) = (Px(WIDE + 2.0 * MARGIN), Px(height + 2.0 * MARGIN));
        let file = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
                viewBox={ "0 0 " (width) " " (height) } role="img" aria-label=(title) {
                style { "text{font-family:" (FONT) "}" }
                rect width="100%" height="100%" fill="#fff" {}
                (moved(MARGIN, MARGIN, &body))
            }
        };
        printable_file(&file.into_string())
    }

    /// The figure for a page, once for wide screens and once for narrow ones.
    fn embedded(&self, description: &str) -> Markup {
        html! {
            figure {
                @for (class, width) in [("wide", WIDE), ("narrow", NARROW)] {
                    @let Drawing { height, body } = self.draw(width);
                    svg class=(class) viewBox={ "0 0 " (Px(width)) " " (Px(height)) } role="img"
                        aria-label=(description) { (body) }
                }
            }
        }
    }
}

/// Figures one below the other.
impl<F: Figure> Figure for Vec<F> {
    fn draw(&self, width: f64) -> Drawing {
        stack(self.iter().map(|figure| figure.draw(width)), 32.0)
    }
}

/// The size of ordinary text in a figure of this width.
fn text_size(width: f64) -> f64 {
    if width < 400.0 { 13.0 } else { 15.0 }
}

fn moved(x: f64, y: f64, body: &Markup) -> Markup {
    html! { g transform={ "translate(" (Px(x)) " " (Px(y)) ")" } { (body) } }
}

/// The drawings, one below the other.
fn stack(drawings: impl IntoIterator<Item = Drawing>, gap: f64) -> Drawing {
    let mut height = 0.0;
    let body = html! {
        @for drawing in drawings {
            (moved(0.0, height, &drawing.body))
            @let () = height += drawing.height + gap;
        }
    };
    Drawing { height: (height - gap).max(0.0), body }
}

fn text_width(text: &str, size: f64) -> f64 {
    let em = |letter: char| match letter {
        ' ' | ',' | '.' | ':' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' | '(' | ')' | '-' => 0.34,
        ISOLATE | END_ISOLATE => 0.0,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.92,
        'A'..='Z' | '\u{370}'..='\u{52f}' => 0.74,
        '\u{2e80}'.. => 1.1,
        _ => 0.59,
    };
    size * text.chars().map(em).sum::<f64>()
}

/// The text in at most three lines of this width. What does not fit ends in an ellipsis.
fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    const MOST_LINES: usize = 3;
    let (mut lines, mut line) = (Vec::new(), String::new());
    for letter in text.chars() {
        line.push(letter);
        if text_width(&line, size) > width {
            let last = line.len() - letter.len_utf8();
            if lines.len() + 1 == MOST_LINES {
                line.replace_range(last.., "…");
                break;
            }
            let rest = line.split_off(line.rfind(' ').map_or(last, |space| space + 1));
            lines.push(std::mem::replace(&mut line, rest));
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    // A name that runs over several lines is isolated on each of them.
    let mut open = false;
    for line in &mut lines {
        if open {
            line.insert(0, ISOLATE);
        }
        open = line.rfind(ISOLATE) > line.rfind(END_ISOLATE);
        line.extend(open.then_some(END_ISOLATE));
    }
    lines
}

fn text_block(text: &str, size: f64, width: f64, colour: &str) -> Drawing {
    let (lines, leading) = (wrap(text, size, width), 1.3 * size);
    let body = html! {
        @for (i, line) in lines.iter().enumerate() {
            text y=(Px(i as f64 * leading + size)) font-size=(size) fill=(colour) { (line) }
        }
    };
    Drawing { height: lines.len() as f64 * leading, body }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrapped_name_is_isolated_on_each_line() {
        let lines = wrap(&format!("A: {}", crate::names::name("אבג דהו זחט")), 10.0, 45.0);
        assert_eq!(lines, ["A: \u{2068}אבג \u{2069}", "\u{2068}דהו זחט\u{2069}"]);
    }
}
