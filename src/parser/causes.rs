//! Whether a rejected text would have fitted had it been cut into other tokens.

use super::pipeline::SideRoute;
use super::rejection::quote;
use super::{Session, TokenString, Tokens};
use crate::engine::chain::Chart;
use crate::engine::sweep::Keep;
use crate::grammar::{LexerMode, Pattern};
use crate::source::{Budget, Problem};

/// A keyword this many tokens before the error may be its cause.
const KEYWORDS_BACK: usize = 3;
/// Another tokenisation counts if it gets this many tokens past the error, or to the end.
const TOKENS_PAST: usize = 3;
/// Every tokenisation is tried only if the error is this near the start.
const LATTICE_BYTES: usize = 1 << 20;

impl Session {
    /// How to allow another tokenisation, if one gets past the token at `misfit`.
    pub(super) fn suggest_tokens(
        &mut self,
        text: &str,
        string: &TokenString,
        misfit: usize,
        budget: Budget,
    ) -> Result<Option<String>, Problem> {
        let mode = self.pipeline.grammar.lexing.mode;
        if mode == LexerMode::Longest
            && let Some(word) = self.hard_keyword(text, string, misfit, budget)?
        {
            let folded = word.to_ascii_lowercase();
            let caseless = Pattern::Caseless(folded.clone());
            let is_caseless =
                self.pipeline.grammar.terminals.iter().any(|it| it.pattern == caseless);
            let literal = if is_caseless { quote(&folded) + "i" } else { quote(word) };
            let word = quote(word);
            return Ok(Some(format!(
                "{word} was read as a keyword, but would fit as another token: \
                 allow that with `%soft {literal}`"
            )));
        }
        let hint = match mode {
            LexerMode::Longest => "shorter tokens would fit here: allow them with `%lexer all`",
            LexerMode::Words => "this would fit if split into tokens: try `%lexer longest`",
            _ => return Ok(None),
        };
        Ok(self.lattice_gets_past(text, string, misfit, budget)?.then(|| hint.into()))
    }

    /// A nearby literal that beat a regex which would have fitted.
    fn hard_keyword<'t>(
        &mut self,
        text: &'t str,
        string: &TokenString,
        misfit: usize,
        budget: Budget,
    ) -> Result<Option<&'t str>, Problem> {
        let TokenString { classes, spans, .. } = string;
        for at in (misfit.saturating_sub(KEYWORDS_BACK)..classes.len().min(misfit + 1)).rev() {
            let tied = self.tied_terminals(text, spans.at(at));
            if tied.len() <= self.cache.classes()[classes[at]].len() {
                continue;
            }
            let fits = self.with_reader(SideRoute::Plain, |session, reader| {
                reader.sweep.begin(Keep::Waiting, budget);
                reader.read(&classes[..at], &session.cache)?;
                let token = reader.token(&tied);
                let rest = &classes[at + 1..classes.len().min(misfit + TOKENS_PAST)];
                Ok(reader.sweep.read_one(token)?
                    && reader.read(rest, &session.cache)? == rest.len()
                    && (misfit < classes.len() || reader.is_sentence()?))
            })?;
            if fits {
                return Ok(Some(&text[spans.at(at).range()]));
            }
        }
        Ok(None)
    }

    fn lattice_gets_past(
        &mut self,
        text: &str,
        string: &TokenString,
        misfit: usize,
        budget: Budget,
    ) -> Result<bool, Problem> {
        let far = string.spans.get(misfit + TOKENS_PAST).map(|token| token.start as usize);
        let text = &text[..far.unwrap_or(text.len())];
        if text.len() > LATTICE_BYTES {
            return Ok(false);
        }
        let tokens =
            Tokens::Lattice(self.pipeline.lexer.lattice(&mut self.cache, text, &budget)?);
        self.with_reader(SideRoute::Plain, |session, reader| {
            let input = tokens.automaton(&reader.route.compiled.layout, &session.cache);
            let end = input.positions - 1;
            let reached = reader.sweep.read_lattice(&input, budget)? == end;
            Ok(reached && (far.is_some() || reader.sweep.holds(reader.route.goal(), 0, end)))
        })
    }
}
