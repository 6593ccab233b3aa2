//! One program for a grammar, and the engine that evaluates it.

use std::sync::{Arc, OnceLock};

use crate::compile::{self, Compiled, InputKind, Strategy};
use crate::datalog::{Program, RelationId};
use crate::engine::chain::Position;
use crate::engine::{AnyChart, Choice, Engine, Tuning, choose};
use crate::forest::{Forest, Guide, InputEdges};
use crate::grammar::{Grammar, LexerMode};
use crate::source::{Budget, Diagnostic, Problem};

/// How to parse. None of it changes the verdict, the tree or the errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// Naive or magic.
    pub strategy: Strategy,
    /// Whether to leave out lookahead and every other optimising rewrite.
    pub textbook: bool,
    /// Who evaluates.
    pub engine: Engine,
    /// The sweep's optimisations.
    pub tuning: Tuning,
}

/// One program for a grammar, and the engine that evaluates it.
#[derive(Debug)]
pub struct Route {
    /// The program.
    pub compiled: Compiled,
    /// The engine, and why.
    pub choice: Choice,
    /// The grammar that it was compiled from.
    pub written: Arc<Grammar>,
    /// Made when the first tree is wanted, so that recognising does without.
    guide: OnceLock<Guide>,
    shared_program: OnceLock<Arc<Program>>,
}

impl Route {
    pub(super) fn new(
        written: Arc<Grammar>,
        settings: Settings,
        budget: &Budget,
    ) -> Result<Arc<Self>, Problem> {
        let Settings { strategy, textbook, engine, .. } = settings;
        let is_lattice = written.lexing.mode == LexerMode::All;
        let input = if is_lattice { InputKind::Edges } else { InputKind::Tokens };
        let options = compile::CompileOptions { strategy, textbook, input, ..Default::default() };
        let compiled = compile::compile(&written, &options, budget)?;
        let choice = choose(engine, Ok(&compiled.plan), true)
            .map_err(|refusal| Diagnostic::error(refusal.to_string()))?;
        Ok(Arc::new(Self {
            compiled,
            choice,
            written,
            guide: OnceLock::new(),
            shared_program: OnceLock::new(),
        }))
    }

    /// The relation of the start symbol.
    pub fn goal(&self) -> RelationId {
        let layout = &self.compiled.layout;
        layout.relation[layout.grammar.start]
    }

    /// The relation of this name, or else of the nonterminal of this name.
    pub(super) fn relation_named(&self, name: &str) -> Option<RelationId> {
        let Compiled { program, layout, .. } = &self.compiled;
        let of_nonterminal = || layout.grammar.nonterminals.position(|it| it.name == name);
        program.find_relation(name).or_else(|| Some(layout.relation[of_nonterminal()?]))
    }

    /// The program, for results that may outlive the parser. It is copied once, not for each.
    pub(super) fn shared_program(&self) -> Arc<Program> {
        self.shared_program.get_or_init(|| self.compiled.program.clone().into()).clone()
    }

    /// The trees in a chart of this program, of the sentences that end at `ends`.
    pub(super) fn forest<'a>(
        &'a self,
        chart: &'a mut AnyChart,
        input: &'a InputEdges,
        ends: &[Position],
        budget: Budget,
    ) -> Forest<'a> {
        let layout = &self.compiled.layout;
        let guide = self.guide.get_or_init(|| Guide::new(layout, &self.written));
        Forest::new(chart, layout, guide, input, ends.iter().map(|&end| (0, end)), budget)
    }
}
