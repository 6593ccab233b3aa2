//! The token that stands for words outside the lexicon, from `%unknown` or from the options.

use super::builder::{Builder, suggest};
use super::declarations::Declaration;
use crate::grammar::{LexerMode, Symbol, TerminalId};
use crate::source::Diagnostic;

/// Carries out `%unknown`.
pub(super) fn declare(
    builder: &mut Builder,
    line: &Declaration,
    token: TerminalId,
) -> Result<(), Diagnostic> {
    if builder.lexing.unknown.replace(token).is_some() {
        let message = "the token for unknown words is declared twice".into();
        return Err(line.error(line.span, message, "keep one %unknown"));
    }
    check(builder, token).map_err(|error| line.place(error, line.subjects[0].span))
}

/// Applies the option: a token's name, or a literal's text with or without its quotes.
pub(super) fn choose(builder: &mut Builder, name: &str) {
    let named = match builder.lookup(name) {
        Some(Symbol::Terminal(token)) => Some(token),
        _ => None,
    };
    let bare = name.trim_matches(['\'', '"']);
    let token = named.or(builder.known_literal(name)).or(builder.known_literal(bare));
    builder.lexing.unknown = token;
    if let Err(error) = token.map_or_else(|| Err(unused(builder, bare)), |it| check(builder, it)) {
        builder.report(error);
    }
}

fn check(builder: &Builder, token: TerminalId) -> Result<(), Diagnostic> {
    if builder.lexing.mode == LexerMode::Chars {
        let error = Diagnostic::error("the lexer `chars` has no words, so none can be unknown");
        return Err(error.hint("choose another lexer, or leave out the token for unknown words"));
    }
    match builder.productions().any(|it| it.rhs.contains(&Symbol::Terminal(token))) {
        true => Ok(()),
        false => Err(unused(builder, &builder.terminals[token].name)),
    }
}

fn unused(builder: &Builder, name: &str) -> Diagnostic {
    let others = builder.terminals.iter().map(|it| &*it.name).filter(|&other| other != name);
    let hint = suggest(name, others)
        .unwrap_or_else(|| "the rules must say where unknown words may stand: N -> 'UNK'".into());
    Diagnostic::error(format!("no rule has the token `{name}`, for unknown words")).hint(hint)
}
