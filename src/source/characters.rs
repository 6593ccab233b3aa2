//! The kinds of character that every reader tells apart.

/// White space, with the invisible characters that pasted text brings along.
#[inline]
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}

/// A line feed or a carriage return.
#[inline]
pub(crate) fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r')
}
