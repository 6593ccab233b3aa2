//! Short sentences that between them use each production, for lints that need a whole input.

use std::rc::Rc;

use fastrand::Rng;
use indexmap::IndexSet;

use crate::grammar::analysis::{Contexts, Shortest};
use crate::grammar::{Grammar, NonterminalId, Pattern, TerminalId};
use crate::tools::generate::Generator;

const MAX_TOKENS: usize = 60;
const MAX_PRODUCTIONS: usize = 2_000;

/// Random sentences add what no shortest one has, such as two options that are both taken.
const RANDOM_SENTENCES: usize = 200;
const TOKENS_AT_RANDOM: usize = 20;

pub(super) type Sentence = Vec<TerminalId>;

/// It does no work until it is asked. It ignores precedence.
pub(super) struct Tour<'a> {
    grammar: &'a Grammar,
    ways: Option<Ways>,
    sentences: Option<Rc<[Sentence]>>,
}

struct Ways {
    /// Without the productions that need yacc's `error`.
    grammar: Grammar,
    shortest: Shortest,
    contexts: Contexts,
}

impl<'a> Tour<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, ways: None, sentences: None }
    }

    /// The shortest first.
    pub(super) fn sentences(&mut self) -> Rc<[Sentence]> {
        let sentences = self.sentences.take().unwrap_or_else(|| self.ways().sentences());
        self.sentences.insert(sentences).clone()
    }

    /// A short sentence in which `rule` derives `phrase`, and the index at which that starts.
    pub(super) fn around(
        &mut self,
        rule: NonterminalId,
        phrase: &[TerminalId],
    ) -> Option<(Sentence, usize)> {
        let Ways { grammar, shortest, contexts } = self.ways();
        contexts[rule].filter(|context| context.length <= MAX_TOKENS)?;
        let hole = grammar.terminals.next_idx();
        let mut sentence = shortest.in_context(grammar, contexts, rule, vec![hole]);
        let index = sentence.iter().position(|&it| it == hole)?;
        sentence.splice(index..=index, phrase.iter().copied());
        Some((sentence, index))
    }

    fn ways(&mut self) -> &Ways {
        let whole = self.grammar;
        self.ways.get_or_insert_with(|| {
            let grammar =
                whole.with_only_terminals(|id| whole.terminals[id].pattern != Pattern::Error);
            let shortest = Shortest::of(&grammar);
            Ways { contexts: shortest.contexts(&grammar, grammar.start), grammar, shortest }
        })
    }
}

impl Ways {
    fn sentences(&self) -> Rc<[Sentence]> {
        let Self { grammar, shortest, contexts } = self;
        let measured = grammar.productions.iter_enumerated().filter_map(|(id, it)| {
            Some((contexts[it.lhs]?.length.saturating_add(shortest.length_of(&it.rhs)?), id))
        });
        let mut productions = Vec::from_iter(measured.filter(|it| it.0 <= MAX_TOKENS));
        productions.sort_unstable();
        let mut sentences = IndexSet::<Sentence>::new();
        for (_, id) in productions.into_iter().take(MAX_PRODUCTIONS) {
            let (production, mut phrase) = (&grammar.productions[id], Vec::new());
            shortest.push_text(grammar, &production.rhs, &mut phrase);
            sentences.insert(shortest.in_context(grammar, contexts, production.lhs, phrase));
        }
        let (generator, mut random) = (Generator::new(grammar.clone()), Rng::with_seed(0));
        let bound = generator.shortest_length().unwrap_or(0).min(MAX_TOKENS) + TOKENS_AT_RANDOM;
        sentences
            .extend((0..RANDOM_SENTENCES).filter_map(|_| generator.sentence(bound, &mut random)));
        sentences.sort_by_cached_key(Vec::len);
        sentences.into_iter().collect()
    }
}
