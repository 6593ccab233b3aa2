//! One clause for each production: `E -> E + n` becomes
//! `e(I,J+2) :- e(I,J), tok(J,'+'), tok(J+1,'n').`

use index_vec::{IndexVec, index_vec};

use super::layout::Meaning;
use super::names::{relation_names, renamings};
use super::options::{CompileOptions, InputKind, Strategy};
use crate::datalog::{
    Atom, Clause, ClauseId, ClauseOrigin, Literal, Program, Query, RelationId, Term, Value,
    Variable,
};
use crate::engine::chain::{Label, LabelSource, Plan, Position};
use crate::grammar::{Grammar, NonterminalId, Production, ProductionId, Symbol, TerminalId};

/// A program that is yet to be planned.
pub(super) struct ProgramDraft {
    pub program: Program,
    pub vocabulary: Vocabulary,
    /// The production of each clause of the naive program.
    pub productions: IndexVec<ClauseId, ProductionId>,
    /// For each clause of `program`, the clause of the naive program that it came from.
    pub origins: IndexVec<ClauseId, ClauseOrigin>,
    pub meanings: IndexVec<RelationId, Meaning>,
}

/// The relations and constants by which a program speaks of its input.
#[derive(Clone, Debug)]
pub(super) struct Vocabulary {
    pub kind: InputKind,
    /// The start symbol's relation.
    pub start: RelationId,
    /// `tok` or `edge`. The nonterminals' relations come before it.
    pub input: RelationId,
    /// `pos`, which holds at every position, if the clause of an empty production needs it.
    pub positions: Option<RelationId>,
    pub terminals: IndexVec<TerminalId, Value>,
    /// The constant for the end of the input.
    pub end: Value,
    /// Whether the clauses look ahead, and so need that end to be marked.
    pub looks_ahead: bool,
}

pub(super) fn relation_of(nonterminal: NonterminalId) -> RelationId {
    RelationId::new(nonterminal.index())
}

pub(super) fn nonterminal_of(relation: RelationId) -> NonterminalId {
    NonterminalId::new(relation.index())
}

impl ProgramDraft {
    /// One clause for each production that `is_kept`.
    pub(super) fn naive(
        grammar: &Grammar,
        options: &CompileOptions,
        is_kept: impl Fn(ProductionId) -> bool,
    ) -> Self {
        let mut program = Program::default();
        let vocabulary = Vocabulary::new(grammar, options, &mut program);
        let productions: IndexVec<ClauseId, ProductionId> =
            grammar.productions.indices().filter(|&id| is_kept(id)).collect();
        let longest = grammar.productions.iter().map(|production| production.rhs.len()).max();
        let variables = variables(longest.unwrap_or(0), &mut program);
        let clause = |&id: &ProductionId| vocabulary.clause(&grammar.productions[id], &variables);
        program.clauses = productions.iter().map(clause).collect();
        let origins =
            productions.indices().map(|clause| ClauseOrigin::Unchanged { clause }).collect();
        let meaning = |id| match id < vocabulary.input {
            true => Meaning::Nonterminal(nonterminal_of(id)),
            false => Meaning::Input,
        };
        let meanings = program.relations.indices().map(meaning).collect();
        Self { program, vocabulary, productions, origins, meanings }
    }
}

impl Vocabulary {
    fn new(grammar: &Grammar, options: &CompileOptions, program: &mut Program) -> Self {
        for name in relation_names(grammar) {
            program.add_relation(name, 2);
        }
        let input = match options.input {
            InputKind::Tokens => program.add_relation("tok".into(), 2),
            InputKind::Edges => program.add_relation("edge".into(), 3),
        };
        // Under magic sets, demand says where an empty production is wanted.
        let needs_positions = options.strategy == Strategy::Naive
            && grammar.productions.iter().any(|production| production.rhs.is_empty());
        let positions = needs_positions.then(|| program.add_relation("pos".into(), 1));

        // If the literal `'id'` and a token named `id` both exist, the token is renamed.
        let terminals = grammar.terminals.iter().map(|each| (each.name.as_str(), !each.named));
        let texts = terminals.chain([("end_of_input", false)]);
        let renamed = renamings(texts.clone(), &[]);
        let mut values: Vec<Value> = texts.map(|(text, _)| program.constants.text(text)).collect();
        for (index, text) in renamed {
            values[index] = program.constants.text(&text);
        }
        let end = values.pop().expect("the end of the input was added last");
        let (start, terminals) = (relation_of(grammar.start), IndexVec::from_vec(values));
        Self { kind: options.input, start, input, positions, terminals, end, looks_ahead: false }
    }

    /// `variables` are I for the start, J for the last unknown position, and then those for the
    /// positions between. A token of a string needs none, as it ends one after its start.
    fn clause(&self, production: &Production, variables: &[Variable]) -> Clause {
        let is_token = |symbol: &Symbol| {
            self.kind == InputKind::Tokens && matches!(symbol, Symbol::Terminal(_))
        };
        let last_open = production.rhs.iter().rposition(|symbol| !is_token(symbol));
        let mut between = variables[2..].iter();
        let (mut variable, mut offset) = (variables[0], 0);
        let mut body = Vec::with_capacity(production.rhs.len());
        for (index, symbol) in production.rhs.iter().enumerate() {
            let from = Term::offset(variable, offset);
            (variable, offset) = if is_token(symbol) {
                (variable, offset + 1)
            } else if Some(index) == last_open {
                (variables[1], 0)
            } else {
                (*between.next().expect("there is a variable for each symbol"), 0)
            };
            let to = Term::Variable(variable);
            body.push(Literal::Positive(match *symbol {
                Symbol::Nonterminal(inner) => Atom::new(relation_of(inner), [from, to]),
                Symbol::Terminal(id) => self.read(from, Term::Constant(self.terminals[id]), to),
            }));
        }
        let start = Term::Variable(variables[0]);
        if let Some(positions) = self.positions.filter(|_| body.is_empty()) {
            body.push(Literal::Positive(Atom::new(positions, [start.clone()])));
        }
        let head = Atom::new(relation_of(production.lhs), [start, Term::offset(variable, offset)]);
        Clause { head, body }
    }

    /// `tok(from,label)` or `edge(from,label,to)`.
    pub(super) fn read(&self, from: Term, label: Term, to: Term) -> Atom {
        match self.kind {
            InputKind::Tokens => Atom::new(self.input, [from, label]),
            InputKind::Edges => Atom::new(self.input, [from, label, to]),
        }
    }

    /// `?- start(source,J).` for each source.
    pub(super) fn queries_from(&self, sources: &[Position], program: &mut Program) -> Vec<Query> {
        let end = Term::Variable(program.variable("J"));
        let terms = |source| [Term::Constant(Value::small(source)), end.clone()];
        sources.iter().map(|&source| Query { atom: Atom::new(self.start, terms(source)) }).collect()
    }

    /// The plan's label for each terminal, and for the end of the input.
    pub(super) fn labels(
        &self,
        plan: &Plan,
    ) -> (IndexVec<TerminalId, Option<Label>>, Option<Label>) {
        let mut terminals: Vec<(Value, TerminalId)> =
            self.terminals.iter_enumerated().map(|(id, &value)| (value, id)).collect();
        terminals.sort_unstable();
        let mut labels = index_vec![None; terminals.len()];
        let mut end = None;
        for (label, &source) in plan.labels.iter_enumerated() {
            if let LabelSource::Token(_, value) | LabelSource::Labelled(_, value) = source {
                match terminals.binary_search_by_key(&value, |pair| pair.0) {
                    Ok(found) => labels[terminals[found].1] = Some(label),
                    Err(_) => end = Some(label),
                }
            }
        }
        (labels, end)
    }
}

/// Enough variables for a production of this length: I, J, K, L, M, N, then K5, K6 and so on.
fn variables(length: usize, program: &mut Program) -> Vec<Variable> {
    let named = ["I", "J", "K", "L", "M", "N"].map(|name| program.variable(name));
    let numbered = (5..length).map(|number| program.variable(&format!("K{number}")));
    named.into_iter().chain(numbered).collect()
}
