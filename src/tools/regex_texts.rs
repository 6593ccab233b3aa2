//! The texts that a regex matches: shortest first, or at random.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use fastrand::Rng;
use hashbrown::HashSet;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::grammar::Pattern;
use crate::lex::char_dfa::CharDfa;
use crate::lex::pattern::{self, contains};
use crate::lex::stand_in::StandIn;
use crate::source::{Allowance, LimitExceeded, Problem, Span};

/// The characters that examples are made of, the plainest first.
const PLAIN: &str = "abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ_-+*/=<>.,:;!?()[]{}@#$%^&|~`'\"\\ ";

/// The texts of one pattern, but for the empty one. Anchors count as always true.
pub(super) struct Texts {
    pub(super) dfa: CharDfa,
    /// For each state, the fewest characters that lead to acceptance.
    pub(super) distance: Vec<usize>,
    /// If not, the pattern has look-around, back-references or recursion, and these texts are only
    /// candidates for the lexer to judge.
    pub(super) is_exact: bool,
}

impl Texts {
    pub(super) fn new(pattern: &Pattern, span: Span) -> Result<Self, Problem> {
        let hir = pattern::map_leaves(&pattern::parse(pattern, span)?, &|leaf| match leaf.kind() {
            HirKind::Look(_) => Hir::empty(),
            _ => leaf.clone(),
        });
        let StandIn { dfa, is_exact } = match StandIn::new(pattern, span)? {
            Some(stand_in) => stand_in,
            None => StandIn { dfa: CharDfa::new(&hir)?, is_exact: true },
        };
        // Only the start of a pattern that matches nothing has no distance.
        let distance = dfa.distances().into_iter().map(|it| it.unwrap_or(0)).collect();
        Ok(Self { distance, dfa, is_exact })
    }

    /// Whether the pattern matches the empty text too.
    pub(super) fn matches_empty(&self) -> bool {
        self.is_exact && self.dfa.states[0].accepts
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        self.is_exact && self.after(0, text).is_some_and(|state| self.dfa.states[state].accepts)
    }

    /// The state that a text leads to from another.
    pub(super) fn after(&self, state: usize, text: &str) -> Option<usize> {
        text.chars().try_fold(state, |state, character| {
            let mut steps = self.dfa.states[state].steps.iter();
            steps.find(|(class, _)| contains(class, character)).map(|(_, to)| *to)
        })
    }

    /// Texts without the `banned` characters, shortest first, until `effort` prefixes have been tried.
    pub(super) fn shortest_first(
        &self,
        banned: fn(char) -> bool,
        effort: usize,
    ) -> ShortestFirst<'_> {
        // A search for what is not there, such as `/#.*\n/` without a line end, would use up its effort.
        let pending = BinaryHeap::from_iter(self.has_text_without(banned).then(Beginning::default));
        ShortestFirst { texts: self, banned, pending, effort, pushed: 0 }
    }

    fn has_text_without(&self, banned: fn(char) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![0], HashSet::new());
        while let Some(state) = pending.pop() {
            for (class, to) in &self.dfa.states[state].steps {
                let mut characters = class.iter().flat_map(|range| range.start()..=range.end());
                if characters.any(|it| !banned(it)) && seen.insert(*to) {
                    pending.push(*to);
                }
            }
        }
        seen.iter().any(|&state| self.dfa.states[state].accepts)
    }

    /// A text of a few characters more than the shortest, mostly; none if it turned out empty.
    pub(super) fn random(&self, random: &mut Rng) -> Option<String> {
        // Three more characters on average.
        let detours =
            std::iter::repeat_with(|| random.u8(..4)).take_while(|&roll| roll > 0).count();
        let length = self.distance[0].max(1).saturating_add(detours);
        let (mut state, mut text) = (0, String::new());
        for left in (0..length).rev() {
            let steps =
                self.dfa.states[state].steps.iter().filter(|(_, to)| self.distance[*to] <= left);
            // A larger class is likelier, but at most 8 times, so that `\w` leaves a literal its
            // chance. A step that ends the text early is less likely than one that goes on.
            let weight = |(class, to): &&(Arc<ClassUnicode>, usize)| {
                let size = class.iter().map(|range| range.len()).sum::<usize>().min(8);
                size * if self.dfa.states[*to].steps.is_empty() { 1 } else { 4 }
            };
            let tickets: Vec<_> =
                steps.flat_map(|step| std::iter::repeat_n(step, weight(&step))).collect();
            let Some((class, to)) = random.choice(tickets) else { break };
            text.push(random_character(class, random));
            state = *to;
        }
        (self.dfa.states[state].accepts && !text.is_empty()).then_some(text)
    }

    /// Whether it is known to match every text of the other.
    pub(super) fn includes(&self, other: &Texts) -> bool {
        const MAX_PAIRS: usize = 10_000;
        let (mut pending, mut seen) = (vec![(0, 0)], HashSet::new());
        while let Some((ours, theirs)) = pending.pop() {
            for (their_class, their_next) in &other.dfa.states[theirs].steps {
                let mut rest = ClassUnicode::clone(their_class);
                for (our_class, our_next) in &self.dfa.states[ours].steps {
                    let before = rest.clone();
                    rest.difference(our_class);
                    if rest != before && seen.insert((*our_next, *their_next)) {
                        pending.push((*our_next, *their_next));
                    }
                }
                if !rest.ranges().is_empty() || seen.len() > MAX_PAIRS {
                    return false;
                }
            }
        }
        let agrees = |&(ours, theirs): &(usize, usize)| {
            self.dfa.states[ours].accepts || !other.dfa.states[theirs].accepts
        };
        self.is_exact && other.is_exact && seen.iter().all(agrees)
    }

    /// A shortest text that both patterns match.
    pub(super) fn shared_with(
        &self,
        other: &Texts,
        steps: &mut Allowance,
    ) -> Result<Option<String>, LimitExceeded> {
        let mut seen = HashSet::new();
        let mut pending = VecDeque::from([(0, 0, String::new())]);
        while let Some((ours, theirs, text)) = pending.pop_front() {
            let (ours, theirs) = (&self.dfa.states[ours], &other.dfa.states[theirs]);
            if ours.accepts && theirs.accepts && !text.is_empty() {
                return Ok(Some(text));
            }
            for (our_class, our_next) in &ours.steps {
                for (their_class, their_next) in &theirs.steps {
                    // A step for the pair, and more for long classes and texts, which are copied.
                    // A pair of states that is kept takes about 64 bytes, with its text.
                    steps.spend(
                        1 + (our_class.ranges().len() + their_class.ranges().len() + text.len())
                            / 16,
                        64 * seen.len(),
                    )?;
                    let mut both = ClassUnicode::clone(our_class);
                    both.intersect(their_class);
                    if !both.ranges().is_empty() && seen.insert((*our_next, *their_next)) {
                        let longer = text.chars().chain(plainest_first(&both).next()).collect();
                        pending.push_back((*our_next, *their_next, longer));
                    }
                }
            }
        }
        Ok(None)
    }
}

/// See [`Texts::shortest_first`].
pub(super) struct ShortestFirst<'a> {
    texts: &'a Texts,
    banned: fn(char) -> bool,
    pending: BinaryHeap<Beginning>,
    effort: usize,
    pushed: usize,
}

/// A prefix of a text, in an A* search. The one with the shortest completion is tried first, and
/// among equals the longer, which reaches a whole text sooner.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Beginning {
    /// The length of its shortest completion.
    total: Reverse<usize>,
    length: usize,
    /// How plain its last character is, and when it was queued.
    turn: Reverse<(usize, usize)>,
    state: usize,
    text: String,
}

impl ShortestFirst<'_> {
    /// Whether every text has been given.
    pub(super) fn is_exhausted(&self) -> bool {
        self.pending.is_empty() && self.effort > 0
    }
}

impl Iterator for ShortestFirst<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        // Enough for all of ASCII, where a Unicode class has a million characters.
        const MAX_BRANCHES: usize = 256;
        let Texts { dfa, distance, .. } = self.texts;
        loop {
            self.effort = self.effort.checked_sub(1)?;
            let Beginning { length, state, text, .. } = self.pending.pop()?;
            for (class, to) in &dfa.states[state].steps {
                // Varying the last few characters is enough to get clear of keywords.
                let branches = if distance[*to] > 8 { 1 } else { MAX_BRANCHES };
                for character in
                    plainest_first(class).filter(|&it| !(self.banned)(it)).take(branches)
                {
                    self.pushed += 1;
                    let rank = PLAIN.find(character).unwrap_or(PLAIN.len());
                    self.pending.push(Beginning {
                        total: Reverse(length + 1 + distance[*to]),
                        length: length + 1,
                        turn: Reverse((rank, self.pushed)),
                        state: *to,
                        text: format!("{text}{character}"),
                    });
                }
            }
            if dfa.states[state].accepts && !text.is_empty() {
                return Some(text);
            }
        }
    }
}

/// The characters of a class: the plain ones, a few other letters, and then the rest.
pub(super) fn plainest_first(class: &ClassUnicode) -> impl Iterator<Item = char> {
    // Letters are sought only among the first characters, since a class may have a million.
    const LOOKED_AT: usize = 512;
    let all = || {
        class.iter().flat_map(|range| range.start()..=range.end()).filter(|&it| !PLAIN.contains(it))
    };
    let is_early_letter =
        |&(index, character): &(usize, char)| index < LOOKED_AT && character.is_alphabetic();
    let letters = all().enumerate().take(LOOKED_AT).filter(is_early_letter);
    let others = all().enumerate().filter(move |each| !is_early_letter(each));
    PLAIN.chars().filter(|&it| contains(class, it)).chain(letters.chain(others).map(|(_, it)| it))
}

/// A printable ASCII character if the class has any. Otherwise a letter or digit, if one turns up.
fn random_character(class: &ClassUnicode, random: &mut Rng) -> char {
    // A class may have no letter or digit at all, so the search has to end.
    const TRIES: usize = 64;
    let plain: Vec<char> = PLAIN.chars().filter(|&it| contains(class, it)).collect();
    if let Some(plain) = random.choice(plain) {
        return plain;
    }
    let mut draw = || {
        let range: ClassUnicodeRange = class.ranges()[random.usize(..class.ranges().len())];
        random.char(range.start()..=range.end())
    };
    let printable = std::iter::repeat_with(&mut draw).take(TRIES).find(|it| it.is_alphanumeric());
    printable.unwrap_or_else(draw)
}
