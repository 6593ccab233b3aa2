//! What `check` says of ambiguity: a sentence with two trees, a proof, or how far it searched.

use std::io::Write;

use dlparse::internal::parse::{AmbiguityContext, Need, Session};
use dlparse::internal::source::{
    Budget, Severity, Source, counted, escape_for_terminal, json_string,
};
use dlparse::internal::tools::{SearchBounds, SearchOutcome, Unambiguity};
use dlparse::internal::tree::{Tree, TreeFormat, TreeWriter};

use crate::shell::{Failure, Within, colour_on_stdout};

pub(super) struct AmbiguityReport<'a> {
    pub session: Session,
    /// The grammar's text.
    pub source: &'a Source,
    pub bounds: SearchBounds,
    pub format: TreeFormat,
    pub budget: Budget,
}

impl AmbiguityReport<'_> {
    pub fn write(&mut self, out: &mut dyn Write, outcome: &SearchOutcome) -> Result<(), Failure> {
        match (&outcome.example, outcome.proof) {
            (Some((text, tokens)), _) => {
                writeln!(out, "{}", describe_example(*tokens, outcome))?;
                self.write_example(out, text)?;
            }
            (None, Some(proof)) => {
                writeln!(out, "unambiguous: {}", describe_proof(proof))?;
                if self.session.pipeline().reads_lattice() {
                    let caveat = "a text that is cut in two ways may have two trees";
                    writeln!(out, "that is, over tokens: {caveat}")?;
                }
            }
            (None, None) => writeln!(out, "{}", describe_bounds(outcome, self.bounds))?,
        }
        Ok(())
    }

    fn write_example(&mut self, out: &mut dyn Write, text: &str) -> Result<(), Failure> {
        let grammar = self.session.pipeline().grammar.clone();
        let evaluation = self.session.evaluate(text, Need::Facts, self.budget);
        let mut evaluation = evaluation.within(self.source)?;
        let mut forest = evaluation.forest();
        let derivations = forest.trees()?.take(2).collect::<Result<Vec<_>, _>>()?;
        let ambiguity = forest.first_tree()?.map_or(Ok(None), |first| forest.ambiguity(&first))?;
        drop(forest);
        let is_unclear =
            text.is_empty() || text.trim() != text || escape_for_terminal(text) != text;
        writeln!(out, "\n  {}\n", if is_unclear { json_string(text) } else { text.into() })?;
        let trees: Vec<_> = derivations.into_iter().map(|it| evaluation.tree(it, text)).collect();
        write_trees(out, &trees, self.format)?;
        let span = |from, to| evaluation.span(from, to);
        let context =
            AmbiguityContext { grammar: &grammar, grammar_source: self.source, text, span: &span };
        if let Some(ambiguity) = ambiguity {
            let mut cause = context.describe(&ambiguity, Severity::Warning);
            cause.message = "this is where the two trees part".into();
            let rendered = cause.render(&Source::new("sentence", text), colour_on_stdout());
            writeln!(out, "\n{}", rendered.trim_end())?;
        }
        Ok(())
    }
}

/// Trees that `format` cannot tell apart are written indented, which names their tokens. If that
/// does not either, one stands for both.
fn write_trees(out: &mut dyn Write, trees: &[Tree], format: TreeFormat) -> std::io::Result<()> {
    let render = |format| {
        let style = TreeWriter::new(format);
        let text = |tree| {
            let mut text = Vec::new();
            style.write(tree, &mut text).map(|()| text)
        };
        trees.iter().map(text).collect::<std::io::Result<Vec<_>>>()
    };
    let are_alike = |texts: &[Vec<u8>]| matches!(texts, [first, second] if first == second);
    let (asked, indented) = (render(format)?, render(TreeFormat::Tree)?);
    if !are_alike(&asked) {
        out.write_all(&asked.concat())
    } else if !are_alike(&indented) {
        out.write_all(&indented.concat())
    } else {
        out.write_all(&asked[0])?;
        writeln!(out, "both trees look like this: they differ only in the productions they use")
    }
}

fn describe_example(tokens: usize, outcome: &SearchOutcome) -> String {
    let length = counted(tokens, "token");
    if outcome.proof.is_some() || tokens < outcome.clear_below {
        format!("ambiguous: this text of {length} has two trees, since it lexes in two ways")
    } else if tokens == outcome.clear_below {
        format!("ambiguous: this sentence of {length} has two trees, and no shorter one has")
    } else {
        let least = outcome.clear_below;
        format!(
            "ambiguous: this sentence of {length} has two trees; the shortest such has between {least} and {tokens}"
        )
    }
}

fn describe_proof(proof: Unambiguity) -> &'static str {
    match proof {
        Unambiguity::NoConflict => "its LALR(1) table has no conflict",
        Unambiguity::ConflictsSettled => "precedence leaves no conflict in its LALR(1) table",
        Unambiguity::AllSearched => "it has finitely many sentences, and none has two trees",
    }
}

fn describe_bounds(outcome: &SearchOutcome, bounds: SearchBounds) -> String {
    if bounds.work == 0 {
        return "ambiguity was not searched for".into();
    }
    let by_length = outcome
        .clear_below
        .checked_sub(1)
        .map(|it| format!("all sentences of up to {}", counted(it, "token")));
    let is_cut_short = outcome.clear_below <= bounds.max_tokens;
    let at_random = is_cut_short.then(|| {
        format!(
            "{} of up to {}",
            counted(outcome.sampled, "random sentence"),
            counted(bounds.max_tokens, "token")
        )
    });
    let searched: Vec<String> = by_length.into_iter().chain(at_random).collect();
    let option = if is_cut_short { "--effort" } else { "--max-tokens" };
    format!(
        "no ambiguity found in {}\nothers may still be ambiguous: raise {option} to search further",
        searched.join(", nor in ")
    )
}
