//! Finds the strings and comments among a pattern's texts, by walking its automaton.

use std::collections::VecDeque;

use hashbrown::HashSet;

use crate::tools::regex_texts::{Texts, plainest_first};

/// What stands between opener and closer in an example.
pub(super) const BODY: &str = "a b";

/// Openers are short, and so lie among the first states. A pattern has few kinds of them.
const MAX_STATES: usize = 1_000;
const MAX_ENCLOSURES: usize = 8;
const MAX_CLOSER: usize = 32;

/// A form of text that has free prose after an opener, as `/* a b */` and `# a b` do.
#[derive(Clone)]
pub(super) struct Enclosure {
    pub(super) opener: String,
    /// Empty if the text may end anywhere, or ends with its line.
    pub(super) closer: String,
}

impl Enclosure {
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
            Some(inside) => {
                found.extend(closer(texts, inside).map(|closer| Enclosure { opener, closer }))
            }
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
