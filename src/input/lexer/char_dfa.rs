//! The whole DFA of one pattern, over characters rather than bytes.

use indexmap::{IndexMap, IndexSet};
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::automaton::{compile, too_large};
use super::pattern;
use crate::source::LimitExceeded;

const MAX_STATES: usize = 10_000;
const MAX_BYTES: usize = 64 << 20;

/// A DFA whose start is state 0, and whose other states all lead to acceptance.
pub(super) struct CharDfa {
    pub(super) states: Vec<CharState>,
}

pub(super) struct CharState {
    pub(super) accepts: bool,
    /// Disjoint sets of characters, each with the state it leads to.
    pub(super) steps: Vec<(ClassUnicode, usize)>,
}

impl CharDfa {
    /// Determinises a pattern that has no anchors. If it is lazy, the DFA goes no further than the
    /// match that the `regex` crate would find.
    pub(super) fn new(hir: &Hir) -> Result<Self, LimitExceeded> {
        let kind = if pattern::is_lazy(hir) { MatchKind::LeftmostFirst } else { MatchKind::All };
        // Giving up, where it would clear its cache, keeps the ids of states valid.
        let config = DFA::config().cache_capacity(MAX_BYTES).minimum_cache_clear_count(Some(0));
        let nfa = compile(&pattern::to_bytes(hir), WhichCaptures::None)?;
        let dfa = DFA::builder().configure(config.match_kind(kind)).build_from_nfa(nfa);
        let dfa = dfa.map_err(too_large)?;
        let mut cache = dfa.create_cache();
        let start = dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes));

        let alphabet = alphabet(hir);
        let mut ids = IndexSet::from([start.map_err(too_large)?]);
        let mut states = Vec::new();
        while let Some(&id) = ids.get_index(states.len()) {
            if ids.len() > MAX_STATES {
                let what = "states in the DFA of one lazy or spelled-out token";
                return Err(LimitExceeded::Size { what, limit: MAX_STATES as u64 });
            }
            let mut steps: IndexMap<usize, Vec<ClassUnicodeRange>> = IndexMap::new();
            for range in &alphabet {
                let mut bytes = [0; 4];
                let mut bytes = range.start().encode_utf8(&mut bytes).bytes();
                let target = bytes.try_fold(id, |id, byte| dfa.next_state(&mut cache, id, byte));
                let target = target.map_err(too_large)?;
                if !target.is_dead() {
                    steps.entry(ids.insert_full(target).0).or_default().push(*range);
                }
            }
            states.push(CharState {
                accepts: dfa.next_eoi_state(&mut cache, id).map_err(too_large)?.is_match(),
                steps: steps.into_iter().map(|(to, it)| (ClassUnicode::new(it), to)).collect(),
            });
        }
        Ok(Self::trimmed(states))
    }

    /// Drops the states that lead to no acceptance. The lazy DFA has them because it reports each
    /// match a byte late.
    fn trimmed(states: Vec<CharState>) -> Self {
        let mut sources = vec![Vec::new(); states.len()];
        for (source, state) in states.iter().enumerate() {
            state.steps.iter().for_each(|&(_, target)| sources[target].push(source));
        }
        let mut useful = vec![false; states.len()];
        let mut pending: Vec<usize> = (0..states.len()).filter(|&it| states[it].accepts).collect();
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut useful[state], true) {
                pending.extend(&sources[state]);
            }
        }
        let kept: IndexSet<usize> = (0..states.len()).filter(|&it| it == 0 || useful[it]).collect();
        let renumber = |&old: &usize| {
            let steps = states[old].steps.iter().filter(|(_, target)| useful[*target]);
            let steps =
                steps.filter_map(|(class, to)| Some((class.clone(), kept.get_index_of(to)?)));
            CharState { accepts: states[old].accepts, steps: steps.collect() }
        };
        Self { states: kept.iter().map(renumber).collect() }
    }
}

/// Cuts the characters into ranges that the pattern cannot tell apart.
fn alphabet(hir: &Hir) -> Vec<ClassUnicodeRange> {
    const SURROGATES: [u32; 2] = [0xD800, 0xE000];
    let mut cuts = Vec::from(SURROGATES);
    let mut pending = vec![hir];
    while let Some(hir) = pending.pop() {
        let mut cut = |low: char, high: char| cuts.extend([low as u32, high as u32 + 1]);
        match hir.kind() {
            HirKind::Literal(it) => String::from_utf8_lossy(&it.0).chars().for_each(|c| cut(c, c)),
            HirKind::Class(class) => {
                pattern::characters(class).iter().for_each(|range| cut(range.start(), range.end()));
            }
            other => pending.extend(other.subs()),
        }
    }
    cuts.sort_unstable();
    cuts.dedup();
    let range = |pair: &[u32]| {
        Some(ClassUnicodeRange::new(char::from_u32(pair[0])?, char::from_u32(pair[1] - 1)?))
    };
    cuts.windows(2).filter_map(range).collect()
}
