//! GLR: the clauses of `rules/glr.dl`, over an LR table given as facts, on the general engine.

use std::collections::{BTreeMap, BTreeSet};

use super::run::{Recorder, ScannedText};
use super::{Action, Entry, Lookahead, LrTable, Move, Rejected, RunError, Step};
use crate::datalog::{Program, RelationId, Value, read_program};
use crate::engine::chain::Position;
use crate::engine::general::evaluate_in_steps;
use crate::grammar::{LexerMode, ProductionId};
use crate::lex::Lexer;
use crate::source::{Budget, LimitExceeded, Problem, Span};

const CLAUSES: &str = include_str!("../../rules/glr.dl");

/// The program for one input.
pub(super) struct Glr<'a> {
    pub(super) program: Program,
    table: &'a LrTable<'a>,
    input: TokenGraph,
}

/// The tokens, as edges between positions.
struct TokenGraph {
    /// Sorted.
    edges: Vec<(Position, Lookahead, Position)>,
    /// For each position up to the end: where the rest of the input starts, and its first token.
    places: Vec<(usize, Span)>,
}

impl<'a> Glr<'a> {
    pub(super) fn new(
        table: &'a LrTable<'a>,
        lexer: &Lexer,
        text: &str,
        tokens: &ScannedText,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let input = match table.grammar().lexing.mode {
            LexerMode::All => TokenGraph::of_lattice(lexer, text, budget)?,
            _ => TokenGraph::of_string(tokens),
        };
        let mut glr = Self { program: read_program(CLAUSES)?, table, input };
        let used: BTreeSet<Lookahead> = glr.input.edges.iter().map(|edge| edge.1).collect();
        let mut constant =
            |it: Lookahead| (it, glr.program.constants.text(&it.show(table.grammar())));
        let terminals: BTreeMap<Lookahead, Value> = used.into_iter().map(&mut constant).collect();
        let tok = glr.relation("tok");
        for &(from, terminal, to) in &glr.input.edges {
            let fact = [Value::small(from), terminals[&terminal], Value::small(to)];
            glr.program.relations[tok].add_fact(&fact);
        }
        glr.add_table(&terminals);
        Ok(glr)
    }

    /// Evaluates the clauses, and records the links of the stack graph that they derived as steps, position by position.
    pub(super) fn parse(
        &self,
        budget: &Budget,
        recorder: &mut Recorder,
    ) -> Result<Option<Rejected>, RunError> {
        let model = evaluate_in_steps(&self.program, budget)?;
        let nodes = model.facts(self.relation("node")).map(numbers::<2>);
        let mut tops: Vec<(Position, u32)> = nodes.map(|[state, at]| (at, state)).collect();
        tops.sort_unstable();
        let pop = self.relation("pop");
        let pops = model.steps().filter(|step| step.1 == pop).map(|step| numbers::<5>(step.2));
        let mut reductions: Vec<_> = pops.filter(|&[_, links, ..]| links == 0).collect();
        reductions.sort_by_key(|&[.., end]| end);

        let mut reductions = reductions.into_iter().peekable();
        for tops in tops.chunk_by(|a, b| a.0 == b.0) {
            let position = tops[0].0;
            while let Some([production, _, state, from, _]) =
                reductions.next_if(|it| it[4] == position)
            {
                self.record_reduction(recorder, (state, from), production, position)?;
            }
            tops.iter()
                .try_for_each(|&(_, state)| self.record_shifts(recorder, state, position))?;
        }

        let is_accepted = model.count(self.relation("accepted")) > 0;
        let last = tops.chunk_by(|a, b| a.0 == b.0).next_back().expect("node(0,0) is given");
        let stack: Vec<_> = last.iter().map(|&(at, state)| Entry::Node(state, at)).collect();
        let verdict = if is_accepted { Move::Accept } else { Move::Reject };
        recorder.record(Step::new(&stack, self.offset(last[0].0), verdict))?;
        Ok((!is_accepted).then(|| self.rejected(last)))
    }

    /// Adds the table's entries for the terminals that the input has.
    fn add_table(&mut self, terminals: &BTreeMap<Lookahead, Value>) {
        let (table, grammar) = (self.table, self.table.grammar());
        let [shift, goto, reduce, rule, last] =
            ["shift", "goto", "reduce", "rule", "final"].map(|name| self.relation(name));
        let Program { relations, constants, .. } = &mut self.program;
        let names: Vec<_> =
            grammar.nonterminals.iter().map(|it| constants.text(&it.name)).collect();
        let number = |production: ProductionId| Value::small(production.raw() + 1);
        for id in table.productions() {
            let production = &grammar.productions[id];
            let length = Value::small(production.rhs.len() as u32);
            relations[rule].add_fact(&[number(id), names[production.lhs.index()], length]);
        }
        for state in 0..table.state_count() {
            let gotos = table.gotos(state).map(|(on, action)| (goto, names[on.index()], action));
            let shifts = terminals.iter().flat_map(|(&lookahead, &name)| {
                table.cell(state, lookahead).map(move |action| (shift, name, action))
            });
            let state = Value::small(state);
            for (relation, on, action) in shifts.chain(gotos) {
                match action {
                    Action::Shift(to) => {
                        relations[relation].add_fact(&[state, on, Value::small(to)])
                    }
                    Action::Reduce(id) => relations[reduce].add_fact(&[state, on, number(id)]),
                    Action::Accept => relations[last].add_fact(&[state]),
                    Action::ShiftReduce(_) => unreachable!("GLR's table is not compact"),
                }
            }
        }
    }

    fn record_reduction(
        &self,
        recorder: &mut Recorder,
        (state, from): (u32, Position),
        number: u32,
        position: Position,
    ) -> Result<(), RunError> {
        let production = ProductionId::from_raw(number - 1);
        let lhs = self.table.grammar().productions[production].lhs;
        let Some((_, Action::Shift(to))) = self.table.gotos(state).find(|goto| goto.0 == lhs)
        else {
            unreachable!("a production is reduced only where it was predicted")
        };
        let link = [Entry::Node(state, from), lhs.into(), Entry::Node(to, position)];
        recorder.record(Step::new(&link, self.offset(position), Move::Reduce(production)))
    }

    fn record_shifts(
        &self,
        recorder: &mut Recorder,
        state: u32,
        position: Position,
    ) -> Result<(), RunError> {
        for &(_, lookahead, next) in self.input.leaving(position) {
            if let Some(Action::Shift(to)) = self.table.cell(state, lookahead).next() {
                let link = [Entry::Node(state, position), lookahead.into(), Entry::Node(to, next)];
                let shift = Move::Shift(link[1], to);
                recorder.record(Step::new(&link, self.offset(position), shift))?;
            }
        }
        Ok(())
    }

    fn rejected(&self, tops: &[(Position, u32)]) -> Rejected {
        let position = tops[0].0;
        let found: BTreeSet<_> = self.input.leaving(position).map(|edge| edge.1).collect();
        let offered = tops.iter().flat_map(|&(_, state)| self.table.actions(state)).map(|it| it.0);
        let expected = offered.collect::<BTreeSet<_>>().difference(&found).copied().collect();
        Rejected { span: self.input.places[position as usize].1, expected }
    }

    fn offset(&self, position: Position) -> Option<usize> {
        self.input.places.get(position as usize).map(|place| place.0)
    }

    fn relation(&self, name: &str) -> RelationId {
        self.program.find_relation(name).expect("the clauses mention the relation")
    }
}

fn numbers<const N: usize>(fact: &[Value]) -> [u32; N] {
    std::array::from_fn(|index| fact[index].as_small().expect("the relation holds only numbers"))
}

impl TokenGraph {
    fn leaving(
        &self,
        position: Position,
    ) -> impl Iterator<Item = &(Position, Lookahead, Position)> {
        let first = self.edges.partition_point(|edge| edge.0 < position);
        self.edges[first..].iter().take_while(move |edge| edge.0 == position)
    }

    fn of_string(tokens: &ScannedText) -> Self {
        let positions = 0..=tokens.len();
        let edges = positions.clone().flat_map(|at| {
            tokens.at(at).iter().map(move |&it| (at as Position, it, at as Position + 1))
        });
        let places = positions.filter_map(|at| Some((tokens.offset(at)?, tokens.span(at))));
        Self { edges: edges.collect(), places: places.collect() }
    }

    fn of_lattice(lexer: &Lexer, text: &str, budget: &Budget) -> Result<Self, LimitExceeded> {
        let mut cache = lexer.cache();
        let lattice = lexer.lattice(&mut cache, text, budget)?;
        let place = |&offset: &u32| (offset as usize, lexer.unmatched(text, offset as usize));
        let mut places: Vec<_> = lattice.offsets.iter().map(place).collect();
        let mut edges = Vec::new();
        for edge in &lattice.edges {
            let terminals = cache.classes()[edge.label.class].iter();
            edges.extend(terminals.map(|&it| (edge.from, Lookahead::Terminal(it), edge.to)));
            places[edge.from as usize].1 = edge.label.span;
        }
        let ends = [lattice.accept].into_iter().chain(lattice.may_be_empty.then_some(0));
        edges.extend(ends.map(|from| (from, Lookahead::End, lattice.accept + 1)));
        edges.sort_unstable();
        edges.dedup();
        Ok(Self { edges, places })
    }
}
