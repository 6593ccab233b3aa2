//! Makes a token rule such as `'/*' … '*/'` stop at its first closer.
//!
//! By the longest match, `'/*' /./* '*/'` would run on to the last `*/` of the text.

use regex_syntax::hir::{Class, Hir, HirKind};

use super::joined::Branch;
use crate::grammar::regex::{self, Mark};
use crate::grammar::{Pattern, Shape};

/// Makes all repetitions of a sequence lazy, if one of them can match its closer.
pub(super) fn stop_at_closer(sequence: &mut Branch, closer: &Pattern) {
    let (Ok(hir), [text]) = (regex::parse(&sequence.regex), closer.texts()) else { return };
    // In `'a' /[a-z]*/ 's'`, the `s` is the end of a word and closes nothing.
    if text.parse::<char>().is_ok_and(char::is_alphanumeric) {
        return;
    }
    let characters = text.chars().take(u64::BITS as usize - 1).collect();
    let mut search = Search { text, characters, overruns: false, longer: Vec::new() };
    search.spans(&hir, false);
    if !search.overruns {
        return;
    }
    // In `"'" ("''" | /./)* "'"`, a doubled quote does not close.
    let written = |pattern: &Pattern| Branch::all_of(pattern).remove(0).regex;
    let before_closer = sequence.regex.len() - written(closer).len();
    for longer in search.longer {
        let guard = format!("(?!{})", written(&Pattern::Literal(longer)));
        sequence.regex.insert_str(before_closer, &guard);
    }
    sequence.regex = regex::made_lazy(&sequence.regex);
}

/// For a recursive token: `/[^x]+/` as `/[^x]/+`, if it could run into one of the delimiters, which
/// are given by their first characters.
pub(super) fn by_characters(piece: &Pattern, delimiters: &[char]) -> Option<Shape> {
    let Pattern::Regex(run) = piece else { return None };
    let one = run.strip_suffix(['*', '+'])?;
    let hir = regex::parse(one).ok()?;
    let HirKind::Class(class) = hir.kind() else { return None };
    let repeated = if run.ends_with('*') { Shape::Star } else { Shape::Plus };
    let is_run = matches!(regex::parse(run).ok()?.kind(), HirKind::Repetition(_));
    (is_run && delimiters.iter().any(|&it| has(class, it)))
        .then(|| repeated(Shape::Piece(Pattern::Regex(one.into())).into()))
}

fn has(class: &Class, it: char) -> bool {
    match class {
        Class::Unicode(class) => {
            class.iter().any(|range| (range.start()..=range.end()).contains(&it))
        }
        Class::Bytes(class) => {
            class.iter().any(|range| (range.start().into()..=range.end().into()).contains(&it))
        }
    }
}

/// For each place in the closer, a bit for each place at which a match from there can end.
type Spans = Vec<u64>;

struct Search<'a> {
    text: &'a str,
    characters: Vec<char>,
    /// Whether a greedy repetition can match the closer.
    overruns: bool,
    /// The repeated literals that begin with the closer, and go on.
    longer: Vec<String>,
}

impl Search<'_> {
    fn spans(&mut self, hir: &Hir, is_repeated: bool) -> Spans {
        let length = self.characters.len();
        let empty = self.each(|at| 1 << at);
        match (Mark::of(hir), hir.kind()) {
            (Some((Mark::Ahead { negated }, sub)), _) => {
                let (characters, longer) = (self.characters.clone(), Vec::new());
                let ahead = Search { characters, longer, ..*self }.spans(sub, false);
                self.each(|at| u64::from(at < length && (ahead[at] == 0) == negated) << at)
            }
            // These depend on the text around, as an escape does.
            (Some((Mark::Behind { .. } | Mark::Reference(_), _)), _) | (_, HirKind::Look(_)) => {
                self.each(|_| 0)
            }
            (_, HirKind::Class(class)) => {
                self.each(|at| u64::from(at < length && has(class, self.characters[at])) << at << 1)
            }
            (_, HirKind::Literal(literal)) => {
                let text = String::from_utf8_lossy(&literal.0).into_owned();
                let wanted = Vec::from_iter(text.chars());
                let is_longer = text.starts_with(self.text) && text != self.text;
                if is_repeated && is_longer && !self.longer.contains(&text) {
                    self.longer.push(text);
                }
                let fits = |at: usize| self.characters[at..].starts_with(&wanted);
                self.each(|at| if fits(at) { 1 << (at + wanted.len()) } else { 0 })
            }
            (_, HirKind::Repetition(it)) => {
                let most = it.max.unwrap_or(u32::MAX);
                let once = self.spans(&it.sub, is_repeated || most > 1);
                let at_most_once = either(&empty, &once);
                // More rounds than the closer has places change nothing.
                let rounds = |count: u32| 0..count.min(length as u32 + 1);
                let all = rounds(it.min).fold(empty, |all, _| then(&all, &once));
                let all = rounds(most - it.min).fold(all, |all, _| then(&all, &at_most_once));
                let goes_on = it.greedy && most > it.min.max(1);
                self.overruns |= goes_on && all[0] >> length != 0;
                all
            }
            (_, HirKind::Alternation(subs)) => subs
                .iter()
                .fold(self.each(|_| 0), |all, sub| either(&all, &self.spans(sub, is_repeated))),
            (_, other) => {
                other.subs().iter().fold(empty, |all, it| then(&all, &self.spans(it, is_repeated)))
            }
        }
    }

    fn each(&self, ends: impl Fn(usize) -> u64) -> Spans {
        (0..=self.characters.len()).map(ends).collect()
    }
}

fn either(first: &Spans, second: &Spans) -> Spans {
    first.iter().zip(second).map(|(first, second)| first | second).collect()
}

fn then(first: &Spans, second: &Spans) -> Spans {
    let after = |ends: &u64| {
        let reached = second.iter().enumerate().filter(|(at, _)| ends >> at & 1 == 1);
        reached.fold(0, |all, (_, ends)| all | ends)
    };
    first.iter().map(after).collect()
}
