//! The `[0.25]` after an alternative, which NLTK's format and quoted notation share.

use super::cursor::Cursor;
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
