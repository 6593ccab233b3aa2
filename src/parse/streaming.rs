//! The usual way through a text: the sweep takes its tokens as they are lexed.

use super::evaluation::{Costs, Evaluation};
use super::session::{Need, OWN, Session, check_length};
use super::tokens::BATCH;
use crate::compile::Strategy;
use crate::engine::sweep::Keep;
use crate::lex::{Lexer, Stop};
use crate::source::{Budget, LimitExceeded, Spans};

const MAX_RESERVED_TOKENS: usize = 1 << 20;

impl Session {
    /// Recognises a text that arrives in pieces, and holds only one piece at a time. `more` appends
    /// the next piece to its argument, and says whether another may follow. Gives `None` if the
    /// settings need the text whole.
    pub fn recognise_pieces<E: From<LimitExceeded>>(
        &mut self,
        mut more: impl FnMut(&mut String) -> Result<bool, E>,
        budget: Budget,
    ) -> Result<Option<bool>, E> {
        self.renew_reader();
        let streams = self.streams();
        let Some(reader) = self.readers[OWN].as_mut().filter(|_| streams) else {
            return Ok(None);
        };
        let (lexer, cache, batch) = (&self.pipeline.lexer, &mut self.cache, &mut self.batch);
        reader.sweep().begin(Keep::Waiting, budget);
        let (mut piece, mut offset, mut goes_on) = (String::new(), 0, true);
        while goes_on {
            // Anchors look one character back.
            let done = piece.floor_char_boundary(usize::saturating_sub(offset, 1));
            piece.drain(..done);
            offset -= done;
            // An unfinished token is lexed again, so let the piece at least double.
            let enough = 2 * piece.len() + 1;
            while goes_on && piece.len() < enough {
                goes_on = more(&mut piece)?;
            }
            check_length(&piece).and(budget.check(piece.len()))?;
            let scan = if goes_on { Lexer::scan_chunk } else { Lexer::scan };
            loop {
                batch.clear();
                let stop = scan(lexer, cache, &piece, &mut offset, batch, None, BATCH);
                if stop == Stop::NoMatch || reader.read(batch, cache)? < batch.len() {
                    return Ok(Some(false));
                }
                if stop == Stop::End {
                    break;
                }
            }
        }
        Ok(Some(reader.is_sentence()?))
    }

    /// Whether tokens can go to the engine as they are lexed.
    pub(super) fn streams(&self) -> bool {
        self.readers[OWN].is_some()
            && self.pipeline.settings.strategy == Strategy::Magic
            && !self.pipeline.reads_lattice()
    }

    /// [`Session::evaluate`], for a session that [streams](Session::streams).
    pub(super) fn sweep_text(
        &mut self,
        text: &str,
        need: Need,
        budget: Budget,
    ) -> Result<Evaluation<'_>, LimitExceeded> {
        let reader = self.readers[OWN].as_mut().expect("the session streams");
        let (lexer, cache, batch) = (&self.pipeline.lexer, &mut self.cache, &mut self.batch);
        let keeps = need == Need::Facts;
        reader.sweep().begin(if keeps { Keep::Facts } else { Keep::Waiting }, budget);
        // Room that stays unused costs nothing, and growing into it copies nothing.
        let likely_tokens = if keeps { (text.len() / 3).min(MAX_RESERVED_TOKENS) } else { 0 };
        reader.sweep().reserve(likely_tokens);
        let (mut spans, mut lexed_spans) = (Spans::with_capacity(likely_tokens), Vec::new());
        let (mut offset, mut costs) = (0, Costs::default());
        let mut started = budget.now();
        let misfit = loop {
            batch.clear();
            lexed_spans.clear();
            let stop = lexer.scan(
                cache,
                text,
                &mut offset,
                batch,
                keeps.then_some(&mut lexed_spans),
                BATCH,
            );
            spans.extend(&lexed_spans);
            costs.tokens += batch.len();
            let lexed = budget.now();
            costs.lexing += lexed - started;
            let fitted = reader.read(batch, cache)?;
            started = budget.now();
            costs.evaluation += started - lexed;
            match (batch.get(fitted), stop) {
                (Some(&class), _) => break Some(reader.class(class, cache)),
                (None, Stop::NoMatch) => break Some(reader.token(&[])),
                (None, Stop::End) => break None,
                (None, Stop::Full) => budget.check(spans.bytes())?,
            }
        };
        let route = &*self.pipeline.route;
        let end = misfit.unwrap_or(reader.end);
        let reached = reader.sweep().finish(route.goal(), end)?;
        costs.evaluation += budget.since(started);
        if keeps && costs.tokens > MAX_RESERVED_TOKENS / 4 {
            // The tree comes next, and with it the peak of memory.
            spans.shrink_to_fit();
            reader.sweep().shrink_to_fit();
        }
        let accepted = reached && misfit.is_none();
        Ok(Evaluation::of_string(route, cache, reader, spans, accepted, costs, budget))
    }
}
