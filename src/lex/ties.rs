//! Who wins when several terminals match at one place.

use index_vec::IndexVec;
use indexmap::IndexSet;
use smallvec::SmallVec;

use crate::grammar::{Fate, Grammar, LexerMode, ModeId, Terminal, TerminalId};

/// The few terminals that match one piece of text.
pub(super) type Tied = SmallVec<[TerminalId; 4]>;

/// The rules for ties in one mode.
#[derive(Clone, Debug)]
pub(super) struct Ties {
    entries: IndexVec<TerminalId, Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    standing: Standing,
    /// Equal for terminals that do the same to the lexer, and so can share a token.
    conduct: u32,
    is_literal: bool,
    reserves: bool,
    reported_as: Option<TerminalId>,
}

impl Entry {
    fn is_keyword(self) -> bool {
        self.is_literal && self.standing != Standing::Soft
    }
}

/// The least wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Literal,
    Ranked(u32),
    Regex,
    /// A soft literal loses to a plain one, and goes along with anything else that wins.
    Soft,
    Skipped,
}

impl Ties {
    pub(super) fn new(grammar: &Grammar, mode: ModeId) -> Self {
        let is_chars = grammar.lexing.mode == LexerMode::Chars;
        let (has_state, joins) = (grammar.lexes_with_state(), grammar.joins_tokens());
        let mut conducts = IndexSet::new();
        let entry = |(id, terminal): (TerminalId, &Terminal)| {
            let (rule, is_literal) = (&terminal.rule, !terminal.pattern.texts().is_empty());
            let steps = rule.steps_in(mode).unwrap_or_default();
            let standing = match rule.rank {
                _ if is_chars => Standing::Regex,
                _ if terminal.soft => Standing::Soft,
                Some(rank) => Standing::Ranked(rank),
                None if rule.fate == Fate::Skipped => Standing::Skipped,
                None if is_literal => Standing::Literal,
                None => Standing::Regex,
            };
            let reported_as = match rule.fate {
                Fate::Skipped if steps.is_empty() && !joins => None,
                // The stepper has to know which terminal matched, and renames it itself.
                Fate::Renamed(other) if !has_state => Some(other),
                _ => Some(id),
            };
            let kind = if let Fate::Renamed(_) = rule.fate { Fate::Token } else { rule.fate };
            let conduct = conducts.insert_full((kind, steps.to_vec())).0 as u32;
            Entry { standing, conduct, is_literal, reserves: rule.reserves, reported_as }
        };
        Self { entries: grammar.terminals.iter_enumerated().map(entry).collect() }
    }

    pub(super) fn terminal_count(&self) -> usize {
        self.entries.len()
    }

    /// The terminal that a scan reports for a match of this one; `None` if the scan skips it. In a
    /// grammar with modes, joins or lines, renaming and joining are left to the stepper.
    pub(super) fn reported_as(&self, terminal: TerminalId) -> Option<TerminalId> {
        self.entries[terminal].reported_as
    }

    /// Keeps the winners. So `let` is a keyword and no name, unless it is declared soft.
    pub(super) fn keep_best(&self, tied: &mut Tied) {
        if tied.iter().any(|&it| self.entries[it].is_keyword()) {
            tied.retain(|&mut it| !self.entries[it].reserves);
        }
        let standing = |terminal: TerminalId| self.entries[terminal].standing;
        let Some(first) = tied.iter().copied().min_by_key(|&it| (standing(it), it)) else { return };
        let (best, conduct) = (standing(first), self.entries[first].conduct);
        let stays = |it| it == best || it == Standing::Soft && best != Standing::Literal;
        tied.retain(|&mut it| stays(standing(it)) && self.entries[it].conduct == conduct);
    }

    /// Applies `%order` alone to matches from one place, as mode `all` does.
    pub(super) fn drop_outranked(&self, matches: &mut Matches) {
        let ranked = |&(terminal, end): &(TerminalId, usize)| match self.entries[terminal].standing
        {
            Standing::Ranked(rank) => Some((end, rank)),
            _ => None,
        };
        let ranks: SmallVec<[_; 4]> = matches.iter().filter_map(ranked).collect();
        let is_beaten = |(end, rank)| ranks.iter().any(|other| other.0 == end && other.1 < rank);
        matches.retain(|found| !ranked(found).is_some_and(is_beaten));
    }

    /// Applies `%reserve` to matches from one place, each a terminal and its end. The longest match
    /// needs none of this: a keyword beats a name there, and a longer name beats a keyword.
    pub(super) fn reserve(&self, matches: &mut Matches) {
        let names = matches.iter().filter(|it| self.entries[it.0].reserves);
        let Some(longest) = names.map(|it| it.1).max() else { return };
        let keywords = matches.iter().filter(|it| self.entries[it.0].is_keyword());
        let keyword_ends: SmallVec<[usize; 4]> = keywords.map(|it| it.1).collect();
        matches.retain(|&mut (terminal, end)| match self.entries[terminal] {
            Entry { is_literal: true, .. } => end >= longest,
            Entry { reserves, .. } => !(reserves && keyword_ends.contains(&end)),
        });
    }
}

/// Terminals that match at one place, each with the end of its longest match.
pub(super) type Matches = SmallVec<[(TerminalId, usize); 8]>;
