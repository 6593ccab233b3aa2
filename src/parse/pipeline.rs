//! All that follows from a grammar: its lexer, its clauses, and the engine for them.

use std::sync::{Arc, OnceLock};

use super::route::{Route, Settings};
use crate::compile::{Strategy, spell_out};
use crate::engine::Engine;
use crate::grammar::{Associativity, Grammar, LexerMode};
use crate::lex::Lexer;
use crate::source::{Budget, LimitExceeded, Limits, Problem};

/// A grammar, ready to parse with. Threads share it.
#[derive(Debug)]
pub struct Pipeline {
    /// The user's grammar; in mode `chars`, with its terminals spelled out.
    pub grammar: Arc<Grammar>,
    /// Its lexer.
    pub lexer: Lexer,
    /// The clauses that the settings ask for.
    pub route: Arc<Route>,
    /// What it was made with.
    pub settings: Settings,
    /// The program that the lexer asks, if it asks one. It is the same whatever the settings, and so
    /// are the tokens.
    pub(super) lexing_route: Option<Arc<Route>>,
    /// For each program that is compiled later.
    limits: Limits,
    side_routes: [OnceLock<Result<Arc<Route>, Problem>>; SideRoute::COUNT],
}

/// The magic programs that explain, repair and complete an input. They are the same whatever the
/// settings, and so are the errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SideRoute {
    /// The grammar as it is.
    Plain,
    /// With `%nonassoc` read as `%left`.
    Associative,
    /// With no precedence.
    Unranked,
    /// With no `%prefer shift`.
    Unsettled,
    /// Without the productions that need yacc's `error`, which no text has.
    WithoutError,
}

impl SideRoute {
    pub(super) const COUNT: usize = 5;
}

impl Pipeline {
    /// Builds the lexer, compiles the grammar and chooses the engine.
    pub fn new(
        grammar: impl Into<Arc<Grammar>>,
        settings: Settings,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let grammar: Arc<Grammar> = grammar.into();
        let is_chars = grammar.lexing.mode == LexerMode::Chars;
        let grammar = if is_chars { spell_out(&grammar)?.into() } else { grammar };
        Self::assemble(Lexer::new(&grammar)?, grammar, settings, budget)
    }

    /// The same grammar under other settings.
    pub fn with_settings(&self, settings: Settings) -> Result<Self, Problem> {
        Self::assemble(
            self.lexer.clone(),
            self.grammar.clone(),
            settings,
            &Budget::new(self.limits),
        )
    }

    /// Whether the input is a lattice of tokens rather than a string.
    pub fn reads_lattice(&self) -> bool {
        self.grammar.lexing.mode == LexerMode::All
    }

    fn assemble(
        lexer: Lexer,
        grammar: Arc<Grammar>,
        settings: Settings,
        budget: &Budget,
    ) -> Result<Self, Problem> {
        let route = Route::new(grammar.clone(), settings, budget)?;
        let mut pipeline = Self {
            grammar,
            lexer,
            route,
            settings,
            lexing_route: None,
            limits: budget.limits(),
            side_routes: Default::default(),
        };
        if pipeline.lexer.asks_parser() {
            pipeline.lexing_route = Some(pipeline.side_route(SideRoute::Plain)?);
        }
        Ok(pipeline)
    }

    pub(super) fn side_route(&self, which: SideRoute) -> Result<Arc<Route>, Problem> {
        let Settings { strategy, textbook, engine, .. } = self.settings;
        let is_plain = strategy == Strategy::Magic && !textbook;
        let build = || {
            let grammar = match which {
                SideRoute::Plain if is_plain && matches!(engine, Engine::Auto | Engine::Sweep) => {
                    return Ok(self.route.clone());
                }
                SideRoute::Plain => self.grammar.clone(),
                SideRoute::Associative => Arc::new(associative(&self.grammar)),
                SideRoute::Unranked => Arc::new(self.grammar.without_precedence()),
                SideRoute::Unsettled => Arc::new((*self.grammar).clone().without_shift()),
                SideRoute::WithoutError => match self.grammar.error_token() {
                    // Those productions take part in conflicts, so they go once these are settled.
                    Some(error) if self.grammar.prefers_shift() => {
                        let settled = self.route.compiled.layout.grammar.without_precedence();
                        Arc::new(settled.with_only_terminals(|id| id != error))
                    }
                    Some(error) => Arc::new(self.grammar.with_only_terminals(|id| id != error)),
                    None => return self.side_route(SideRoute::Plain),
                },
            };
            Route::new(grammar, Settings::default(), &Budget::new(self.limits))
        };
        let known = &self.side_routes[which as usize];
        match known.get().cloned().unwrap_or_else(build) {
            // A timeout may be down to a busy machine, so it is not remembered as other errors are.
            late @ Err(Problem::Limit(LimitExceeded::Time { .. })) => late,
            built => known.get_or_init(|| built).clone(),
        }
    }
}

fn associative(grammar: &Grammar) -> Grammar {
    let mut grammar = grammar.clone();
    let of_terminals = grammar.terminals.iter_mut().map(|terminal| &mut terminal.precedence);
    let of_productions = grammar.productions.iter_mut().map(|production| &mut production.prec);
    for precedence in of_terminals.chain(of_productions).flatten() {
        if precedence.associativity == Associativity::NonAssociative {
            precedence.associativity = Associativity::Left;
        }
    }
    grammar
}
