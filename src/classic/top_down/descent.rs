//! Recursive descent with full backtracking, as Prolog runs a grammar: it tries every leftmost
//! derivation in turn, and remembers nothing.

use super::{Furthest, TopDown};
use crate::classic::run::{Recorder, ScannedText};
use crate::classic::{Entry, Lookahead, Move, Rejected, RunError, Step};
use crate::grammar::{NonterminalId, Symbol};

/// A step that backtracking undoes.
enum Done {
    Matched(Entry),
    /// Expanded a nonterminal by its alternative of this index.
    Expanded(NonterminalId, usize),
}

struct Descent<'a> {
    top_down: &'a TopDown,
    /// What the rest of the input must match, the next thing last.
    goals: Vec<Entry>,
    position: usize,
    history: Vec<Done>,
    /// The alternative to try if the next goal is a nonterminal.
    alternative: usize,
}

pub(in crate::classic) fn descend(
    top_down: &TopDown,
    tokens: &ScannedText,
    recorder: &mut Recorder,
) -> Result<Option<Rejected>, RunError> {
    let goals = vec![Entry::End, top_down.grammar.start.into()];
    let mut parser = Descent { top_down, goals, position: 0, history: Vec::new(), alternative: 0 };
    let mut furthest = Furthest::default();
    loop {
        let goal = parser.goals[parser.goals.len() - 1];
        let mut finds = |wanted| furthest.test(tokens, parser.position, wanted);
        let action = match goal {
            Entry::Symbol(Symbol::Nonterminal(id)) => {
                match top_down.alternatives[id].get(parser.alternative) {
                    Some(&production) => Move::Try(production),
                    None => Move::Reject,
                }
            }
            Entry::Symbol(Symbol::Terminal(id)) if finds(Lookahead::Terminal(id)) => {
                Move::Match(goal)
            }
            Entry::End if finds(Lookahead::End) => Move::Accept,
            _ => Move::Mismatch(goal),
        };
        recorder.bytes = size_of_val(&parser.history[..]);
        recorder.record(Step::new(&parser.goals, tokens.offset(parser.position), action))?;
        match action {
            Move::Accept => return Ok(None),
            Move::Reject => return Ok(Some(furthest.into_rejected(tokens))),
            Move::Try(production) => {
                let production = &top_down.grammar.productions[production];
                parser.goals.pop();
                parser.goals.extend(production.rhs.iter().rev().map(|&it| Entry::Symbol(it)));
                parser.history.push(Done::Expanded(production.lhs, parser.alternative));
                parser.alternative = 0;
            }
            Move::Match(_) => {
                parser.goals.pop();
                parser.history.push(Done::Matched(goal));
                parser.position += 1;
            }
            _ => parser.backtrack(),
        }
    }
}

impl Descent<'_> {
    /// Undoes steps back to a nonterminal with an alternative left, or else to the start symbol.
    fn backtrack(&mut self) {
        while let Some(done) = self.history.pop() {
            match done {
                Done::Matched(goal) => {
                    self.goals.push(goal);
                    self.position -= 1;
                }
                Done::Expanded(nonterminal, tried) => {
                    let alternatives = &self.top_down.alternatives[nonterminal];
                    let rhs = &self.top_down.grammar.productions[alternatives[tried]].rhs;
                    self.goals.truncate(self.goals.len() - rhs.len());
                    self.goals.push(nonterminal.into());
                    self.alternative = tried + 1;
                    if self.alternative < alternatives.len() {
                        return;
                    }
                }
            }
        }
    }
}
