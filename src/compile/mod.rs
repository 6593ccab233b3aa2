//! Grammar to clauses, with precedence and lookahead.
//!
//! 1. `precedence` rewrites the grammar into one that has only the trees that `%left` and its kin,
//!    and `%prefer shift`, allow.
//! 2. `clauses` turns each production into one clause. That is the naive program: `S -> S a`
//!    becomes `s(I,J+1) :- s(I,J), tok(J,a).`
//! 3. For the magic program, `datalog`'s magic sets cuts each clause into one relation for each
//!    item, such as `S -> S . a`, and `lookahead` makes each item test the next token.
//!
//! The engines see only the clauses. A [`Layout`] says what their relations mean in the grammar.

mod clauses;
mod compiled;
mod layout;
mod lookahead;
mod names;
mod options;
mod precedence;
mod specialised;
mod spell;

pub use compiled::Compiled;
pub use layout::{Layout, Meaning};
pub use options::{CompileOptions, InputKind, Strategy};
pub use spell::spell_out;

use crate::datalog::{RelationId, RelationOrigin, Rewritten, magic_sets};
use crate::grammar::Grammar;
use crate::grammar::analysis::{Analysis, productive, useful};
use crate::source::{Budget, LimitExceeded, unless_out_of_time};
use clauses::ProgramDraft;
use specialised::Specialised;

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
        Strategy::Naive => ProgramDraft::naive(&specialised.grammar, options, |_| true),
        Strategy::Magic => magic(&specialised.grammar, options, budget)?,
    };
    Ok(draft.finish(specialised))
}

/// A grammar with no precedence and no `%prefer shift`, whose trees are those that they allow. Its
/// terminals keep their ids.
///
/// # Errors
/// If that passes a limit.
pub fn in_layers(grammar: &Grammar, budget: &Budget) -> Result<Grammar, LimitExceeded> {
    let layered = precedence::specialise(grammar, budget)?;
    Ok(layered.as_ref().map_or(grammar, |it| &it.grammar).without_precedence().without_shift())
}

fn magic(
    grammar: &Grammar,
    options: &CompileOptions,
    budget: &Budget,
) -> Result<ProgramDraft, LimitExceeded> {
    // Guards change no answer, so a grammar whose FIRST and FOLLOW sets pass a limit gets none.
    let analysis = match options.lookahead && !options.textbook {
        true => unless_out_of_time(Analysis::of(grammar, budget))?.ok(),
        false => None,
    };
    let kept = match &analysis {
        Some(analysis) => Some(analysis.useful.clone()),
        None => (!options.textbook).then(|| useful(grammar, &productive(grammar))),
    };
    let is_kept = |production| kept.as_ref().is_none_or(|kept| kept[production]);
    let ProgramDraft { mut program, vocabulary, productions, meanings, .. } =
        ProgramDraft::naive(grammar, options, is_kept);
    let queries = vocabulary.queries_from(&options.sources, &mut program);
    let Rewritten { program, clause_origins: origins, relation_origins, .. } =
        magic_sets(&program, &queries, budget)?;

    let meaning = |(id, origin): (RelationId, _)| match origin {
        RelationOrigin::Source => meanings[id],
        RelationOrigin::Demand { relation } => Meaning::Demand(clauses::nonterminal_of(relation)),
        RelationOrigin::Prefix { clause, length } => {
            Meaning::Item { production: productions[clause], dot: length }
        }
    };
    let meanings = relation_origins.into_iter_enumerated().map(meaning).collect();
    let mut draft = ProgramDraft { program, vocabulary, productions, origins, meanings };
    if let Some(analysis) = analysis {
        lookahead::add_guards(&mut draft, grammar, &analysis);
    }
    Ok(draft)
}
