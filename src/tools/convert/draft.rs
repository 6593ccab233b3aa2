//! A grammar in the middle of a conversion.

use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;

use crate::grammar::analysis::{nullable, productive, useful};
use crate::grammar::{
    Grammar, LexerMode, Nonterminal, NonterminalId, Production, Role, Symbol, check_size,
};
use crate::source::{Diagnostic, LimitExceeded};

/// The right sides of one nonterminal, in order and without repeats.
pub(super) type RightSides = IndexSet<Vec<Symbol>, hashbrown::DefaultHashBuilder>;

pub(super) struct Draft {
    /// The symbols, the start and the lexing. Its productions are kept in `right_sides`.
    pub(super) grammar: Grammar,
    pub(super) right_sides: IndexVec<NonterminalId, RightSides>,
    pub(super) nullable: IndexVec<NonterminalId, bool>,
    /// The author's nonterminal that each was made for, and is listed after.
    origins: IndexVec<NonterminalId, NonterminalId>,
    names: HashSet<String>,
    last_numbers: HashMap<String, u32>,
    /// All productions and symbols ever added, which bounds the time too.
    size: (usize, usize),
}

impl Draft {
    /// Starts from the useful productions of `grammar`.
    pub(super) fn new(grammar: &Grammar) -> Self {
        let useful = useful(grammar, &productive(grammar));
        let nullable = nullable(grammar);
        let mut grammar = grammar.without_precedence();
        let unskipped = grammar.unskipped();
        grammar.lexing.no_skip = unskipped.indices().filter(|&id| unskipped[id]).collect();
        let mut right_sides = index_vec![RightSides::default(); grammar.nonterminals.len()];
        for (id, production) in std::mem::take(&mut grammar.productions).into_iter_enumerated() {
            if useful[id] {
                right_sides[production.lhs].insert(production.rhs);
            }
        }
        let tokens = grammar.terminals.iter().filter(|it| it.named).map(|it| it.name.clone());
        let names = grammar.nonterminals.iter().map(|it| it.name.clone()).chain(tokens).collect();
        let origins = grammar.nonterminals.indices().collect();
        Self {
            grammar,
            right_sides,
            nullable,
            origins,
            names,
            last_numbers: HashMap::new(),
            size: (0, 0),
        }
    }

    pub(super) fn name(&self, nonterminal: NonterminalId) -> &str {
        &self.grammar.nonterminals[nonterminal].name
    }

    /// The nonterminals so far.
    pub(super) fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> + use<> {
        (0..self.right_sides.len()).map(NonterminalId::new)
    }

    /// A new nonterminal made for `origin`. If `stem` is taken, its name has a number after that.
    pub(super) fn fresh(
        &mut self,
        origin: NonterminalId,
        stem: String,
        nullable: bool,
    ) -> NonterminalId {
        let mut name = stem.clone();
        let number = self.last_numbers.entry(stem.clone()).or_insert(1);
        while !self.names.insert(name.clone()) {
            *number += 1;
            name = if stem.ends_with('\'') { name + "'" } else { format!("{stem}{number}") };
        }
        let span = self.grammar.nonterminals[origin].span;
        self.right_sides.push(RightSides::default());
        self.nullable.push(nullable);
        self.origins.push(self.origins[origin]);
        let new = self.grammar.nonterminals.push(Nonterminal::new(name, Role::Node, span));
        let no_skip = &mut self.grammar.lexing.no_skip;
        no_skip.extend(no_skip.binary_search(&origin).is_ok().then_some(new));
        new
    }

    /// Whether `%no-skip` applies to it.
    pub(super) fn is_unskipped(&self, rule: NonterminalId) -> bool {
        let lexing = &self.grammar.lexing;
        lexing.mode == LexerMode::Context && lexing.no_skip.binary_search(&rule).is_ok()
    }

    /// Fails if moving the tokens of one rule into the other would change where text is skipped.
    pub(super) fn allow_merging(&self, rules: [NonterminalId; 2]) -> Result<(), Diagnostic> {
        let [inside, outside] = match rules.map(|rule| self.is_unskipped(rule)) {
            [true, false] => rules,
            [false, true] => [rules[1], rules[0]],
            _ => return Ok(()),
        };
        let [inside, outside] =
            [inside, outside].map(|it| &self.grammar.nonterminals[self.origins[it]]);
        Err(Diagnostic::error(format!("this form cannot keep the %no-skip of `{}`", inside.name))
            .at(inside.span)
            .note(format!("it would merge the rule with `{}`, where text is skipped", outside.name))
            .hint("use a %mode instead, which goes by tokens alone"))
    }

    pub(super) fn add(
        &mut self,
        lhs: NonterminalId,
        rhs: Vec<Symbol>,
    ) -> Result<(), LimitExceeded> {
        self.count(1, rhs.len())?;
        self.right_sides[lhs].insert(rhs);
        Ok(())
    }

    /// Counts productions and symbols that are copied, even if they turn out to be repeats.
    pub(super) fn count(
        &mut self,
        productions: usize,
        symbols: usize,
    ) -> Result<(), LimitExceeded> {
        self.size = (self.size.0 + productions, self.size.1 + symbols);
        check_size(self.size.0, self.size.1)
    }

    /// Removes and gives the right sides of `lhs`.
    pub(super) fn take(&mut self, lhs: NonterminalId) -> RightSides {
        std::mem::take(&mut self.right_sides[lhs])
    }

    pub(super) fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(nonterminal) if self.nullable[nonterminal])
    }

    /// An edge from each left side to each nonterminal in the part of its right side that `part` picks.
    pub(super) fn edges(
        &self,
        part: impl Fn(&[Symbol]) -> &[Symbol],
    ) -> Vec<(NonterminalId, NonterminalId)> {
        let mut edges = Vec::new();
        for (lhs, right_sides) in self.right_sides.iter_enumerated() {
            let symbols = right_sides.iter().flat_map(|rhs| part(rhs));
            edges.extend(symbols.filter_map(|symbol| Some((lhs, symbol.nonterminal()?))));
        }
        edges
    }

    /// The grammar of the useful productions, with the start symbol first.
    pub(super) fn finish(self) -> Grammar {
        let Self { mut grammar, right_sides, origins, .. } = self;
        for (lhs, right_sides) in right_sides.into_iter_enumerated() {
            let span = grammar.nonterminals[lhs].span;
            grammar
                .productions
                .extend(right_sides.into_iter().map(|rhs| Production::new(lhs, rhs, span)));
        }
        let useful = useful(&grammar, &productive(&grammar));
        let mut is_useful = useful.iter();
        grammar.productions.retain(|_| is_useful.next() == Some(&true));
        let start = grammar.start;
        grammar.productions.sort_by_key(|it| {
            (it.lhs != start, origins[it.lhs] != origins[start], origins[it.lhs], it.lhs)
        });
        renumbered(grammar)
    }
}

/// Keeps the start symbol and the nonterminals with productions, in the order of those.
fn renumbered(mut grammar: Grammar) -> Grammar {
    let mut kept = IndexSet::from([grammar.start]);
    kept.extend(grammar.productions.iter().map(|production| production.lhs));
    let mut new_ids = index_vec![NonterminalId::new(0); grammar.nonterminals.len()];
    kept.iter().enumerate().for_each(|(index, &old)| new_ids[old] = NonterminalId::new(index));
    for production in &mut grammar.productions {
        production.lhs = new_ids[production.lhs];
        for symbol in &mut production.rhs {
            if let Symbol::Nonterminal(nonterminal) = symbol {
                *nonterminal = new_ids[*nonterminal];
            }
        }
    }
    grammar.nonterminals = kept.iter().map(|&old| grammar.nonterminals[old].clone()).collect();
    grammar.lexing.renumber_rules(kept.into_iter());
    grammar.start = NonterminalId::new(0);
    grammar
}
