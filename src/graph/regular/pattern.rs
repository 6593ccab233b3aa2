//! Reads a pattern straight into an automaton, by Thompson's construction. The open groups are on a
//! stack of its own, so no nesting can overflow the call stack.

use super::nfa::{Nfa, NfaState};
use crate::grammar::{LexerMode, read_literal};
use crate::graph::terminals::{Glossary, Terminals};
use crate::source::table::trim_start;
use crate::source::{Diagnostic, LimitExceeded, Problem, Span, is_blank};

/// The characters that mean something in a pattern. Others stand for terminals.
const SPECIAL: &str = ".|()[]{}*+?";

impl Nfa {
    /// Reads a regular pattern over the grammar's terminals, such as `'(' . (',' .)* ')'`.
    pub(crate) fn of_pattern(text: &str, glossary: Glossary) -> Result<Nfa, Problem> {
        let mut reader = PatternReader { text, at: 0, glossary, nfa: Nfa::default() };
        let whole = reader.pattern()?;
        reader.nfa.starts.push(whole.entry);
        reader.nfa.accepting.insert(whole.exit);
        Ok(reader.nfa)
    }
}

/// A part of the automaton, made of all the states from `entry` on. No move leads into its entry
/// or out of its exit.
#[derive(Clone, Copy)]
struct Fragment {
    entry: NfaState,
    exit: NfaState,
}

/// A bracket that is still open, or the whole pattern.
struct OpenGroup {
    opening: usize,
    whole: Fragment,
    /// Where the current alternative has got to.
    reached: NfaState,
    has_bar: bool,
}

struct PatternReader<'a> {
    text: &'a str,
    at: usize,
    glossary: Glossary<'a>,
    nfa: Nfa,
}

impl<'a> PatternReader<'a> {
    fn pattern(&mut self) -> Result<Fragment, Problem> {
        let mut group = self.open()?;
        let mut outer = Vec::new();
        while let Some(next) = self.skip_blanks() {
            let operand = match next {
                '(' => {
                    outer.push(std::mem::replace(&mut group, self.open()?));
                    self.at += 1;
                    continue;
                }
                '|' => {
                    self.nfa.add_move(group.reached, None, group.whole.exit);
                    (group.reached, group.has_bar) = (group.whole.entry, true);
                    self.at += 1;
                    continue;
                }
                ')' => {
                    let parent =
                        outer.pop().ok_or_else(|| self.stray(self.at, "closes nothing"))?;
                    self.close(std::mem::replace(&mut group, parent))
                }
                '*' | '+' | '?' | '{' => {
                    return Err(self.stray(self.at, "touches no operand").into());
                }
                ']' | '}' => return Err(self.stray(self.at, "closes nothing").into()),
                _ => self.operand(next)?,
            };
            let operand = self.repetitions(operand)?;
            self.nfa.add_move(group.reached, None, operand.entry);
            group.reached = operand.exit;
        }
        if !outer.is_empty() {
            return Err(self.stray(group.opening, "is never closed").into());
        }
        self.nfa.add_move(group.reached, None, group.whole.exit);
        Ok(group.whole)
    }

    fn open(&mut self) -> Result<OpenGroup, LimitExceeded> {
        let whole = self.fragment()?;
        Ok(OpenGroup { opening: self.at, whole, reached: whole.entry, has_bar: false })
    }

    fn close(&mut self, group: OpenGroup) -> Fragment {
        self.at += 1;
        self.nfa.add_move(group.reached, None, group.whole.exit);
        let is_idle = !group.has_bar && !self.rest().starts_with(['*', '+', '?', '{']);
        if is_idle && self.glossary.literal("(").is_some() {
            let warning = Diagnostic::warning("these brackets only group, and match nothing")
                .at(Span::new(group.opening, self.at));
            self.nfa.warnings.push(warning.hint("to match the terminals, quote them: '(' ')'"));
        }
        group.whole
    }

    fn operand(&mut self, first: char) -> Result<Fragment, Problem> {
        let steps = match first {
            '[' => vec![self.set()?],
            _ => self.terminals(first)?,
        };
        let entry = self.nfa.add_state()?;
        let mut exit = entry;
        for step in steps.into_iter().map(Some).chain([None]) {
            let from = std::mem::replace(&mut exit, self.nfa.add_state()?);
            self.nfa.add_move(from, step, exit);
        }
        Ok(Fragment { entry, exit })
    }

    /// `[a b]` or `[^ a b]`.
    fn set(&mut self) -> Result<Terminals, Problem> {
        let opening = self.at;
        let is_negated = self.rest().starts_with("[^");
        self.at += 1 + usize::from(is_negated);
        let mut members = Terminals::new();
        loop {
            let (next, start) = (self.skip_blanks(), self.at);
            match next.ok_or_else(|| self.stray(opening, "is never closed"))? {
                ']' if members.is_empty() => {
                    return Err(self.stray(opening, "lists nothing").into());
                }
                ']' => break,
                special if SPECIAL.contains(special) => {
                    return Err(self.stray(start, "has no meaning in a set").into());
                }
                first => match &self.terminals(first)?[..] {
                    [only] => members.extend_from_slice(only),
                    _ => {
                        let error = Diagnostic::error("a member of a set must be a single token");
                        return Err(error.at(Span::new(start, self.at)).into());
                    }
                },
            }
        }
        self.at += 1;
        Ok(self
            .glossary
            .all()
            .into_iter()
            .filter(|id| members.contains(id) != is_negated)
            .collect())
    }

    /// Reads `.`, a name, a bare terminal or a quoted text. Gives for each of its tokens the
    /// terminals that it may be. `…` is what a word processor makes of `...`.
    fn terminals(&mut self, first: char) -> Result<Vec<Terminals>, Problem> {
        let start = self.at;
        if let Some(count) = [('.', 1), ('…', 3)].iter().find(|dots| dots.0 == first) {
            self.at += first.len_utf8();
            return Ok(vec![self.glossary.all(); count.1]);
        }
        if let Some(literal) = read_literal(self.text, start) {
            let (text, end) = literal?;
            self.at = end;
            return self.quoted(&text, Span::new(start, end));
        }
        let word = self.word();
        self.at += word.len();
        let terminals = self.glossary.written(word);
        match word {
            _ if !terminals.is_empty() => Ok(vec![terminals]),
            "ε" | "epsilon" | "%empty" => Ok(Vec::new()),
            _ => Err(self.glossary.unknown(word, Span::new(start, self.at)).into()),
        }
    }

    /// The text up to the next blank or special character, if that is a terminal. Otherwise its
    /// first run of letters or of punctuation, so that `id:=id` is three words.
    fn word(&self) -> &'a str {
        let rest = self.rest();
        let end = rest.find(|next| is_blank(next) || SPECIAL.contains(next)).unwrap_or(rest.len());
        let word = &rest[..end];
        if word == "%empty" || !self.glossary.written(word).is_empty() {
            return word;
        }
        let is_letter = |next: char| next.is_alphanumeric() || next == '_';
        let starts_with_letter = word.starts_with(is_letter);
        let ends_run = |&(_, next): &(usize, char)| {
            is_letter(next) != starts_with_letter || "'\"‘“".contains(next)
        };
        &word[..word.char_indices().skip(1).find(ends_run).map_or(end, |(at, _)| at)]
    }

    /// A literal of the grammar, or else any text that its lexer can cut into tokens.
    fn quoted(&mut self, text: &str, span: Span) -> Result<Vec<Terminals>, Problem> {
        // A character may belong to classes as well, which only the lexer knows.
        let by_lexer = self.glossary.grammar.lexing.mode == LexerMode::Chars;
        if let Some(literal) = self.glossary.literal(text).filter(|_| !by_lexer) {
            return Ok(vec![literal.clone()]);
        }
        self.glossary.tokens(text, span)?.ok_or_else(|| self.glossary.unknown(text, span).into())
    }

    /// Applies the operators that touch the operand just read.
    fn repetitions(&mut self, mut operand: Fragment) -> Result<Fragment, Problem> {
        loop {
            let start = self.at;
            let (length, least, most) = match self.rest().chars().next() {
                Some('*') => (1, 0, None),
                Some('+') => (1, 1, None),
                Some('?') => (1, 0, Some(1)),
                Some('{') => self.bounds()?,
                _ => return Ok(operand),
            };
            self.at += length;
            let touches_next =
                self.rest().starts_with(|next| !is_blank(next) && !")|".contains(next));
            if touches_next && self.glossary.literal(&self.text[start..self.at]).is_some() {
                return Err(self.stray(start, "is an operator, but touches both sides").into());
            }
            operand = self.repeat(operand, least, most)?;
        }
    }

    /// The length and the bounds of `{2}`, `{2,}`, `{,5}` or `{2,5}`.
    fn bounds(&self) -> Result<(usize, u32, Option<u32>), Diagnostic> {
        let bad = || self.stray(self.at, "starts no count such as {3}, {3,} or {3,5}");
        let (inside, _) = self.rest()[1..].split_once('}').ok_or_else(bad)?;
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let number = |digits: &str| match digits.trim() {
            "" => Ok(None),
            digits if digits.bytes().all(|digit| digit.is_ascii_digit()) => {
                Ok(Some(digits.parse().unwrap_or(u32::MAX)))
            }
            _ => Err(bad()),
        };
        match (number(least)?, number(most)?) {
            (None, None) => Err(bad()),
            (Some(least), Some(most)) if least > most => {
                let span = Span::new(self.at, self.at + inside.len() + 2);
                Err(Diagnostic::error("the lower bound is above the upper").at(span))
            }
            (least, most) => Ok((inside.len() + 2, least.unwrap_or(0), most)),
        }
    }

    /// Chains copies of the operand, which is the last thing built. With no upper bound, the last
    /// copy loops.
    fn repeat(
        &mut self,
        operand: Fragment,
        least: u32,
        most: Option<u32>,
    ) -> Result<Fragment, LimitExceeded> {
        let Fragment { entry: first, exit } = operand;
        let template = self.nfa.moves.split_off(first as usize);
        let whole = self.fragment()?;
        let mut reached = whole.entry;
        let copies = most.unwrap_or(least.max(1));
        for copy in 0..copies {
            let entry = self.nfa.moves.len() as NfaState;
            let shift = |state: NfaState| state - first + entry;
            for moves in &template {
                let state = self.nfa.add_state()? as usize;
                self.nfa.moves[state].extend(moves.iter().map(|&(set, to)| (set, shift(to))));
            }
            self.nfa.add_move(reached, None, entry);
            if copy >= least {
                self.nfa.add_move(reached, None, whole.exit);
            }
            reached = shift(exit);
            if most.is_none() && copy + 1 == copies {
                self.nfa.add_move(reached, None, entry);
            }
        }
        self.nfa.add_move(reached, None, whole.exit);
        Ok(whole)
    }

    fn fragment(&mut self) -> Result<Fragment, LimitExceeded> {
        Ok(Fragment { entry: self.nfa.add_state()?, exit: self.nfa.add_state()? })
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_blanks(&mut self) -> Option<char> {
        self.at = self.text.len() - trim_start(self.rest()).len();
        self.rest().chars().next()
    }

    /// The error for a special character that is out of place.
    fn stray(&self, at: usize, fault: &str) -> Diagnostic {
        let character = &self.text[at..at + 1];
        let error =
            Diagnostic::error(format!("this `{character}` {fault}")).at(Span::new(at, at + 1));
        match self.glossary.literal(character) {
            Some(_) => error.hint(format!("to match the terminal, quote it: '{character}'")),
            None if character == "?" || character == "*" => {
                error.hint("`.` matches any one terminal, and `.*` any run of them")
            }
            None => error,
        }
    }
}
