//! Numbers and lists as a reader wants to see them.

use itertools::Itertools;

/// A value to about five significant digits, but with all its whole digits: `1,204.5`, `−0.03`.
pub(crate) fn number(value: f64) -> String {
    digits(value, 5)
}

/// A value to about this many significant digits, but with all its whole digits.
pub(crate) fn digits(value: f64, digits: u8) -> String {
    let size = value.abs();
    let text = if size != 0.0 && !(1e-4..1e15).contains(&size) {
        let text = format!("{size:.0$e}", usize::from(digits - 1).min(3));
        let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
        format!("{}e{power}", trim_zeros(digits))
    } else {
        let decimals = (f64::from(digits - 1) - size.log10().floor()).clamp(0.0, 6.0) as usize;
        trim_zeros(&fixed(size, decimals)).to_owned()
    };
    if value < 0.0 { format!("−{text}") } else { text }
}

/// A parameter as a label has it: not rounded, and with an exponent if it is huge or tiny.
pub(crate) fn exact(value: f64) -> String {
    let is_plain = value == 0.0 || (1e-6..1e16).contains(&value.abs());
    if is_plain { value.to_string() } else { format!("{value:e}") }
}

/// A value with this many decimals, and with commas between its thousands.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let groups = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join(",");
    let sign = if value < 0.0 && text.contains(|c| ('1'..='9').contains(&c)) { "−" } else { "" };
    format!("{sign}{groups}{fraction}")
}

fn trim_zeros(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

/// A share in percent. Only none is `0%`, and only all is `100%`.
pub(crate) fn percent(share: f64) -> String {
    match share * 100.0 {
        small if small > 0.0 && small < 0.01 => "<0.01%".to_owned(),
        large if large > 99.9 && large < 100.0 => ">99.9%".to_owned(),
        value => format!("{}%", trim_zeros(&fixed(value, if value.abs() < 1.0 { 2 } else { 1 }))),
    }
}

/// A difference between two shares, in percentage points. A hard space comes before the unit.
pub(crate) fn points(difference: f64) -> String {
    let number = digits(100.0 * difference, 2);
    format!("{number}\u{a0}point{}", if number == "1" { "" } else { "s" })
}

/// `1 item`, `2,000 items`.
pub(crate) fn count(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", fixed(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// `a, b and c`.
pub(crate) fn list(items: &[impl AsRef<str>]) -> String {
    match items {
        [] => String::new(),
        [only] => only.as_ref().to_owned(),
        [rest @ .., last] => {
            format!("{} and {}", rest.iter().map(AsRef::as_ref).join(", "), last.as_ref())
        }
    }
}

/// The text with its first letter in upper case.
pub(crate) fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_size_stay_short() {
        let values = [0.0, -0.0, 0.1 + 0.2, -1204.54, 1e9 + 0.25, 100.0, 3e-7, -1.5e100];
        let expected = ["0", "0", "0.3", "−1,204.5", "1,000,000,000", "100", "3e-7", "−1.5e100"];
        assert_eq!(values.map(number), expected);
    }

    #[test]
    fn a_share_is_never_rounded_to_none_or_all() {
        let expected = ["0%", "<0.01%", "0.25%", "48.3%", ">99.9%", "100%"];
        assert_eq!([0.0, 1e-6, 0.0025, 0.483, 0.9999, 1.0].map(percent), expected);
    }
}
