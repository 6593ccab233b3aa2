//! Grammar to clauses, with precedence and lookahead.
//!
//! Precedence specialises the grammar. Each production then becomes one clause, and that is the
//! naive program. The magic program is `datalog`'s rewrite of it, with a guard on every item.

mod clauses;
mod compiled;
mod layout;
mod lookahead;
mod names;
mod precedence;
mod specialised;
mod spell;

use index_vec::{IndexVec, index_vec};

pub use compiled::{Compiled, Meaning};
pub use layout::Layout;
pub use spell::spell_out;

use crate::datalog::{
    ClauseId, ClauseOrigin, Program, RelationId, RelationOrigin, Rewritten, magic_sets,
};
use crate::engine::chain::{Plan, Position};
use crate::grammar::analysis::{Analysis, productive, useful};
use crate::grammar::{Grammar, ProductionId};
use crate::source::{Budget, LimitExceeded, unless_out_of_time};
use clauses::{Translation, Vocabulary};
use specialised::Specialised;

/// Which program a grammar becomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// One clause for each production, evaluated bottom-up: CYK.
    Naive,
    /// Those clauses rewritten by magic sets: Earley.
    #[default]
    Magic,
}

/// How the clauses read their input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InputKind {
    /// A string: `tok(K,'+')`.
    #[default]
    Tokens,
    /// A lattice, a pattern or a graph: `edge(K,'+',L)`.
    Edges,
}

/// What [`compile`] is to make.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompileOptions {
    /// Naive or magic.
    pub strategy: Strategy,
    /// Tokens or edges.
    pub input: InputKind,
    /// Leaves out every optimising rewrite: lookahead, and the removal of useless productions.
    pub textbook: bool,
    /// Whether magic clauses test what comes next. That needs input whose end is marked.
    pub lookahead: bool,
    /// Where magic sets demand the start symbol.
    pub sources: Vec<Position>,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self {
            strategy: Strategy::Magic,
            input: InputKind::Tokens,
            textbook: false,
            lookahead: true,
            sources: vec![0],
        }
    }
}

/// Compiles a grammar.
///
/// # Errors
/// If precedence passes a limit, or time is up.
pub fn compile(
    grammar: &Grammar,
    options: &CompileOptions,
    budget: &Budget,
) -> Result<Compiled, LimitExceeded> {
    let specialised = precedence::specialise(grammar, budget)?;
    let specialised = specialised.unwrap_or_else(|| Specialised::unchanged(grammar));
    let draft = match options.strategy {
        Strategy::Naive => naive(&specialised.grammar, options),
        Strategy::Magic => magic(&specialised.grammar, options, budget)?,
    };
    Ok(draft.finish(specialised))
}

/// A grammar with no precedence, whose trees are those that the declarations allow. Its terminals
/// keep their ids.
///
/// # Errors
/// If that passes a limit.
pub fn in_layers(grammar: &Grammar, budget: &Budget) -> Result<Grammar, LimitExceeded> {
    let layered = precedence::specialise(grammar, budget)?;
    Ok(layered.as_ref().map_or(grammar, |it| &it.grammar).without_precedence())
}

/// A program that is yet to be planned.
struct ProgramDraft {
    program: Program,
    vocabulary: Vocabulary,
    /// The production behind each clause before the rewrite.
    productions: IndexVec<ClauseId, ProductionId>,
    /// The clause before the rewrite behind each of the program's.
    origins: IndexVec<ClauseId, ClauseOrigin>,
    meanings: IndexVec<RelationId, Meaning>,
    first_item: IndexVec<ProductionId, Option<RelationId>>,
}

fn naive(grammar: &Grammar, options: &CompileOptions) -> ProgramDraft {
    let Translation { program, vocabulary, productions } =
        Translation::new(grammar, options, |_| true);
    ProgramDraft {
        origins: program
            .clauses
            .indices()
            .map(|clause| ClauseOrigin::Unchanged { clause })
            .collect(),
        meanings: program.relations.indices().map(|id| vocabulary.meaning(id)).collect(),
        first_item: index_vec![None; grammar.productions.len()],
        program,
        vocabulary,
        productions,
    }
}

fn magic(
    grammar: &Grammar,
    options: &CompileOptions,
    budget: &Budget,
) -> Result<ProgramDraft, LimitExceeded> {
    // Guards change no answer, so a grammar whose sets are too large goes without.
    let analysis = match options.lookahead && !options.textbook {
        true => unless_out_of_time(Analysis::of(grammar, budget))?.ok(),
        false => None,
    };
    let kept = match &analysis {
        Some(analysis) => Some(analysis.useful.clone()),
        None => (!options.textbook).then(|| useful(grammar, &productive(grammar))),
    };
    let is_kept = |production| kept.as_ref().is_none_or(|kept| kept[production]);
    let Translation { mut program, vocabulary, productions } =
        Translation::new(grammar, options, is_kept);
    let queries = vocabulary.queries_from(&options.sources, &mut program);
    let Rewritten { program, clause_origins, relation_origins, expansions } =
        magic_sets(&program, &queries, budget)?;

    let meaning = |(id, origin)| match origin {
        RelationOrigin::Source => vocabulary.meaning(id),
        RelationOrigin::Demand { relation } => Meaning::Demand(clauses::nonterminal_of(relation)),
        RelationOrigin::Prefix { clause, length } => {
            Meaning::Item { production: productions[clause], dot: length }
        }
    };
    let meanings = relation_origins.into_iter_enumerated().map(meaning).collect();
    let mut first_item = index_vec![None; grammar.productions.len()];
    for expansion in expansions {
        first_item[productions[expansion.clause]] = Some(expansion.first);
    }
    let origins = clause_origins;
    let mut draft =
        ProgramDraft { program, vocabulary, productions, origins, meanings, first_item };
    if let Some(analysis) = analysis {
        lookahead::add_guards(&mut draft, grammar, &analysis);
    }
    Ok(draft)
}

impl ProgramDraft {
    fn finish(self, specialised: Specialised) -> Compiled {
        let ProgramDraft {
            program,
            vocabulary,
            productions,
            origins,
            mut meanings,
            mut first_item,
        } = self;
        let Specialised { grammar, written_nonterminal, written_production } = specialised;
        let plan = Plan::new(&program).expect("a grammar compiles to a chain program");
        // A naive program has no relations for its items, but its plan has.
        meanings.resize(plan.relation_count(), Meaning::Input);
        for (clause, &first) in plan.prefixes.iter_enumerated() {
            let Some(first) = first else { continue };
            let production = productions[origins[clause].clause()];
            first_item[production] = Some(first);
            for dot in 0..=grammar.productions[production].rhs.len() {
                meanings[first + dot] = Meaning::Item { production, dot };
            }
        }
        let (label, end_label) = vocabulary.labels(&plan);
        let layout = Layout {
            relation: grammar.nonterminals.indices().map(clauses::relation_of).collect(),
            grammar,
            written_nonterminal,
            written_production,
            first_item,
            label,
            end_label,
        };
        Compiled { program, plan, layout, vocabulary, productions, origins, meanings }
    }
}
