//! An exhaustive search for sentences that have two derivations.
//!
//! It lists the texts of every symbol, bottom-up, and a text that arrives twice is ambiguous. A
//! symbol's texts are listed only as far as fits in a sentence of the length asked for.
//!
//! Under `E -> E + E | a`, with length 5, `E` gets `a`, then `a + a`, and then `a + a + a` twice: once
//! with `a + a` on the left, and once with it on the right.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};

use crate::grammar::analysis::{Contexts, Shortest};
use crate::grammar::{Grammar, Nonterminal, NonterminalId, Production, Role, Symbol, TerminalId};
use crate::source::Span;

/// A search stops at this many candidates. The caller parses each, and needs only one.
const MAX_SENTENCES: usize = 1000;
/// Terminals in a longer production count as different from all others. Comparing their places
/// takes time quadratic in its length.
const LONGEST_COMPARED: usize = 32;

type TerminalString = Rc<[TerminalId]>;

/// A grammar prepared for the search. It ignores precedence.
pub(super) struct TwiceDerived {
    /// With at most two symbols on each right side.
    grammar: Grammar,
    shortest: Shortest,
    contexts: Contexts,
    uses: HashMap<Symbol, Vec<Occurrence>>,
}

/// A place where a symbol stands in a production of the given nonterminal.
#[derive(Clone, Copy)]
enum Occurrence {
    Alone(NonterminalId),
    Before(NonterminalId, Symbol),
    After(NonterminalId, Symbol),
}

/// What a search for one length found.
pub(super) struct Findings {
    /// Ambiguous sentences of that length. If any exists, and the search is complete, there is one.
    pub(super) sentences: Vec<Vec<TerminalId>>,
    /// Whether the search ended before its work ran out.
    pub(super) is_complete: bool,
    /// Whether no sentence is longer, so that nothing is left to search.
    pub(super) is_final: bool,
}

impl TwiceDerived {
    /// Prepares a grammar. Each of `overlaps` is a set of terminals that one token may be; in the
    /// sentences found, such tokens are numbered on from the grammar's terminals.
    pub(super) fn new(grammar: &Grammar, overlaps: &[&[TerminalId]]) -> Self {
        let grammar =
            in_pairs(without_interchangeable_terminals(&with_overlaps(grammar, overlaps)));
        let shortest = Shortest::of(&grammar);
        let contexts = shortest.contexts(&grammar, grammar.start);
        let mut uses: HashMap<Symbol, Vec<Occurrence>> = HashMap::new();
        let is_useful =
            |it: &&Production| contexts[it.lhs].is_some() && shortest.length_of(&it.rhs).is_some();
        for &Production { lhs, ref rhs, .. } in grammar.productions.iter().filter(is_useful) {
            match rhs[..] {
                [only] => uses.entry(only).or_default().push(Occurrence::Alone(lhs)),
                [left, right] => {
                    uses.entry(left).or_default().push(Occurrence::Before(lhs, right));
                    uses.entry(right).or_default().push(Occurrence::After(lhs, left));
                }
                _ => {}
            }
        }
        Self { grammar, shortest, contexts, uses }
    }

    /// Looks for ambiguous sentences of `length` terminals, given that none is shorter. Each text
    /// that is listed takes one from `work`.
    pub(super) fn search(&self, length: usize, work: &mut usize) -> Findings {
        let findings = Findings { sentences: Vec::new(), is_complete: true, is_final: true };
        let (seen, listed, pending) = Default::default();
        let mut search = Listing { prepared: self, length, work, seen, listed, pending, findings };
        search.findings.is_complete = search.run().is_some();
        search.findings.is_final &= search.findings.is_complete;
        search.findings
    }
}

struct Listing<'a> {
    prepared: &'a TwiceDerived,
    length: usize,
    work: &'a mut usize,
    seen: HashSet<(NonterminalId, TerminalString)>,
    /// The texts of each symbol that have been combined with all before them, by length.
    listed: HashMap<Symbol, Vec<Vec<TerminalString>>>,
    pending: Vec<(Symbol, TerminalString)>,
    findings: Findings,
}

impl Listing<'_> {
    /// None if the work runs out.
    fn run(&mut self) -> Option<()> {
        let TwiceDerived { grammar, uses, .. } = self.prepared;
        let terminals = grammar.terminals.indices().rev();
        self.pending.extend(terminals.map(|id| (Symbol::Terminal(id), TerminalString::from([id]))));
        for empty in grammar.productions.iter().filter(|production| production.rhs.is_empty()) {
            self.derive(empty.lhs, &[], &[])?;
        }
        while let Some((symbol, text)) = self.pending.pop() {
            let uses = uses.get(&symbol).map_or(&[][..], Vec::as_slice);
            // In `A -> B B` a text meets itself once: it is listed between the two rounds.
            for &place in uses {
                match place {
                    Occurrence::Alone(lhs) => self.derive(lhs, &text, &[])?,
                    Occurrence::Before(lhs, right) => {
                        self.combine(lhs, &text, right, |a, b| [a, b])?
                    }
                    Occurrence::After(..) => {}
                }
            }
            let by_length = self.listed.entry(symbol).or_default();
            by_length.resize(by_length.len().max(text.len() + 1), Vec::new());
            by_length[text.len()].push(text.clone());
            for &place in uses {
                if let Occurrence::After(lhs, left) = place {
                    self.combine(lhs, &text, left, |a, b| [b, a])?;
                }
            }
        }
        Some(())
    }

    /// Joins `text` with each listed text of `partner`, in the order that `arrange` gives.
    fn combine(
        &mut self,
        lhs: NonterminalId,
        text: &[TerminalId],
        partner: Symbol,
        arrange: impl for<'t> Fn(&'t [TerminalId], &'t [TerminalId]) -> [&'t [TerminalId]; 2],
    ) -> Option<()> {
        *self.work = self.work.checked_sub(1)?;
        let Some(by_length) = self.listed.get_mut(&partner).map(std::mem::take) else {
            return Some(());
        };
        let fitting = self.room(lhs).map_or(0, |room| (room + 1).saturating_sub(text.len()));
        self.findings.is_final &= by_length.len() <= fitting;
        for other in by_length.iter().take(fitting).flatten() {
            let [first, second] = arrange(text, other);
            self.derive(lhs, first, second)?;
        }
        self.listed.insert(partner, by_length);
        Some(())
    }

    fn derive(
        &mut self,
        lhs: NonterminalId,
        first: &[TerminalId],
        second: &[TerminalId],
    ) -> Option<()> {
        *self.work = self.work.checked_sub(1)?;
        let (room, length) = (self.room(lhs), Some(first.len() + second.len()));
        if length > room {
            self.findings.is_final &= self.prepared.contexts[lhs].is_none();
            return Some(());
        }
        let text: TerminalString = first.iter().chain(second).copied().collect();
        if self.seen.insert((lhs, text.clone())) {
            self.pending.push((Symbol::Nonterminal(lhs), text));
        } else if length == room {
            let TwiceDerived { grammar, shortest, contexts, .. } = self.prepared;
            self.findings.sentences.push(shortest.in_context(
                grammar,
                contexts,
                lhs,
                text.to_vec(),
            ));
        }
        (self.findings.sentences.len() < MAX_SENTENCES).then_some(())
    }

    /// The longest text of `nonterminal` that fits in a sentence.
    fn room(&self, nonterminal: NonterminalId) -> Option<usize> {
        self.length.checked_sub(self.prepared.contexts[nonterminal]?.length)
    }
}

/// Makes each overlap a terminal of its own. If a token may be both `A` and `B`, it becomes `AB`, and
/// productions get a helper `A | AB` in place of `A`, and `B | AB` in place of `B`.
fn with_overlaps(grammar: &Grammar, overlaps: &[&[TerminalId]]) -> Grammar {
    let mut wider = grammar.clone();
    let span = Span::default();
    let mut choices = HashMap::new();
    for terminals in overlaps {
        let overlap = wider.terminals.push(grammar.terminals[terminals[0]].clone());
        for terminal in terminals.iter().copied().map(Symbol::Terminal) {
            let choice = *choices.entry(terminal).or_insert_with(|| {
                let choice = helper(&mut wider.nonterminals);
                wider.productions.push(Production::new(choice, vec![terminal], span));
                choice
            });
            wider.productions.push(Production::new(choice, vec![Symbol::Terminal(overlap)], span));
        }
    }
    for symbol in
        wider.productions.iter_mut().take(grammar.productions.len()).flat_map(|it| &mut it.rhs)
    {
        *symbol = choices.get(symbol).map_or(*symbol, |&choice| Symbol::Nonterminal(choice));
    }
    wider
}

fn helper(nonterminals: &mut IndexVec<NonterminalId, Nonterminal>) -> NonterminalId {
    let name = nonterminals.len().to_string();
    nonterminals.push(Nonterminal::new(name, Role::Spliced, Span::default()))
}

/// Keeps one of each set of terminals that can stand in for each other everywhere, like the nouns
/// of a lexicon. A sentence that is ambiguous with one of them is so with any.
fn without_interchangeable_terminals(grammar: &Grammar) -> Grammar {
    // A hole is a production with one terminal cut out. Terminals that fill the same holes are alike.
    let mut holes = HashMap::new();
    let mut places: IndexVec<TerminalId, Vec<usize>> =
        index_vec![Vec::new(); grammar.terminals.len()];
    for (id, Production { lhs, rhs, dprec, .. }) in grammar.productions.iter_enumerated() {
        for (index, symbol) in rhs.iter().enumerate() {
            let Symbol::Terminal(terminal) = *symbol else { continue };
            let hole = match rhs.len() {
                ..=LONGEST_COMPARED => Ok((lhs, dprec, &rhs[..index], &rhs[index + 1..])),
                _ => Err((id, index)),
            };
            let next = holes.len();
            places[terminal].push(*holes.entry(hole).or_insert(next));
        }
    }
    places.iter_mut().for_each(|places| places.sort_unstable());
    let mut distinct = HashSet::new();
    let kept: IndexVec<TerminalId, bool> =
        places.iter().map(|places| distinct.insert(places)).collect();
    grammar.with_only_terminals(|terminal| kept[terminal])
}

/// Splits long right sides into pairs, which changes no count of trees. Equal beginnings are shared.
fn in_pairs(mut grammar: Grammar) -> Grammar {
    let span = Span::default();
    let mut pairs = HashMap::new();
    let mut helpers = Vec::new();
    for production in grammar.productions.iter_mut().filter(|production| production.rhs.len() > 2) {
        let mut pair_up = |left, right| {
            *pairs.entry((left, right)).or_insert_with(|| {
                let pair = helper(&mut grammar.nonterminals);
                helpers.push(Production::new(pair, vec![left, right], span));
                Symbol::Nonterminal(pair)
            })
        };
        let last = production.rhs.pop();
        let beginning = production.rhs.iter().copied().reduce(&mut pair_up);
        production.rhs = beginning.into_iter().chain(last).collect();
    }
    grammar.productions.extend(helpers);
    grammar
}
