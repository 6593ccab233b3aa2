//! Every engine against an LR parser that is built by the book, from sets of LR(1) items.

use std::collections::{BTreeMap, BTreeSet};

use dlparse::internal::grammar::{Associativity, Grammar, ProductionId, Symbol, TerminalId};
use fastrand::Rng;

use super::support::{engines, evaluate, first_tree, programs, session};
use super::{for_round, inputs, rounds};
use crate::grammar;

/// A terminal, or the end of the input.
type Next = Option<TerminalId>;
/// A production, the place of its dot, and its lookahead. No production is `$accept -> start`.
type Item = (Option<ProductionId>, usize, Next);
type State = BTreeSet<Item>;

/// A parser that has taken this many steps on a short input is in a loop.
const MAX_STEPS: usize = 2000;

#[test]
fn every_engine_gives_the_tree_of_a_textbook_parser() {
    let (mut trees, mut lost, mut tables_differ) = (0, 0, 0);
    for seed in 0..rounds(24) {
        let rng = &mut Rng::with_seed(seed);
        let random = for_round(seed, rng);
        let inputs = inputs(&random, 4, rng);
        let open = &mut session(&grammar(&random.text()), programs()[0]);
        let [lalr, lr1] = ["lalr", "lr1"].map(|table| {
            let text = format!("{}%prefer shift\n%table {table}", random.text());
            let model = grammar(&text);
            let yacc = Yacc::new(&model, table == "lalr");
            let expected = Vec::from_iter(inputs.iter().map(|input| yacc.parse(input)));
            for (index, settings) in programs().into_iter().flat_map(engines).enumerate() {
                let session = &mut session(&model, settings);
                // Each takes all the sentences, and its share of the many other inputs.
                let cases = inputs.iter().zip(&expected).enumerate();
                for (_, (input, tree)) in
                    cases.filter(|it| it.1.1.is_some() || (it.0 + index) % 8 == 0)
                {
                    let mut run = evaluate(session, input);
                    let ours =
                        first_tree(&mut run, input).map(|it| (it.to_string(), it.is_ambiguous()));
                    assert_eq!(
                        ours,
                        tree.clone().map(|it| (it, false)),
                        "{input:?}\n{text}\n{settings:?}"
                    );
                }
            }
            expected
        });
        trees += lalr.iter().flatten().count();
        let rejected = inputs.iter().zip(&lalr).filter(|it| it.1.is_none());
        lost += rejected.filter(|it| evaluate(open, it.0).is_accepted()).count();
        tables_differ += usize::from(lalr != lr1);
    }
    assert!(trees > 100 && lost > 50 && tables_differ > 3, "{trees} {lost} {tables_differ}");
}

struct Yacc<'a> {
    grammar: &'a Grammar,
    start: [Symbol; 1],
    /// What each nonterminal's texts start with, where `None` stands for the empty text.
    first: BTreeMap<Symbol, BTreeSet<Next>>,
    states: Vec<State>,
    moves: BTreeMap<(usize, Symbol), usize>,
}

impl<'a> Yacc<'a> {
    fn new(grammar: &'a Grammar, is_lalr: bool) -> Self {
        let (start, (first, states, moves)) =
            ([Symbol::Nonterminal(grammar.start)], Default::default());
        let mut yacc = Self { grammar, start, first, states, moves };
        for _ in 0..=grammar.nonterminals.len() * (grammar.terminals.len() + 1) {
            for production in &grammar.productions {
                let more = yacc.first_of(&production.rhs, None);
                yacc.first.entry(Symbol::Nonterminal(production.lhs)).or_default().extend(more);
            }
        }
        yacc.states.push(yacc.closure(vec![(None, 0, None)]));
        let mut from = 0;
        while from < yacc.states.len() {
            let mut kernels: BTreeMap<Symbol, Vec<Item>> = BTreeMap::new();
            for &item in &yacc.states[from] {
                if let Some(&symbol) = yacc.rest(item).first() {
                    kernels.entry(symbol).or_default().push((item.0, item.1 + 1, item.2));
                }
            }
            for (symbol, kernel) in kernels {
                let state = yacc.closure(kernel);
                if !yacc.states.contains(&state) {
                    yacc.states.push(state.clone());
                }
                yacc.moves.insert(
                    (from, symbol),
                    yacc.states.iter().position(|it| *it == state).unwrap(),
                );
            }
            from += 1;
        }
        if is_lalr {
            let core = |state: &State| BTreeSet::from_iter(state.iter().map(|it| (it.0, it.1)));
            let mut merged: BTreeMap<_, State> = BTreeMap::new();
            yacc.states.iter().for_each(|it| merged.entry(core(it)).or_default().extend(it));
            yacc.states.iter_mut().for_each(|it| *it = merged[&core(it)].clone());
        }
        yacc
    }

    fn rest(&self, (production, dot, _): Item) -> &[Symbol] {
        &production.map_or(&self.start[..], |id| &self.grammar.productions[id].rhs)[dot..]
    }

    fn first_of(&self, symbols: &[Symbol], beyond: Next) -> BTreeSet<Next> {
        match symbols {
            [] => [beyond].into(),
            [Symbol::Terminal(terminal), ..] => [Some(*terminal)].into(),
            [nonterminal, rest @ ..] => {
                let mut set = self.first.get(nonterminal).cloned().unwrap_or_default();
                if set.remove(&None) {
                    set.extend(self.first_of(rest, beyond));
                }
                set
            }
        }
    }

    fn closure(&self, mut pending: Vec<Item>) -> State {
        let (mut state, alternatives) = (State::new(), self.grammar.alternatives());
        while let Some(item) = pending.pop() {
            if let (true, [Symbol::Nonterminal(next), after @ ..]) =
                (state.insert(item), self.rest(item))
            {
                for lookahead in self.first_of(after, item.2) {
                    pending.extend(alternatives[*next].iter().map(|&id| (Some(id), 0, lookahead)));
                }
            }
        }
        state
    }

    /// The tree of a word, whose letters are the tokens.
    fn parse(&self, word: &str) -> Option<String> {
        let terminal = |letter| self.grammar.terminals.position(|it| it.name.starts_with(letter));
        let mut tokens: Vec<_> = word.chars().rev().map(terminal).collect::<Option<_>>()?;
        let (mut stack, mut trees) = (vec![0], Vec::<String>::new());
        for _ in 0..MAX_STEPS {
            let (state, next) = (stack[stack.len() - 1], tokens.last().copied());
            let (symbol, tree) = match self.action(state, next)? {
                Action::Accept => return trees.pop(),
                Action::Shift => {
                    let token = tokens.pop().unwrap();
                    (Symbol::Terminal(token), format!("{:?}", self.grammar.terminals[token].name))
                }
                Action::Reduce(id) => {
                    let production = &self.grammar.productions[id];
                    let mut parts = vec![self.grammar.nonterminals[production.lhs].name.clone()];
                    parts.extend(trees.drain(trees.len() - production.rhs.len()..));
                    stack.truncate(trees.len() + 1);
                    (Symbol::Nonterminal(production.lhs), format!("({})", parts.join(" ")))
                }
            };
            stack.push(self.moves[&(stack[stack.len() - 1], symbol)]);
            trees.push(tree);
        }
        None
    }

    /// Precedence first, production by production; then the shift; then the earliest production.
    fn action(&self, state: usize, next: Next) -> Option<Action> {
        let complete =
            self.states[state].iter().filter(|it| it.2 == next && self.rest(**it).is_empty());
        let mut shifts =
            next.is_some_and(|it| self.moves.contains_key(&(state, Symbol::Terminal(it))));
        let mut reductions = Vec::new();
        for &(production, ..) in complete {
            let Some(id) = production else { return Some(Action::Accept) };
            let of_token =
                next.filter(|_| shifts).and_then(|it| self.grammar.terminals[it].precedence);
            if let Some((token, rule)) =
                of_token.zip(self.grammar.precedence_of(&self.grammar.productions[id]))
            {
                match token.associativity {
                    _ if token.level > rule.level => continue,
                    _ if token.level < rule.level => shifts = false,
                    Associativity::Right => continue,
                    Associativity::Left => shifts = false,
                    Associativity::NonAssociative => return None,
                    Associativity::Unspecified => {}
                }
            }
            reductions.push(id);
        }
        if shifts { Some(Action::Shift) } else { reductions.first().copied().map(Action::Reduce) }
    }
}

enum Action {
    Accept,
    Shift,
    Reduce(ProductionId),
}
