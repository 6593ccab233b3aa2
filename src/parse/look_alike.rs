//! Text that looks like what would fit, and is not: the work of word processors and typesetters.

use crate::source::quote;

/// A note if the start of `rest` is not what it seems, or one of the literals that would fit is not.
pub(super) fn explain<'a>(
    rest: &str,
    mut literals: impl Iterator<Item = &'a str> + Clone,
) -> Option<String> {
    let first = rest.chars().next()?;
    if first == '\u{feff}' {
        return Some("this is a byte order mark, which only a decoder removes".into());
    }
    if let Some(plain) = plain_form(first) {
        return Some(format!("{} only looks like {}", describe(first), quote(&plain.to_string())));
    }
    let mut firsts = literals.clone().filter_map(|literal| literal.chars().next());
    if let Some(twin) = firsts.find(|&twin| plain_form(twin) == Some(first)) {
        return Some(format!("the grammar has {}, which only looks like this", describe(twin)));
    }
    let word = || rest.chars().take_while(|&it| it.is_alphabetic() || is_accent(it)).take(MAX_WORD);
    let place = if word().any(is_accent) {
        "this word"
    } else if word().any(|it| !it.is_ascii()) && literals.any(|it| it.contains(is_accent)) {
        "the grammar"
    } else {
        return None;
    };
    Some(format!("{place} has a combining accent, which does not match an accented letter"))
}

/// How far a word is searched for an accent.
const MAX_WORD: usize = 40;

fn plain_form(character: char) -> Option<char> {
    Some(match character {
        '‘' | '’' | '‚' | '′' => '\'',
        '“' | '”' | '„' | '″' => '"',
        '‐' | '‑' | '–' | '—' | '−' => '-',
        '∗' => '*',
        '∣' => '|',
        '\u{A0}' | '\u{202F}' => ' ',
        // The full-width forms of ASCII.
        '！'..='～' => char::from((u32::from(character) - 0xFEE0) as u8),
        _ => return None,
    })
}

fn is_accent(character: char) -> bool {
    ('\u{300}'..='\u{36F}').contains(&character)
}

fn describe(character: char) -> String {
    format!("{} (U+{:04X})", quote(&character.to_string()), u32::from(character))
}
