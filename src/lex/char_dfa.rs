//! The whole DFA of one pattern, over characters rather than bytes.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::{IndexMap, IndexSet};
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{ClassUnicode, Hir};

use super::alphabet::Alphabet;
use super::pattern::{self, compile};
use crate::source::{LimitExceeded, SizeLimit};

/// A DFA can be exponential in its pattern, as for `[ab]*a[ab]{30}`, so a whole one needs bounds.
const STATES: SizeLimit = SizeLimit { what: "states in the whole DFA of one token", most: 100_000 };
const BYTES: SizeLimit = SizeLimit { what: "bytes in the whole DFA of one token", most: 64 << 20 };

/// A DFA whose start is state 0, and whose other states all lead to acceptance.
pub(crate) struct CharDfa {
    pub(crate) states: Vec<CharState>,
}

pub(crate) struct CharState {
    pub(crate) accepts: bool,
    /// Disjoint sets of characters, each with the state it leads to.
    pub(crate) steps: Vec<(Arc<ClassUnicode>, usize)>,
}

impl CharDfa {
    /// Determinises a pattern that has no anchors. If it is lazy, the DFA goes no further than the
    /// match that the `regex` crate would find.
    pub(crate) fn new(hir: &Hir) -> Result<Self, LimitExceeded> {
        let alphabet = Alphabet::of(hir);
        let dfa = lazy_dfa(&alphabet.translate(hir), pattern::is_lazy(hir))?;
        let mut cache = dfa.create_cache();
        let start = dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes));
        let mut ids = IndexSet::from([start.map_err(too_large)?]);
        let (mut states, mut classes) = (Vec::new(), HashMap::new());
        while let Some(&id) = ids.get_index(states.len()) {
            STATES.check(ids.len())?;
            let mut steps: IndexMap<usize, Vec<char>> = IndexMap::new();
            for &letter in alphabet.letters() {
                let mut bytes = [0; 4];
                let mut bytes = letter.encode_utf8(&mut bytes).bytes();
                let target = bytes.try_fold(id, |id, byte| dfa.next_state(&mut cache, id, byte));
                let target = target.map_err(too_large)?;
                if !target.is_dead() {
                    steps.entry(ids.insert_full(target).0).or_default().push(letter);
                }
            }
            let mut class = |letters: Vec<char>| {
                let known = classes.entry(letters);
                Arc::clone(known.or_insert_with_key(|it| Arc::new(alphabet.characters(it))))
            };
            states.push(CharState {
                accepts: dfa.next_eoi_state(&mut cache, id).map_err(too_large)?.is_match(),
                steps: steps.into_iter().map(|(to, letters)| (class(letters), to)).collect(),
            });
        }
        Ok(Self { states }.trimmed())
    }

    /// For each state, the fewest characters that lead to acceptance, if any do.
    pub(crate) fn distances(&self) -> Vec<Option<usize>> {
        let mut sources = vec![Vec::new(); self.states.len()];
        for (source, state) in self.states.iter().enumerate() {
            state.steps.iter().for_each(|&(_, target)| sources[target].push(source));
        }
        let accepting = (0..sources.len()).filter(|&state| self.states[state].accepts);
        let mut pending: VecDeque<(usize, usize)> = accepting.map(|state| (state, 0)).collect();
        let mut distances = vec![None; sources.len()];
        while let Some((state, distance)) = pending.pop_front() {
            if distances[state].is_none() {
                distances[state] = Some(distance);
                pending.extend(sources[state].iter().map(|&source| (source, distance + 1)));
            }
        }
        distances
    }

    /// Drops the states that lead to no acceptance. The lazy DFA has them because it reports each
    /// match a byte late.
    pub(super) fn trimmed(self) -> Self {
        let distances = self.distances();
        let is_useful = |state: usize| distances[state].is_some();
        let kept: IndexSet<usize> =
            (0..distances.len()).filter(|&it| it == 0 || is_useful(it)).collect();
        let renumber = |&old: &usize| {
            let CharState { accepts, steps } = &self.states[old];
            let steps = steps.iter().filter(|(_, target)| is_useful(*target));
            let steps =
                steps.filter_map(|(class, to)| Some((class.clone(), kept.get_index_of(to)?)));
            CharState { accepts: *accepts, steps: steps.collect() }
        };
        Self { states: kept.iter().map(renumber).collect() }
    }
}

fn lazy_dfa(hir: &Hir, is_lazy: bool) -> Result<DFA, LimitExceeded> {
    let kind = if is_lazy { MatchKind::LeftmostFirst } else { MatchKind::All };
    // Giving up, where it would clear its cache, keeps the ids of states valid.
    let config = DFA::config().cache_capacity(BYTES.most).minimum_cache_clear_count(Some(0));
    let nfa = compile(&pattern::to_bytes(hir), WhichCaptures::None)?;
    DFA::builder().configure(config.match_kind(kind)).build_from_nfa(nfa).map_err(too_large)
}

/// Room is all that the lazy DFA can run out of.
fn too_large<E>(_: E) -> LimitExceeded {
    BYTES.exceeded()
}
