//! Writing a sentence down where one separator does not suit all its gaps: under `context`, with
//! modes, or with lines.
//!
//! A first draft follows the lexer's modes, and has a blank in each gap. It is lexed, and whatever
//! is next to the first token that comes out wrong is varied, until the lexer gets further:
//!
//! ```text
//! x + " a "      TEXT starts too early, so close the gap before it
//! x + "a "       it ends too late, so close the gap after it
//! x + "a"
//! ```

use std::ops::Range;

use fastrand::Rng;

use super::Wording;
use crate::grammar::{Fate, Grammar, ModeId, Pattern, TerminalId};
use crate::tools::modes::ModeStack;
use crate::tools::reader::Reader;

const INDENTATION: &str = "    ";

/// The most tokens that are lexed in mending one draft. A long sentence still gets a few tries.
const MAX_TOKENS_LEXED: usize = 200_000;
const MIN_TRIES: usize = 100;

/// A sentence's text.
pub(in crate::tools) struct Written {
    pub(in crate::tools) text: String,
    /// The bytes of each token. They are empty for one that the lexer supplies.
    pub(in crate::tools) spans: Vec<Range<usize>>,
}

/// Why a sentence has no text.
#[derive(Clone, Debug)]
pub(in crate::tools) struct Misfit {
    /// The token that the lexer does not give.
    pub(in crate::tools) terminal: TerminalId,
    /// The text up to and with that token, as well as it could be written.
    pub(in crate::tools) text: String,
    /// The mode that the lexer is in there, if that lacks the token.
    pub(in crate::tools) lacking: Option<ModeId>,
}

/// How freely to write.
pub(super) enum Style<'a> {
    Plain,
    Varied { random: &'a mut Rng, one_line: bool },
}

/// The ways to write one token of a sentence.
struct Slot {
    terminal: TerminalId,
    /// The mode of the gap before it.
    mode: ModeId,
    /// Skipped tokens that lead to the token's mode.
    lead: String,
    /// The best first. `None` leaves it to the lexer to supply the token.
    texts: Vec<Option<String>>,
    /// Whether no mode within reach has the token.
    is_lacking: bool,
}

/// Which of its gaps and texts a slot has.
#[derive(Clone, Copy, Default)]
struct Choice {
    gap: usize,
    text: usize,
}

/// A change to the choice of the slot at an index.
#[derive(Clone, Copy)]
enum Change {
    Gap(usize, usize),
    Text(usize, usize),
}

impl Wording {
    /// Writes the sentence, with these words where they fit.
    pub(super) fn lay_out(
        &mut self,
        words: &[String],
        sentence: &[TerminalId],
        mut style: Style,
    ) -> Option<Written> {
        let slots = self.slots(words, sentence, &mut style);
        let lacking = slots.last().filter(|slot| slot.is_lacking).map(|slot| slot.mode);
        let mut draft = Draft::new(&self.grammar, &self.gaps, slots);
        let mended = match lacking {
            None => draft.mend(self.reader.as_mut()?),
            Some(_) => Err(draft.slots.len() - 1),
        };
        let Written { mut text, spans } = draft.write();
        let Err(index) = mended else { return Some(Written { text, spans }) };
        text.truncate(spans.get(index)?.end);
        self.misfit = Some(Misfit { terminal: sentence[index], text, lacking });
        None
    }

    /// The index of the first token that the lexer is not in a mode for, and the mode that it is in.
    pub(in crate::tools) fn first_lacking(
        &mut self,
        sentence: &[TerminalId],
    ) -> Option<(usize, ModeId)> {
        let slots = self.plain_slots(sentence);
        slots.last().filter(|slot| slot.is_lacking).map(|slot| (slots.len() - 1, slot.mode))
    }

    /// A text for the start of a sentence. It has not been through the lexer.
    pub(in crate::tools) fn draft(&mut self, start: &[TerminalId]) -> String {
        let slots = self.plain_slots(start);
        Draft::new(&self.grammar, &self.gaps, slots).write().text
    }

    fn plain_slots(&mut self, sentence: &[TerminalId]) -> Vec<Slot> {
        let words = sentence.iter().map(|&it| self.example(it).unwrap_or_default().to_string());
        self.slots(&Vec::from_iter(words), sentence, &mut Style::Plain)
    }

    /// They end with the first that is lacking.
    fn slots(&mut self, words: &[String], sentence: &[TerminalId], style: &mut Style) -> Vec<Slot> {
        let (mut stack, mut slots) = (ModeStack::new(), Vec::<Slot>::new());
        for (word, &terminal) in words.iter().zip(sentence) {
            if slots.last().is_none_or(|slot| !slot.is_lacking) {
                slots.push(self.slot(word, terminal, &mut stack, style));
            }
        }
        slots
    }

    /// Takes the stack past the terminal.
    fn slot(
        &mut self,
        word: &str,
        terminal: TerminalId,
        stack: &mut ModeStack,
        style: &mut Style,
    ) -> Slot {
        let (grammar, sources) = (self.grammar.clone(), self.sources[terminal].clone());
        let mut slot = Slot {
            terminal,
            mode: stack.top(),
            lead: String::new(),
            texts: Vec::new(),
            is_lacking: false,
        };
        if let Some(route) = stack.route(&grammar, &self.silent, &sources) {
            // The pieces that are joined to the token: those that it needs, and those with extras.
            let (mut needed, mut varied) = (String::new(), String::new());
            for piece in route {
                let text = self.terminals[piece].known.first().cloned().unwrap_or_default();
                if grammar.terminals[piece].rule.fate == Fate::Joined {
                    varied += &(self.extra_pieces(stack.top(), style) + &text);
                    needed += &text;
                } else {
                    slot.lead += &(std::mem::take(&mut needed) + &text);
                    varied.clear();
                }
                stack.follow(&grammar, piece);
            }
            let mode = stack.top();
            varied += &self.extra_pieces(mode, style);
            let is_here = |&id: &TerminalId| grammar.terminals[id].rule.steps_in(mode).is_some();
            let here = Vec::from_iter(sources.iter().copied().filter(is_here));
            let owner = match sources[..] {
                [only] => Some(only),
                _ => self.matchers(word, mode, false).into_iter().find(|it| here.contains(it)),
            };
            let source = owner.unwrap_or(here[0]);
            let given = owner.map(|_| [varied + word, needed.clone() + word]).into_iter().flatten();
            let known = self.terminals[source].known.iter().map(|text| needed.clone() + text);
            slot.texts.extend(given.chain(known).map(Some));
            slot.texts.dedup();
            stack.follow(&grammar, source);
        }
        let is_newline = grammar.lexing.lines.as_ref().is_some_and(|it| it.newline == terminal);
        if is_newline && matches!(style, Style::Varied { one_line: false, .. }) {
            slot.texts.insert(0, None);
        } else if is_newline || is_empty_token(&grammar, terminal) {
            slot.texts.push(None);
        } else if slot.texts.is_empty() {
            slot.texts.push(Some(word.into()));
            slot.is_lacking = !self.terminals[terminal].known.is_empty() || !sources.is_empty();
        }
        slot
    }

    /// A few of the mode's joined tokens that leave the mode as it is, such as a string's characters.
    fn extra_pieces(&mut self, mode: ModeId, style: &mut Style) -> String {
        let Style::Varied { random, .. } = style else { return String::new() };
        let is_extra = |&id: &TerminalId| {
            let rule = &self.grammar.terminals[id].rule;
            rule.fate == Fate::Joined && rule.steps_in(mode).is_some_and(<[_]>::is_empty)
        };
        let extras = Vec::from_iter(self.silent.iter().copied().filter(is_extra));
        let mut text = String::new();
        while let Some(&piece) = random.choice(&extras).filter(|_| random.bool()) {
            text.extend(self.random_text(piece, random));
        }
        text
    }
}

/// Whether the terminal is `INDENT`, `DEDENT` or the one for the end of the input.
pub(super) fn is_empty_token(grammar: &Grammar, terminal: TerminalId) -> bool {
    let blocks = grammar.lexing.lines.iter().flat_map(|lines| lines.indent).flatten();
    grammar.terminals[terminal].pattern == Pattern::Supplied
        && blocks.chain(grammar.lexing.at_end).any(|it| it == terminal)
}

struct Draft<'a> {
    grammar: &'a Grammar,
    gaps: &'a super::Gaps,
    slots: Vec<Slot>,
    choices: Vec<Choice>,
}

impl<'a> Draft<'a> {
    fn new(grammar: &'a Grammar, gaps: &'a super::Gaps, slots: Vec<Slot>) -> Self {
        Self { grammar, gaps, choices: vec![Choice::default(); slots.len()], slots }
    }

    /// Varies the choices until the text lexes back, or else gives the first slot that does not.
    fn mend(&mut self, reader: &mut Reader) -> Result<(), usize> {
        let count = self.slots.len();
        let mut tries = 0..(MAX_TOKENS_LEXED / count.max(1)).max(MIN_TRIES);
        let mut best = self.score(reader);
        'mended: while best <= 2 * count {
            let at = (best / 2).min(count.saturating_sub(1));
            for (change, _) in self.changes_around(at).into_iter().zip(&mut tries) {
                let before = self.choices.clone();
                self.apply(change);
                let score = self.score(reader);
                if score > best {
                    best = score;
                    continue 'mended;
                }
                self.choices = before;
            }
            return Err(at);
        }
        Ok(())
    }

    fn changes_around(&self, at: usize) -> Vec<Change> {
        let mut changes = Vec::new();
        for (index, slot) in self.slots.iter().enumerate().skip(at).take(2) {
            let Choice { gap, text } = self.choices[index];
            let gaps = (0..self.gaps[slot.mode].len()).filter(|&it| it != gap && index > 0);
            changes.extend(gaps.map(|gap| Change::Gap(index, gap)));
            let texts = (0..slot.texts.len()).filter(|&it| it != text);
            changes.extend(texts.map(|text| Change::Text(index, text)));
        }
        // Closing a gap is the least intrusive, and a comment or a line end in one the most.
        changes.sort_by_key(|change| match *change {
            Change::Gap(index, gap) if self.gaps[self.slots[index].mode][gap].is_empty() => 0,
            Change::Text(..) => 1,
            Change::Gap(..) => 2,
        });
        changes
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Text(index, text) => self.choices[index].text = text,
            // Later gaps between the same terminals most likely need the same.
            Change::Gap(index, gap) => {
                let slots = &self.slots;
                let kind = |at: usize| (slots[at - 1].terminal, slots[at].terminal, slots[at].mode);
                let alike = (index..slots.len()).filter(|&at| kind(at) == kind(index));
                alike.for_each(|at| self.choices[at].gap = gap);
            }
        }
    }

    /// Two points for each token that lexes back, up to the first that does not. One more if that
    /// starts in its place, or if all is well.
    fn score(&self, reader: &mut Reader) -> usize {
        let Written { text, spans } = self.write();
        let Some(lexed) = reader.lex(&text) else { return 0 };
        for (index, (slot, span)) in self.slots.iter().zip(&spans).enumerate() {
            let Some((found, terminals)) = lexed.tokens.get(index) else { return 2 * index };
            if !(terminals.contains(&slot.terminal) && (span.is_empty() || found == span)) {
                return 2 * index + usize::from(found.start == span.start);
            }
        }
        2 * spans.len() + usize::from(lexed.tokens.len() == spans.len() && lexed.stray.is_none())
    }

    fn write(&self) -> Written {
        let lines = self.grammar.lexing.lines.as_ref();
        let [indent, dedent] = lines.and_then(|it| it.indent).map_or([None; 2], |it| it.map(Some));
        let (mut text, mut spans) = (String::new(), Vec::new());
        let (mut depth, mut starts_line, mut needs_line) = (0_usize, true, false);
        for (slot, choice) in self.slots.iter().zip(&self.choices) {
            let Some(word) = &slot.texts[choice.text] else {
                spans.push(text.len()..text.len());
                let terminal = Some(slot.terminal);
                if terminal == lines.map(|it| it.newline) {
                    text.push('\n');
                    starts_line = true;
                } else if terminal == indent || terminal == dedent {
                    depth = if terminal == indent { depth + 1 } else { depth.saturating_sub(1) };
                    needs_line = true;
                }
                continue;
            };
            if needs_line && !starts_line {
                text.push('\n');
            }
            match starts_line || needs_line {
                true => text += &INDENTATION.repeat(depth),
                false => text += &self.gaps[slot.mode][choice.gap],
            }
            (starts_line, needs_line) = (false, false);
            text += &slot.lead;
            spans.push(text.len()..text.len() + word.len());
            text += word;
        }
        Written { text, spans }
    }
}
