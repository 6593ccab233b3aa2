//! A grammar as a backtracking Prolog parser, with an input's tokens as its goal.

use std::io::Write;

use crate::classic::Dcg;
use crate::error::Error;
use crate::parse::{Parser, Session, Tokens};
use crate::source::{Diagnostic, Message, Source};

/// Writes the parser, and gives the warning if Prolog may never stop on it.
pub fn write_dcg(
    out: &mut impl Write,
    parser: &Parser,
    input: Option<&Source>,
) -> Result<Option<Message>, Error> {
    let (grammar, mut session) = (parser.grammar(), Session::new(parser.pipeline.clone()));
    let budget = grammar.budget();
    let lex =
        |input: &Source| session.tokens(input.text(), &budget).map_err(|it| Error::of(it, input));
    let list: Option<Vec<&[_]>> = match input.map(lex).transpose()? {
        None => None,
        Some(Tokens::String(string)) => {
            let classes = string.classes.iter().map(|&it| &session.lexer_cache().classes()[it][..]);
            Some(classes.chain(string.unmatched.map(|_| &[][..])).collect())
        }
        Some(Tokens::Lattice(_)) => {
            let error =
                Diagnostic::error("a DCG reads one list of tokens, and lexer `all` gives many");
            return Err(Error::unplaced(error.hint("use lexer `longest`, or tabled Prolog")));
        }
    };
    let dcg = Dcg::new(&parser.pipeline.grammar, &budget).map_err(|it| grammar.error(it))?;
    dcg.write(out, list.as_deref())?;
    Ok(dcg.left_recursion().map(|warning| warning.locate(grammar.source())))
}
