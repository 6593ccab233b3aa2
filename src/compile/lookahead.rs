//! Guards that let an item hold only where the next token can continue it.
//!
//! The clause of the item `A -> α . β` gets an extra test, its *guard*: the token after the item's
//! span must be in FIRST(β FOLLOW(A)). If that set is one terminal, the guard is `tok(J,'+')`.
//! Otherwise it is `tok(J,T), first_e(T)`, and the set becomes the facts of `first_e`. A guard
//! removes only facts that are in no parse.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::clauses::{ProgramDraft, relation_of};
use super::layout::{Items, Meaning};
use super::names::renamings;
use crate::datalog::{Atom, Literal, RelationId, Term, Value};
use crate::grammar::analysis::{Analysis, TerminalSet};
use crate::grammar::{Grammar, NonterminalId, Production, Symbol};

/// The most facts in all lookahead sets together, which can number items times terminals. The items
/// of further sets go unguarded, which can cost time but changes no answer.
const MAX_FACTS: usize = 2_000_000;

/// Guards the clause of every item of a magic program.
pub(super) fn add_guards(draft: &mut ProgramDraft, grammar: &Grammar, analysis: &Analysis) {
    let rewritten_relations = draft.program.relations.len();
    let mut guard_of: IndexVec<RelationId, Guard> = index_vec![Guard::Open; rewritten_relations];
    let items = Items::new(grammar, &draft.meanings);
    let mut sets = GuardSets::new(draft, grammar, analysis);
    for (id, production) in grammar.productions.iter_enumerated() {
        sets.guard_items(production, |dot| items.get(id, dot), &mut guard_of);
    }
    settle_names(draft, rewritten_relations);

    let ProgramDraft { program, vocabulary, .. } = draft;
    vocabulary.looks_ahead = true;
    let token = Term::Variable(program.variable("T"));
    for clause in &mut program.clauses {
        let Some(end) = clause.head.terms.last() else { continue };
        let next = |label| Literal::Positive(vocabulary.read(end.clone(), label, Term::Wildcard));
        match guard_of[clause.head.relation] {
            Guard::Open => {}
            Guard::One(value) => {
                clause.body.reserve_exact(1);
                clause.body.push(next(Term::Constant(value)));
            }
            Guard::Set(set) => {
                let member = Literal::Positive(Atom::new(set, [token.clone()]));
                clause.body.extend([next(token.clone()), member]);
            }
        }
    }
}

/// What must come next.
#[derive(Clone, Copy)]
enum Guard {
    /// Anything.
    Open,
    /// This terminal.
    One(Value),
    /// A terminal in this relation.
    Set(RelationId),
}

/// Turns sets of terminals into relations, one for all sets that are equal.
struct GuardSets<'a> {
    draft: &'a mut ProgramDraft,
    analysis: &'a Analysis,
    empty: TerminalSet,
    first: IndexVec<NonterminalId, Option<Guard>>,
    follow: IndexVec<NonterminalId, Option<Guard>>,
    known: HashMap<TerminalSet, RelationId>,
    facts: usize,
}

impl<'a> GuardSets<'a> {
    fn new(draft: &'a mut ProgramDraft, grammar: &Grammar, analysis: &'a Analysis) -> Self {
        let unknown = index_vec![None; grammar.nonterminals.len()];
        let (first, follow) = (unknown.clone(), unknown);
        let empty = TerminalSet::new(grammar);
        Self { draft, analysis, empty, first, follow, known: HashMap::new(), facts: 0 }
    }

    fn guard_items(
        &mut self,
        production: &Production,
        item_at: impl Fn(usize) -> Option<RelationId>,
        guard_of: &mut IndexVec<RelationId, Guard>,
    ) {
        let Production { lhs, rhs, .. } = production;
        let Some(finished) = item_at(rhs.len()) else { return };
        guard_of[finished] = self.follow(*lhs);
        // The set of the item to the right, if that is before a nullable symbol. A run of such
        // symbols thus adds to one set.
        let mut beyond = None;
        for (dot, &symbol) in rhs.iter().enumerate().rev() {
            let item = item_at(dot).expect("a production has all its items or none");
            let after = beyond.take();
            guard_of[item] = match symbol {
                Symbol::Terminal(terminal) => Guard::One(self.draft.vocabulary.terminals[terminal]),
                Symbol::Nonterminal(next) if !self.analysis.nullable[next] => self.first(next),
                Symbol::Nonterminal(next) => {
                    let mut set = after.unwrap_or_else(|| self.start_of(*lhs, rhs.get(dot + 1)));
                    set.union_with(&self.analysis.first[next]);
                    self.guard(beyond.insert(set), "next_", item)
                }
            };
        }
    }

    /// FIRST of a symbol that is not nullable, or FOLLOW of `lhs` at the end of its production.
    fn start_of(&self, lhs: NonterminalId, symbol: Option<&Symbol>) -> TerminalSet {
        let Some(&symbol) = symbol else { return self.analysis.follow[lhs].clone() };
        let mut set = self.empty.clone();
        self.analysis.add_first(&[symbol], &mut set);
        set
    }

    fn first(&mut self, of: NonterminalId) -> Guard {
        let (known, set) = (self.first[of], &self.analysis.first[of]);
        let guard = known.unwrap_or_else(|| self.guard(set, "first_", relation_of(of)));
        *self.first[of].insert(guard)
    }

    fn follow(&mut self, of: NonterminalId) -> Guard {
        let (known, set) = (self.follow[of], &self.analysis.follow[of]);
        let guard = known.unwrap_or_else(|| self.guard(set, "follow_", relation_of(of)));
        *self.follow[of].insert(guard)
    }

    /// The guard for a set. If the set is new, it is named by `prefix` and the name of `owner`.
    fn guard(&mut self, set: &TerminalSet, prefix: &str, owner: RelationId) -> Guard {
        if let Some(&known) = self.known.get(set) {
            return Guard::Set(known);
        }
        let ProgramDraft { program, vocabulary, meanings, .. } = self.draft;
        let terminals = set.terminals().map(|terminal| vocabulary.terminals[terminal]);
        let mut values = terminals.chain(set.contains_end().then_some(vocabulary.end));
        let size = set.len();
        if size == 1 {
            return values.next().map_or(Guard::Open, Guard::One);
        }
        if self.facts + size > MAX_FACTS {
            return Guard::Open;
        }
        self.facts += size;
        let name = [prefix, &program.relations[owner].name].concat();
        let relation = program.add_relation(name, 1);
        meanings.push(Meaning::Lookahead);
        values.for_each(|value| program.relations[relation].add_fact(&[value]));
        self.known.insert(set.clone(), relation);
        Guard::Set(relation)
    }
}

/// Renames any set whose name a nonterminal has too. The sets are the relations from `first_set` on.
fn settle_names(draft: &mut ProgramDraft, first_set: usize) {
    let (others, sets) = draft.program.relations.raw.split_at_mut(first_set);
    let may_clash =
        |name: &&str| ["first_", "follow_", "next_"].iter().any(|p| name.starts_with(p));
    let taken: Vec<&str> = others.iter().map(|each| each.name.as_str()).filter(may_clash).collect();
    if taken.is_empty() {
        return;
    }
    for (index, name) in renamings(sets.iter().map(|set| (set.name.as_str(), true)), &taken) {
        sets[index].name = name;
    }
}
