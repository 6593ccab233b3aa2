//! Finds the strings and comments among a pattern's texts, by walking its automaton.

use std::collections::VecDeque;

use hashbrown::HashSet;
use regex_syntax::hir::{Class, ClassUnicode, Hir};

use super::escaped;
use crate::lex::pattern::contains;
use crate::tools::regex_texts::{Texts, plainest_first};

/// What stands between opener and closer in an example.
pub(super) const BODY: &str = "a b";

/// Openers are short, and so lie among the first states. A pattern has few kinds of them.
const MAX_STATES: usize = 1_000;
const MAX_ENCLOSURES: usize = 8;
const MAX_CLOSER: usize = 32;
const MAX_VARIANTS: usize = 64;

/// A form of text that has free prose after an opener, as `/* a b */` and `# a b` do.
#[derive(Clone)]
pub(super) struct Enclosure {
    pub(super) opener: String,
    /// Empty if the text may end anywhere, or ends with its line.
    pub(super) closer: String,
    /// A regex for the opener and its kin: `--\[=*\[` for Lua's `--[[`.
    pub(super) openers: String,
    /// Candidates for texts that start with those kin, such as `--[=[a b]=]`.
    pub(super) variants: Vec<String>,
}

impl Enclosure {
    /// Finds the openers that differ from this one by one character, or by one more.
    fn new(texts: &Texts, opener: String, closer: String) -> Self {
        let mut enclosure =
            Self { opener: opener.clone(), closer, openers: String::new(), variants: Vec::new() };
        if opener.len() > MAX_CLOSER {
            return Self { openers: escaped(&opener), ..enclosure };
        }
        let opens = |text: &str| texts.after(0, &[text, BODY].concat()).is_some();
        for (at, own) in opener.char_indices() {
            let (before, rest) = opener.split_at(at);
            let state = texts.after(0, before).expect("the opener was read off the automaton");
            let mut step = escaped(&own.to_string());
            for (class, _) in &texts.dfa.states[state].steps {
                let Some(other) = plainest_first(class).find(|&it| it != own) else { continue };
                let longer = format!("{before}{other}{rest}");
                if contains(class, own) {
                    step = class_regex(class);
                    enclosure.vary(&format!("{before}{other}{}", &rest[own.len_utf8()..]), other);
                } else if opens(&longer) && !opens(&format!("{before}{other}")) {
                    let repeats = opens(&format!("{before}{other}{other}{rest}"));
                    enclosure.openers += &(class_regex(class) + if repeats { "*" } else { "?" });
                    enclosure.vary(&longer, other);
                }
            }
            enclosure.openers += &step;
        }
        enclosure
    }

    /// A back-reference may want the opener's new character in the closer too, at any place.
    fn vary(&mut self, opener: &str, new: char) {
        let closer = &self.closer;
        let changed = closer.char_indices().flat_map(|(at, old)| {
            [at, at + old.len_utf8()].map(|end| format!("{}{new}{}", &closer[..at], &closer[end..]))
        });
        let closers = [closer.clone(), format!("{closer}{new}")].into_iter().chain(changed);
        self.variants.extend(closers.map(|closer| [opener, BODY, &closer].concat()));
        self.variants.truncate(MAX_VARIANTS);
    }

    pub(super) fn text(&self) -> String {
        [&self.opener, BODY, &self.closer].concat()
    }
}

/// Candidates, with the shortest opener first.
pub(super) fn enclosures(texts: &Texts) -> Vec<Enclosure> {
    let (mut pending, mut seen) = (VecDeque::from([(0, String::new())]), HashSet::<_>::from([0]));
    let mut found = Vec::new();
    while let Some((state, opener)) = pending.pop_front().filter(|_| found.len() < MAX_ENCLOSURES) {
        match texts.after(state, BODY).filter(|_| texts.after(state, "so on and on").is_some()) {
            // With no opener it is a catch-all.
            Some(_)
                if opener.is_empty()
                    || opener.len() == 1 && opener.contains(char::is_alphanumeric) => {}
            Some(inside) => found
                .extend(closer(texts, inside).map(|closer| Enclosure::new(texts, opener, closer))),
            None => {
                for (class, next) in &texts.dfa.states[state].steps {
                    if seen.len() < MAX_STATES && seen.insert(*next) {
                        let longer = opener.chars().chain(plainest_first(class).next());
                        pending.push_back((*next, longer.collect()));
                    }
                }
            }
        }
    }
    found
}

/// A shortest way from the state to the end of a text.
fn closer(texts: &Texts, mut state: usize) -> Option<String> {
    let mut closer = String::new();
    while !texts.dfa.states[state].accepts {
        let (class, next) =
            texts.dfa.states[state].steps.iter().min_by_key(|it| texts.distance[it.1])?;
        closer.push(plainest_first(class).next().filter(|_| closer.len() < MAX_CLOSER)?);
        state = *next;
    }
    Some(if closer.trim().is_empty() { String::new() } else { closer })
}

/// A class as large as `\w` would fill the screen, so it is widened.
fn class_regex(class: &ClassUnicode) -> String {
    const MAX_RANGES: usize = 8;
    match class.ranges() {
        [only] if only.len() == 1 => escaped(&only.start().to_string()),
        ranges if ranges.len() > MAX_RANGES => r"\S".into(),
        _ => Hir::class(Class::Unicode(class.clone())).to_string(),
    }
}
