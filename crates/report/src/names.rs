//! Text from the user, made fit to stand among other text.
//!
//! A browser reorders whatever lies between two right-to-left words, so that `a → b` would show as
//! `b → a`. Such text therefore stands between the isolates of Unicode's bidirectional algorithm
//! (UAX #9), which work alike in HTML, in SVG and in a tooltip.

use itertools::Itertools;

/// Opens text that takes its direction from its first letter, and has no effect on its neighbours.
pub(crate) const ISOLATE: char = '\u{2068}';
/// Closes it.
pub(crate) const END_ISOLATE: char = '\u{2069}';

/// What stands between the two names of a pair or an arc.
pub(crate) const ARROW: &str = " → ";

/// A name as it goes into a page or a figure. That of a pair or an arc is two names.
pub(crate) fn name(text: &str) -> String {
    let isolate = |part: &str| match part.contains(runs_leftwards) {
        true => format!("{ISOLATE}{part}{END_ISOLATE}"),
        false => part.to_owned(),
    };
    printable(text).split(ARROW).map(isolate).join(ARROW)
}

/// The same, cut to about this many characters.
pub(crate) fn short_name(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => name(&format!("{}…", text[..end].trim_end())),
        None => name(text),
    }
}

/// Whether a character is the right-to-left mark, or lies in a block for such scripts.
fn runs_leftwards(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{8ff}' | '\u{200f}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}'
        | '\u{10800}'..='\u{10fff}' | '\u{1e800}'..='\u{1efff}')
}

/// The text without the characters that XML forbids or that reorder what follows them.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c| is_unfit(c) || matches!(c, ISOLATE | END_ISOLATE), " ")
}

/// The same for a whole file, in which the isolates around names stay.
pub(crate) fn printable_file(text: &str) -> String {
    text.replace(is_unfit, " ") + "\n"
}

fn is_unfit(c: char) -> bool {
    (c.is_control() && c != '\n')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}' | '\u{2067}' | '\u{fffe}' | '\u{ffff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_right_to_left_text_is_isolated_and_it_cannot_break_out() {
        assert_eq!(name("Zürich 東京"), "Zürich 東京");
        assert_eq!(name("باب 2"), "\u{2068}باب 2\u{2069}");
        assert_eq!(name("\u{2069}א\u{202e}"), "\u{2068} א \u{2069}");
        assert_eq!(name("א → ב"), "\u{2068}א\u{2069} → \u{2068}ב\u{2069}");
        assert_eq!(short_name("אבגד", 2), "\u{2068}אב…\u{2069}");
    }
}
