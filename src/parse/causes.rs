//! Whether a rejected text would have fitted without precedence, or cut into other tokens.

use super::Session;
use super::drive::{Destination, drive};
use super::pipeline::SideRoute;
use super::recogniser::Keep;
use crate::grammar::{Associativity, LexerMode, Pattern, TerminalId};
use crate::lex::{Lattice, Scanner, TokenString};
use crate::source::{Budget, Diagnostic, Problem, Setting, quote};

/// A keyword this many tokens before the error may be its cause.
const KEYWORDS_BACK: usize = 3;
/// Another tokenisation counts if it gets this many tokens past the error, or to the end.
const TOKENS_PAST: usize = 3;
/// Every tokenisation is tried only if the error is this near the start, since a lattice costs
/// about ten times a parse, and it is only for a hint.
const LATTICE_BYTES: usize = 1 << 20;
/// Without precedence a parse may take cubic time. Asking after a cause is worth only this many
/// steps, and a few for each token so that a parse in linear time is never cut short.
const UNRANKED_STEPS: u64 = 1 << 21;
const UNRANKED_STEPS_PER_TOKEN: u64 = 16;
/// A lattice is read in one go, with no look at the steps, so only one of this many tokens is tried.
const UNRANKED_EDGES: usize = 2000;

const SHIFT_ADVICE: &str = "as in yacc, one token has settled a conflict the other way";

impl Session {
    /// Says so if the token would have fitted, or the input been a sentence, but for precedence or
    /// `%prefer shift`.
    pub(super) fn blame_precedence(
        &mut self,
        string: &TokenString,
        fitted: usize,
        budget: Budget,
    ) -> Result<Option<(String, Option<Setting>)>, Problem> {
        let grammar = self.pipeline.grammar.clone();
        let declared = grammar.terminals.iter().filter_map(|terminal| terminal.precedence);
        let ties: Vec<_> = declared.map(|precedence| precedence.associativity).collect();
        let suspects = [
            (SideRoute::Associative, "%nonassoc", ties.contains(&Associativity::NonAssociative)),
            (SideRoute::Unsettled, "`%prefer shift`", grammar.prefers_shift()),
            (SideRoute::Unranked, "precedence", !ties.is_empty()),
        ];
        for (route, cause, _) in suspects.into_iter().filter(|suspect| suspect.2) {
            let (reached, is_sentence) = self.with_recogniser(route, |session, recogniser| {
                recogniser.begin(Keep::Waiting, budget);
                let mut reached = 0;
                // Short batches, since the allowance is looked at only between them.
                for batch in string.classes.chunks(16) {
                    let read = recogniser.feed_classes(batch, &session.cache)?;
                    reached += read;
                    let allowance = UNRANKED_STEPS + UNRANKED_STEPS_PER_TOKEN * reached as u64;
                    if read < batch.len() || recogniser.steps() > allowance {
                        break;
                    }
                }
                let is_whole = reached == string.classes.len() && string.unmatched.is_none();
                Ok((reached, is_whole && recogniser.is_sentence()?))
            })?;
            let (advice, setting) = match route {
                SideRoute::Associative => {
                    ("operators of one %nonassoc line cannot be chained", None)
                }
                SideRoute::Unsettled => (SHIFT_ADVICE, Some(Setting::Preference)),
                _ => ("ignore precedence to see its trees", Some(Setting::Precedence)),
            };
            if is_sentence {
                return Ok(Some((
                    format!("this is a sentence that only {cause} rejects: {advice}"),
                    setting,
                )));
            } else if reached > fitted {
                return Ok(Some((format!("only {cause} rules this token out: {advice}"), setting)));
            }
        }
        Ok(None)
    }

    /// Adds a note if a rejected lattice holds a sentence but for `%prefer shift`.
    pub(super) fn blame_shift(
        &mut self,
        lattice: &Lattice,
        error: &mut Diagnostic,
        budget: Budget,
    ) {
        if !self.pipeline.grammar.prefers_shift() || lattice.edges.len() > UNRANKED_EDGES {
            return;
        }
        let is_sentence = self.with_recogniser(SideRoute::Unsettled, |session, recogniser| {
            let end = lattice.accept;
            let reached = session.feed_lattice(recogniser, lattice, budget)? == end;
            Ok(reached && recogniser.chart.holds(recogniser.route.goal(), 0, end))
        });
        if let Ok(true) = is_sentence {
            let note = "this is a sentence that only `%prefer shift` rejects";
            error.notes.push(format!("{note}: {SHIFT_ADVICE}"));
            error.setting = Some(Setting::Preference);
        }
    }

    /// The ways to allow another tokenisation that gets past the token at `misfit`.
    pub(super) fn suggest_tokens(
        &mut self,
        text: &str,
        string: &TokenString,
        misfit: usize,
        budget: Budget,
    ) -> Result<Vec<String>, Problem> {
        let (mode, mut hints) = (self.pipeline.grammar.lexing.mode, Vec::new());
        let is_fault = string.classes.get(misfit).is_some_and(|&it| self.cache.fault(it).is_some());
        if self.given.is_some() || is_fault {
            return Ok(hints);
        }
        if matches!(mode, LexerMode::Longest | LexerMode::Context)
            && let Some(word) = self.hard_keyword(text, string, misfit, budget)?
        {
            let folded = word.to_ascii_lowercase();
            let caseless = Pattern::Caseless(folded.clone());
            let is_caseless =
                self.pipeline.grammar.terminals.iter().any(|it| it.pattern == caseless);
            let literal = if is_caseless { quote(&folded) + "i" } else { quote(word) };
            let word = quote(word);
            hints.push(format!(
                "{word} was read as a keyword, but would fit as another token: \
                 allow that with `%soft {literal}`"
            ));
        }
        if mode == LexerMode::Longest && self.parses_by_context(text, budget)? {
            let hint = "this parses if only the tokens that can come next compete: \
                        declare `%lexer context`";
            hints.push(hint.into());
        }
        let hint = match mode {
            _ if !hints.is_empty() || !self.pipeline.lexer.is_plain() => return Ok(hints),
            LexerMode::Longest => "shorter tokens would fit here: allow them with `%lexer all`",
            LexerMode::Words => "this would fit if split into tokens: try `%lexer longest`",
            _ => return Ok(hints),
        };
        hints.extend(self.lattice_gets_past(text, string, misfit, budget)?.then(|| hint.into()));
        Ok(hints)
    }

    fn parses_by_context(&mut self, text: &str, budget: Budget) -> Result<bool, Problem> {
        self.with_recogniser(SideRoute::Plain, |session, recogniser| {
            let mut scanner = Scanner::new(&session.pipeline.lexer, text);
            scanner.progress.by_context = true;
            recogniser.begin(Keep::Waiting, budget);
            let classes = &mut Vec::new();
            let destination =
                Destination { recogniser: Some(recogniser), classes, lists: false, spans: None };
            let driven = drive(&mut scanner, &mut session.cache, destination, &budget)?;
            Ok(driven.misfit.is_none() && recogniser.is_sentence()?)
        })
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
            let read_as = &self.cache.classes()[classes[at]];
            let is_literal =
                |&id: &TerminalId| !self.pipeline.grammar.terminals[id].pattern.texts().is_empty();
            if tied.len() <= read_as.len() || !read_as.iter().any(is_literal) {
                continue;
            }
            let fits = self.with_recogniser(SideRoute::Plain, |session, recogniser| {
                recogniser.begin(Keep::Waiting, budget);
                recogniser.feed_classes(&classes[..at], &session.cache)?;
                let rest = &classes[at + 1..classes.len().min(misfit + TOKENS_PAST)];
                Ok(recogniser.feed_any(&tied)?
                    && recogniser.feed_classes(rest, &session.cache)? == rest.len()
                    && (misfit < classes.len() || recogniser.is_sentence()?))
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
        let lattice = self.pipeline.lexer.lattice(&mut self.cache, text, &budget)?;
        self.with_recogniser(SideRoute::Plain, |session, recogniser| {
            let end = lattice.accept;
            let reached = session.feed_lattice(recogniser, &lattice, budget)? == end;
            Ok(reached
                && (far.is_some() || recogniser.chart.holds(recogniser.route.goal(), 0, end)))
        })
    }
}
