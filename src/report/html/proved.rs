//! The facts that one program derives, each with its round and the last step of its proof.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::line;
use super::listings::Listings;
use super::whole::Useful;
use crate::compile::{Compiled, Meaning};
use crate::datalog::{self, Atom, ClauseId, Printer, Program, Term};
use crate::engine::chain::Position;
use crate::engine::explain::{Proof, ProofStep, Reason, prove_each};
use crate::engine::general::Model;
use crate::grammar::{ProductionId, Signs};
use crate::source::{Budget, Problem};

/// The most derived facts of one program on a page.
pub(super) const MAX_FACTS: usize = 5000;

/// The most that a listing has of clauses, of lookahead sets, and of the facts of each set.
const MAX_CLAUSES: usize = 4000;
const MAX_SETS: usize = 200;
const MAX_MEMBERS: usize = 12;

pub(super) struct ProvedFacts<'a> {
    compiled: &'a Compiled,
    program: &'a Program,
    useful: Option<&'a Useful>,
    /// Its first steps are the derived facts, by rounds. The others are given.
    proof: Proof,
    /// The round of each derived fact.
    rounds: Vec<u64>,
    is_cut: bool,
}

impl<'a> ProvedFacts<'a> {
    /// Takes the facts of `model`, which has its steps, that end no later than `end`.
    pub(super) fn new(
        compiled: &'a Compiled,
        program: &'a Program,
        model: &Model,
        end: Position,
        useful: Option<&'a Useful>,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let is_within = |fact: &[_]| fact.iter().all(|&at| at <= datalog::Value::small(end));
        let mut steps: Vec<_> = model.steps().filter(|step| is_within(step.2)).collect();
        steps.sort_unstable_by_key(|&(round, relation, fact)| (round, fact, relation));
        let is_cut = steps.len() > MAX_FACTS;
        steps.truncate(MAX_FACTS);
        let facts: Vec<Atom> = (steps.iter())
            .map(|&(_, relation, fact)| {
                Atom::new(relation, fact.iter().copied().map(Term::Constant))
            })
            .collect();
        let proof = prove_each(program, &facts, budget)?;
        let rounds = steps.iter().map(|step| step.0).collect();
        Ok(Self { compiled, program, useful, proof, rounds, is_cut })
    }

    /// Whether the later rounds are left out.
    pub(super) fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// The user's productions that the proofs apply.
    pub(super) fn productions_used(&self) -> impl Iterator<Item = ProductionId> {
        self.clauses_used().filter_map(|clause| self.written(clause))
    }

    pub(super) fn to_json(&self, listings: &Listings) -> Value {
        let mut wanted =
            self.program.clauses.indices().filter(|&id| listings.has(self.written(id)));
        let listed: BTreeSet<ClauseId> = wanted.by_ref().take(MAX_CLAUSES).collect();
        let shown: BTreeSet<ClauseId> = listed.iter().copied().chain(self.clauses_used()).collect();
        let index_of: BTreeMap<ClauseId, usize> = shown.iter().copied().zip(0..).collect();
        let clause = |id| {
            json!({
                "text": line(&Printer::new(self.program).clause(&self.program.clauses[id]).to_string()),
                "comment": self.compiled.comment(id).map(|item| line(&item)),
                "production": self.written(id).map(ProductionId::index),
                "listed": listed.contains(&id),
            })
        };
        let clauses: Value = shown.into_iter().map(clause).collect();
        let steps = self.proof.steps.iter().enumerate();
        let facts: Value = steps.map(|(index, step)| self.fact(index, step, &index_of)).collect();
        json!({ "clauses": clauses, "unlisted": wanted.count(), "given": self.given(), "facts": facts })
    }

    fn fact(&self, index: usize, step: &ProofStep, index_of: &BTreeMap<ClauseId, usize>) -> Value {
        let atom = step.literal.atom().expect("a grammar's clauses have only atoms");
        let grammar = &self.compiled.layout.grammar;
        let meaning = self.compiled.meaning(atom.relation);
        let (kind, name) = match meaning {
            Meaning::Nonterminal(id) => ("span", grammar.nonterminals[id].name.clone()),
            Meaning::Demand(id) => ("demand", grammar.nonterminals[id].name.clone()),
            Meaning::Item { production, dot } => {
                ("item", grammar.show_with(Signs::TYPESET, production, Some(dot)))
            }
            Meaning::Lookahead => ("lookahead", String::new()),
            Meaning::Input => ("input", String::new()),
        };
        let mut positions = atom.terms.iter().filter_map(|term| term.as_constant()?.as_small());
        let from = positions.next().unwrap_or(0);
        let to = positions.next().unwrap_or(from);
        let (clause, premises) = match &step.reason {
            Reason::Derived(clause, premises) => (Some(index_of[clause]), &premises[..]),
            _ => (None, &[][..]),
        };
        let useful = self.useful.filter(|_| !name.is_empty());
        json!({
            "text": line(&Printer::new(self.program).atom(atom).to_string()),
            "kind": kind,
            "name": line(&name),
            "from": from,
            "to": to,
            "round": self.rounds.get(index).unwrap_or(&0),
            "useful": useful.map(|useful| useful.contains(&(meaning, from, to))),
            "clause": clause,
            "premises": Vec::from_iter(premises.iter().map(|step| step.index())),
        })
    }

    /// The facts that belong to the program: its seed and its lookahead sets, a line for each.
    fn given(&self) -> Vec<String> {
        let printer = Printer::new(&self.compiled.program);
        let relations = self.compiled.program.relations.iter_enumerated();
        let given = relations.filter(|(_, relation)| relation.facts().len() > 0).take(MAX_SETS);
        let lines = given.map(|(id, relation)| {
            let facts = relation.facts().take(MAX_MEMBERS);
            let more = (relation.facts().len() > MAX_MEMBERS).then(|| "…".into());
            let facts = facts.map(|fact| format!("{}.", printer.fact(id, fact))).chain(more);
            line(&Vec::from_iter(facts).join(" "))
        });
        lines.collect()
    }

    fn clauses_used(&self) -> impl Iterator<Item = ClauseId> {
        self.proof.steps.iter().filter_map(|step| match step.reason {
            Reason::Derived(clause, _) => Some(clause),
            _ => None,
        })
    }

    fn written(&self, clause: ClauseId) -> Option<ProductionId> {
        self.compiled.layout.written_production[self.compiled.production_of(clause)]
    }
}
