//! Variants by right context: the token that comes next.
//!
//! `left` leaves bans such as "`E -> E + E` may not end before `*`". So each use of a nonterminal
//! gets a variant for the token after it, without the productions that are banned there. In
//! `E -> E * E`, the first `E` comes before `*`, and loses `E -> E + E`. The last `E` comes before
//! whatever its parent does.
//!
//! Where a nonterminal follows, as in `E op E`, the next token is not known. The production is then
//! split into *cases* by how `op` begins: one where it begins with `*`, and one for the rest.

use hashbrown::{DefaultHashBuilder, HashMap};
use index_vec::{IndexVec, index_vec};
use indexmap::{IndexMap, IndexSet};
use smallvec::SmallVec;

use super::left::Bans;
use super::variants::{SymbolCount, Variant, VariantId, VariantProduction, Variants};
use crate::grammar::analysis::{Analysis, SetMeter, TerminalSet, close_under_inclusion};
use crate::grammar::{Grammar, Symbol, TerminalId};
use crate::source::{Budget, LimitExceeded};

/// The trees of `source` in which no production ends before a terminal of its ban.
pub(super) fn split_by_next_token(
    grammar: &Grammar,
    analysis: &Analysis,
    source: &Variants,
    bans: &Bans,
    budget: &Budget,
) -> Result<Variants, LimitExceeded> {
    let mut meter = SetMeter::new(grammar, budget);
    let mut splitter = Splitter {
        grammar,
        analysis,
        source,
        bans,
        class: classes(grammar, bans),
        heeded: heeded(grammar, analysis, source, bans, &mut meter)?,
        meter,
        symbols: SymbolCount::new(grammar, budget),
        contexts: IndexSet::default(),
        variants: Variants::default(),
    };
    let next = splitter.next(NextToken::End, &splitter.heeded[Variants::START]);
    splitter.contexts.insert(Situation { variant: Variants::START, next, lead: Lead::Any });
    while let Some(context) = splitter.contexts.get_index(splitter.variants.all.len()).cloned() {
        let variant = &source.all[context.variant];
        splitter.meter.keep(usize::from(matches!(context.lead, Lead::OneOf(_))))?;
        splitter.meter.test(variant.alternatives.len())?;
        let mut alternatives = Vec::new();
        for alternative in &variant.alternatives {
            splitter.add_cases(alternative, &context, &mut alternatives)?;
        }
        splitter.variants.all.push(Variant { written: variant.written, alternatives });
    }
    Ok(splitter.variants)
}

/// The token that comes next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NextToken {
    /// One that is in no ban that matters here.
    Other,
    /// Terminals that are in just the same bans form a class, and the first stands for them all.
    Terminal(TerminalId),
    /// The end of the input.
    End,
}

impl NextToken {
    fn is_in(self, set: &TerminalSet) -> bool {
        match self {
            Self::Other => false,
            Self::Terminal(terminal) => set.contains(terminal),
            Self::End => set.contains_end(),
        }
    }
}

/// How the text of a nonterminal begins.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Lead {
    Any,
    Empty,
    OneOf(TerminalSet),
}

/// A variant of the source, with what follows it and how it begins. Each becomes a new variant.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Situation {
    variant: VariantId,
    next: NextToken,
    lead: Lead,
}

/// A symbol of an alternative, with what has been assumed of it.
#[derive(Clone)]
enum CaseSymbol {
    Terminal(TerminalId),
    Child(Situation),
}

/// One case of an alternative. The next token has been worked out for its first `settled` symbols.
#[derive(Clone)]
struct Case {
    places: SmallVec<[CaseSymbol; 4]>,
    settled: usize,
}

struct Splitter<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    source: &'a Variants,
    bans: &'a Bans,
    class: IndexVec<TerminalId, TerminalId>,
    /// See [`heeded`].
    heeded: IndexVec<VariantId, TerminalSet>,
    /// The situation of each new variant, made or still to make, in the order of their ids.
    contexts: IndexSet<Situation, DefaultHashBuilder>,
    variants: Variants,
    meter: SetMeter,
    symbols: SymbolCount,
}

impl Splitter<'_> {
    /// Adds what becomes of an alternative in a context: nothing, or one for each case.
    fn add_cases(
        &mut self,
        alternative: &VariantProduction,
        context: &Situation,
        out: &mut Vec<VariantProduction>,
    ) -> Result<(), LimitExceeded> {
        if alternative.ban.is_some_and(|ban| context.next.is_in(&self.bans[ban])) {
            return Ok(());
        }
        let mut cases = self.cases_by_lead(alternative, &context.lead);
        while let Some(mut case) = cases.pop() {
            self.symbols.add(&self.grammar.productions[alternative.production])?;
            if !self.settle(&mut case, context.next, &mut cases) {
                self.meter.read(cases.len())?;
                continue;
            }
            let children = case.places.into_iter().filter_map(|place| match place {
                CaseSymbol::Terminal(_) => None,
                CaseSymbol::Child(child) => {
                    Some(VariantId::new(self.contexts.insert_full(child).0))
                }
            });
            let (production, children) = (alternative.production, children.collect());
            out.push(VariantProduction { production, ban: None, children });
        }
        Ok(())
    }

    /// The ways in which an alternative can begin as `lead` says.
    fn cases_by_lead(&self, alternative: &VariantProduction, lead: &Lead) -> SmallVec<[Case; 1]> {
        let mut children = alternative.children.iter();
        let place = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(terminal) => CaseSymbol::Terminal(terminal),
            Symbol::Nonterminal(_) => {
                let variant = *children.next().expect("each nonterminal has a variant");
                CaseSymbol::Child(Situation { variant, next: NextToken::Other, lead: Lead::Any })
            }
        };
        let rhs = &self.grammar.productions[alternative.production].rhs;
        let mut case = Case { places: rhs.iter().map(place).collect(), settled: 0 };
        let mut cases = SmallVec::new();
        if *lead == Lead::Any {
            cases.push(case);
            return cases;
        }
        for index in 0..rhs.len() {
            let child = match (&case.places[index], lead) {
                (CaseSymbol::Terminal(terminal), Lead::OneOf(set)) if set.contains(*terminal) => {
                    cases.push(case);
                    return cases;
                }
                (CaseSymbol::Terminal(_), _) => return cases,
                (CaseSymbol::Child(child), _) => child,
            };
            if let Lead::OneOf(set) = lead {
                let starts = set.intersection(self.first(child));
                cases.extend(self.starting_with(&case, index, starts));
            }
            if !self.may_be_empty(child) {
                return cases;
            }
            case.child(index).lead = Lead::Empty;
        }
        cases.extend((*lead == Lead::Empty).then_some(case));
        cases
    }

    /// Works out the token after every child, given that `beyond` follows the production. If a child
    /// may be followed by tokens that its bans tell apart, adds narrower cases and returns false.
    fn settle(&self, case: &mut Case, beyond: NextToken, cases: &mut SmallVec<[Case; 1]>) -> bool {
        while let Some(place) = case.places.get(case.settled) {
            if let CaseSymbol::Child(child) = place {
                let heeded = &self.heeded[child.variant];
                let Some(next) = self.only_next(&case.places[case.settled + 1..], beyond, heeded)
                else {
                    self.narrow(case, heeded, cases);
                    return false;
                };
                case.child(case.settled).next = next;
            }
            case.settled += 1;
        }
        true
    }

    /// The token that `places`, followed by `beyond`, start with. `None` if there are several that
    /// differ for a child whose bans name the terminals in `heeded`.
    fn only_next(
        &self,
        places: &[CaseSymbol],
        beyond: NextToken,
        heeded: &TerminalSet,
    ) -> Option<NextToken> {
        if heeded.is_empty() {
            return Some(NextToken::Other);
        }
        let mut only = None;
        let mut agrees = |token: NextToken| {
            let next = self.next(token, heeded);
            *only.get_or_insert(next) == next
        };
        let mut last = beyond;
        for place in places {
            match place {
                CaseSymbol::Terminal(terminal) => {
                    last = NextToken::Terminal(*terminal);
                    break;
                }
                CaseSymbol::Child(child) if child.lead == Lead::Empty => {}
                CaseSymbol::Child(child) => {
                    if !self.first(child).terminals().map(NextToken::Terminal).all(&mut agrees) {
                        return None;
                    }
                    if !self.may_be_empty(child) {
                        return only;
                    }
                }
            }
        }
        if agrees(last) { only } else { None }
    }

    /// Splits a case by how the next child that may have tokens begins: one case for each class of
    /// its first tokens, and one in which it is empty.
    fn narrow(&self, case: &Case, heeded: &TerminalSet, cases: &mut SmallVec<[Case; 1]>) {
        let mut later = case.places.iter().enumerate().skip(case.settled + 1);
        let open = later.find_map(|(index, place)| match place {
            CaseSymbol::Child(child) if child.lead != Lead::Empty => Some((index, child)),
            _ => None,
        });
        let (index, child) = open.expect("only a child leaves the next token open");
        let mut groups: IndexMap<NextToken, TerminalSet> = IndexMap::new();
        for terminal in self.first(child).terminals() {
            let group = groups.entry(self.next(NextToken::Terminal(terminal), heeded));
            group.or_insert_with(|| TerminalSet::new(self.grammar)).insert(terminal);
        }
        let narrower = groups.into_values().rev();
        cases.extend(narrower.filter_map(|starts| self.starting_with(case, index, starts)));
        if self.may_be_empty(child) {
            let mut case = case.clone();
            case.child(index).lead = Lead::Empty;
            cases.push(case);
        }
    }

    /// The case in which the child at `index` starts with one of `starts`, unless there are none.
    fn starting_with(&self, case: &Case, index: usize, starts: TerminalSet) -> Option<Case> {
        let mut case = (!starts.is_empty()).then(|| case.clone())?;
        let child = case.child(index);
        if self.may_be_empty(child) || starts != *self.first(child) {
            child.lead = Lead::OneOf(starts);
        }
        Some(case)
    }

    /// A token, as far as a child whose bans name the terminals in `heeded` can tell.
    fn next(&self, token: NextToken, heeded: &TerminalSet) -> NextToken {
        match token {
            _ if !token.is_in(heeded) => NextToken::Other,
            NextToken::Terminal(terminal) => NextToken::Terminal(self.class[terminal]),
            _ => token,
        }
    }

    /// The terminals that a child may start with, if it is not empty.
    fn first<'s>(&'s self, child: &'s Situation) -> &'s TerminalSet {
        match &child.lead {
            Lead::OneOf(starts) => starts,
            _ => &self.analysis.first[self.source.all[child.variant].written],
        }
    }

    fn may_be_empty(&self, child: &Situation) -> bool {
        let written = self.source.all[child.variant].written;
        !matches!(child.lead, Lead::OneOf(_)) && self.analysis.nullable[written]
    }
}

impl Case {
    fn child(&mut self, index: usize) -> &mut Situation {
        match &mut self.places[index] {
            CaseSymbol::Child(child) => child,
            CaseSymbol::Terminal(_) => unreachable!("nothing is assumed of a terminal"),
        }
    }
}

/// For each terminal, the first that is in just the same bans.
fn classes(grammar: &Grammar, bans: &Bans) -> IndexVec<TerminalId, TerminalId> {
    let mut banned_in = index_vec![Vec::new(); grammar.terminals.len()];
    for (ban, terminals) in bans.iter_enumerated() {
        terminals.terminals().for_each(|terminal| banned_in[terminal].push(ban));
    }
    let mut firsts = HashMap::new();
    banned_in.into_iter_enumerated().map(|(id, bans)| *firsts.entry(bans).or_insert(id)).collect()
}

/// For each variant, the terminals that matter as its next token: those in a ban of one of its own
/// alternatives, or of a descendant that can end where it does.
fn heeded(
    grammar: &Grammar,
    analysis: &Analysis,
    source: &Variants,
    bans: &Bans,
    meter: &mut SetMeter,
) -> Result<IndexVec<VariantId, TerminalSet>, LimitExceeded> {
    let mut heeded = index_vec![TerminalSet::new(grammar); source.all.len()];
    let mut includes = Vec::new();
    for (id, variant) in source.all.iter_enumerated() {
        for VariantProduction { production, ban, children } in &variant.alternatives {
            if let Some(ban) = *ban {
                meter.union(&mut heeded[id], &bans[ban])?;
            }
            let rhs = grammar.productions[*production].rhs.iter().rev();
            for (symbol, child) in rhs.zip(children.iter().rev()) {
                let Symbol::Nonterminal(last) = *symbol else { break };
                includes.push((id.raw(), child.raw()));
                if !analysis.nullable[last] {
                    break;
                }
            }
        }
    }
    close_under_inclusion(&mut heeded.raw, includes, meter)?;
    Ok(heeded)
}
