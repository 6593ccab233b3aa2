//! The `[0.25]` after an alternative, which NLTK's format and quoted notation share.

use super::cursor::Cursor;
use crate::grammar::quote_regex;
use crate::source::Diagnostic;

/// The weight at the cursor. The cursor stays put if what is there was not meant as a number, as
/// `[a]` and `[0-9]` are not.
pub(super) fn scan_weight(cursor: &mut Cursor<'_>) -> Option<Result<f64, Diagnostic>> {
    let (start, mut ahead) = (cursor.position(), *cursor);
    if !ahead.eat("[") {
        return None;
    }
    ahead.skip_blanks();
    let number = ahead.eat_while(|next| next.is_ascii_alphanumeric() || ".,/%+-".contains(next));
    ahead.skip_blanks();
    let unsigned = number.trim_start_matches(['+', '-']);
    let mantissa = unsigned.split(['e', 'E']).next().unwrap_or_default();
    let starts_number = mantissa.starts_with(|next: char| next.is_ascii_digit() || next == '.');
    if !starts_number || mantissa.contains('-') || !ahead.eat("]") {
        return None;
    }
    *cursor = ahead;
    let is_zero = mantissa.chars().all(|digit| matches!(digit, '0' | '.'));
    let (fault, hint) = match number.parse::<f64>() {
        Err(_) => ("is not a number", "a weight looks like this: [0.25] or [2.5e-7]"),
        Ok(_) if number.starts_with('-') => ("is negative", "write the probability, not its log"),
        Ok(weight) if weight.is_normal() || is_zero => return Some(Ok(weight)),
        Ok(_) => ("is out of range", "a weight is 0, or between 1e-307 and 1e308"),
    };
    Some(Err(cursor.error(start, format!("the weight `{number}` {fault}"), hint)))
}

/// A weight of quoted notation. There `[01]` and `[123]` are more likely classes of characters that
/// lack their slashes, so a weight has to look like a fraction.
pub(super) fn scan_quoted_weight(cursor: &mut Cursor<'_>) -> Option<Result<f64, Diagnostic>> {
    let start = cursor.position();
    let weight = scan_weight(cursor)?;
    let written = cursor.text_from(start);
    let number = written.trim_matches(['[', ']']).trim().trim_start_matches('+');
    let starts_with_digit = |text: &str| text.starts_with(|next: char| next.is_ascii_digit());
    let is_fraction = number.contains(['e', 'E'])
        || number.split_once('.').is_some_and(|(_, decimals)| starts_with_digit(decimals));
    let weight = weight.and_then(|weight| {
        if is_fraction && !number.strip_prefix('0').is_some_and(starts_with_digit) {
            return Ok(weight);
        }
        let hint = format!(
            "a weight has a decimal point or an exponent, and no extra 0 in front: [{weight:?}]"
        );
        Err(cursor.error(start, format!("`{written}` is not a weight"), &hint))
    });
    Some(weight.map_err(|error| {
        error.hint(format!("a class of characters is a regex: {}", quote_regex(written)))
    }))
}
