//! A compiled grammar, and what its parts stand for.

use std::io;

use index_vec::IndexVec;

use super::clauses::{ProgramDraft, Vocabulary, relation_of};
use super::layout::{Items, Layout, Meaning};
use super::options::InputKind;
use super::specialised::Specialised;
use crate::datalog::{
    Atom, ClauseId, ClauseOrigin, Printer, Program, Query, RelationId, Term, Value,
};
use crate::engine::chain::{ClausePrefix, Plan, Position};
use crate::grammar::{ProductionId, TerminalId};

/// A grammar as a program.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// The clauses, with no input.
    pub program: Program,
    /// The same clauses, for the tuned engines.
    pub plan: Plan,
    /// Which relation stands for which part of the grammar.
    pub layout: Layout,
    vocabulary: Vocabulary,
    productions: IndexVec<ClauseId, ProductionId>,
    origins: IndexVec<ClauseId, ClauseOrigin>,
    meanings: IndexVec<RelationId, Meaning>,
}

impl ProgramDraft {
    pub(super) fn finish(self, specialised: Specialised) -> Compiled {
        let ProgramDraft { program, vocabulary, productions, origins, mut meanings } = self;
        let Specialised { grammar, written_nonterminal, written_production } = specialised;
        let plan = Plan::new(&program).expect("a grammar compiles to a chain program");
        // A naive program has no relations for its items, but its plan adds them.
        meanings.resize(plan.relation_count(), Meaning::Input);
        for &ClausePrefix { relation, clause, length: dot } in &plan.prefixes {
            let production = productions[origins[clause].clause()];
            meanings[relation] = Meaning::Item { production, dot };
        }
        let (label, end_label) = vocabulary.labels(&plan);
        let layout = Layout {
            relation: grammar.nonterminals.indices().map(relation_of).collect(),
            items: Items::new(&grammar, &meanings),
            grammar,
            written_nonterminal,
            written_production,
            label,
            end_label,
        };
        Compiled { program, plan, layout, vocabulary, productions, origins, meanings }
    }
}

impl Compiled {
    /// What a relation of the program or of the plan stands for.
    pub fn meaning(&self, relation: RelationId) -> Meaning {
        self.meanings[relation]
    }

    /// The production of [`Layout::grammar`] that a clause came from.
    pub fn production_of(&self, clause: ClauseId) -> ProductionId {
        self.productions[self.origins[clause].clause()]
    }

    /// The constant that stands for a terminal.
    pub fn constant(&self, terminal: TerminalId) -> Value {
        self.vocabulary.terminals[terminal]
    }

    /// The dotted item that a supplementary clause derives: `E -> E . '+' E`.
    pub fn comment(&self, clause: ClauseId) -> Option<String> {
        let ClauseOrigin::Prefix { length, .. } = self.origins[clause] else { return None };
        Some(self.layout.grammar.show_production(self.production_of(clause), Some(length)))
    }

    /// Prints a program with each item as a comment on its clause. It must be [`Compiled::program`],
    /// or that with an input added.
    pub fn write(&self, program: &Program, out: &mut impl io::Write) -> io::Result<()> {
        Printer::new(program).write_program(out, |clause| self.comment(clause))
    }

    /// The program with a string as its input, each token being a set of terminals, and the query
    /// whether all of it is a sentence.
    pub fn with_tokens<T: IntoIterator<Item = TerminalId>>(
        &self,
        tokens: impl IntoIterator<Item = T>,
    ) -> Program {
        let mut program = self.program.clone();
        let mut end = 0;
        for token in tokens {
            for terminal in token {
                self.add_edge(&mut program, end, self.constant(terminal), end + 1);
            }
            end += 1;
        }
        self.close(program, end + 1, 0, &[end])
    }

    /// The program with an automaton as its input, and for each accepting position the query
    /// whether a sentence leads there from `start`. It must be compiled for [`InputKind::Edges`].
    pub fn with_edges(
        &self,
        positions: u32,
        edges: impl IntoIterator<Item = (Position, TerminalId, Position)>,
        start: Position,
        accepting: &[Position],
    ) -> Program {
        debug_assert_eq!(self.vocabulary.kind, InputKind::Edges);
        let mut program = self.program.clone();
        for (from, terminal, to) in edges {
            self.add_edge(&mut program, from, self.constant(terminal), to);
        }
        self.close(program, positions, start, accepting)
    }

    /// Completes an input: adds `pos` facts for its `count` positions, and at each of its `ends` the
    /// end marker and a query.
    fn close(
        &self,
        mut program: Program,
        count: u32,
        start: Position,
        ends: &[Position],
    ) -> Program {
        if let Some(positions) = self.vocabulary.positions {
            (0..count).for_each(|at| program.relations[positions].add_fact(&[Value::small(at)]));
        }
        program.queries.clear();
        for &end in ends {
            if self.vocabulary.looks_ahead {
                self.add_edge(&mut program, end, self.vocabulary.end, end);
            }
            let span = [start, end].map(|at| Term::Constant(Value::small(at)));
            program.queries.push(Query { atom: Atom::new(self.vocabulary.start, span) });
        }
        program
    }

    fn add_edge(&self, program: &mut Program, from: Position, label: Value, to: Position) {
        let input = &mut program.relations[self.vocabulary.input];
        input.add_fact(&[Value::small(from), label, Value::small(to)][..input.arity]);
    }
}
