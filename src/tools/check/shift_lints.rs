//! What `%prefer shift` costs a grammar: productions that never end, and sentences.

use std::sync::Arc;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::options::CheckOptions;
use crate::grammar::lr::LrActions;
use crate::grammar::{Grammar, Production, ProductionId};
use crate::parse::{Need, Pipeline, Session, Settings};
use crate::source::{Budget, Diagnostic, Problem, json_string};
use crate::tools::generate::Generator;
use crate::tools::wording::Wording;

/// A warning for each production that is reduced somewhere in the `open` table, and nowhere in the
/// `settled` one.
pub(super) fn lint_losers(
    grammar: &Grammar,
    open: &LrActions,
    settled: &LrActions,
) -> Vec<Diagnostic> {
    let [before, after] = [open, settled].map(|actions| reduced(grammar, actions));
    let losers = grammar.productions.iter_enumerated().filter(|it| before[it.0] && !after[it.0]);
    let mut losers: Vec<_> = losers.map(|(_, production)| production).collect();
    // The productions that one piece of EBNF becomes share its place.
    losers.dedup_by_key(|production| production.span);
    let warn = |production: &Production| {
        let is_helper = production.span == grammar.nonterminals[production.lhs].span;
        let loss = match (is_helper, production.rhs.is_empty()) {
            (false, _) => "no tree has this production",
            (true, true) => "this is never empty",
            (true, false) => "this has an alternative that no tree has",
        };
        Diagnostic::warning(format!("under `%prefer shift`, {loss}"))
            .mark(production.span, "loses every conflict")
            .hint("a conflict goes to the shift, and then to the production that is written first")
    };
    losers.into_iter().map(warn).collect()
}

/// A warning with a short sentence that only the preference rejects, if random ones turn one up.
pub(super) fn lint_lost_sentence(
    grammar: &Grammar,
    options: CheckOptions,
    budget: Budget,
) -> Result<Option<Diagnostic>, Problem> {
    let CheckOptions { max_tokens, samples, .. } = options;
    let pipeline = |grammar| Pipeline::new(grammar, Settings::default(), &budget).map(Arc::new);
    let open = pipeline(grammar.clone().without_shift())?;
    let mut settled = Session::new(pipeline(grammar.clone())?);
    let mut wording = Wording::new(&open.grammar, &budget)?;
    let layered = &open.route.compiled.layout.grammar;
    let generator = Generator::new(layered.with_only_terminals(|id| wording.example(id).is_some()));
    let mut random = Rng::with_seed(0);
    for sample in 1..=samples {
        // The bound grows, so that a short sentence tends to come first.
        let bound = max_tokens.saturating_mul(sample) / samples;
        budget.check(generator.bytes(bound))?;
        let Some(sentence) = generator.sentence(bound, &mut random) else { continue };
        let words = sentence.iter().map(|&it| wording.example(it).map(String::from));
        let words: Option<Vec<_>> = words.collect();
        let Some(text) = words.and_then(|words| wording.join(&words, &sentence)) else { continue };
        if !settled.evaluate(&text, Need::Verdict, budget)?.is_accepted() {
            let message =
                format!("`%prefer shift` loses sentences, such as {}", json_string(&text));
            let hint =
                "as in yacc, one token decides each conflict, even if the rest then cannot fit";
            return Ok(Some(Diagnostic::warning(message).hint(hint)));
        }
    }
    Ok(None)
}

/// For each production, whether some state reduces it before some token.
fn reduced(grammar: &Grammar, actions: &LrActions) -> IndexVec<ProductionId, bool> {
    let mut reduced = index_vec![false; grammar.productions.len()];
    for (state, overruled) in actions.overruled.iter_enumerated() {
        for (production, lookaheads) in actions.reductions(state) {
            reduced[production] |= !overruled.left_to(production, lookaheads).is_empty();
        }
    }
    reduced
}
