//! Rules that are useless, repeated or cyclic.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use crate::grammar::analysis::{nullable, productive, reachable, useful};
use crate::grammar::{
    Components, Fate, Grammar, LexerMode, NonterminalId, Pattern, Production, ProductionId, Role,
    Symbol, Terminal, TerminalId,
};
use crate::source::{Diagnostic, Setting};

/// Warnings of unreachable, unproductive and duplicate rules, unused tokens, cycles, and repetition
/// of what may be empty.
pub(super) fn lint_rules(grammar: &Grammar) -> Vec<Diagnostic> {
    let linter = RuleLinter {
        grammar,
        nullable: nullable(grammar),
        productive: productive(grammar),
        is_written: written_nonterminals(grammar),
    };
    [linter.useless_rules(), linter.unused_tokens(), linter.duplicates(), linter.cycles()].concat()
}

/// Which nonterminals have a rule in the source. A helper made for EBNF is told by its spans: it
/// shares one with its productions, whereas a rule's name and its alternatives each have their own.
fn written_nonterminals(grammar: &Grammar) -> IndexVec<NonterminalId, bool> {
    let mut is_written = index_vec![false; grammar.nonterminals.len()];
    for production in &grammar.productions {
        is_written[production.lhs] |= production.span != grammar.nonterminals[production.lhs].span;
    }
    is_written
}

struct RuleLinter<'a> {
    grammar: &'a Grammar,
    nullable: IndexVec<NonterminalId, bool>,
    productive: IndexVec<NonterminalId, bool>,
    is_written: IndexVec<NonterminalId, bool>,
}

impl RuleLinter<'_> {
    fn useless_rules(&self) -> Vec<Diagnostic> {
        let Grammar { nonterminals, start, .. } = self.grammar;
        let (reachable, alternatives) = (reachable(self.grammar), self.grammar.alternatives());
        let useful = useful(self.grammar, &self.productive);
        let mut warnings = Vec::new();
        for id in nonterminals.indices().filter(|&id| self.is_written[id]) {
            let (name, span) = (self.name(id), nonterminals[id].span);
            if !reachable[id] {
                let message = format!("`{name}` is unreachable from `{}`", self.name(*start));
                let warning = Diagnostic::warning(message).at(span).changed_by(Setting::Start);
                warnings.push(warning.hint("use it, remove it, or choose it as the start symbol"));
            }
            if !self.productive[id] {
                warnings.push(self.unproductive(id, &alternatives[id]).at(span));
            } else if reachable[id] && !alternatives[id].iter().any(|&it| useful[it]) {
                let warning = Diagnostic::warning(format!("`{name}` is in no sentence")).at(span);
                warnings.push(warning.hint("it is reached only by way of unproductive rules"));
            }
        }
        warnings
    }

    fn unproductive(&self, id: NonterminalId, alternatives: &[ProductionId]) -> Diagnostic {
        let Grammar { nonterminals, productions, start, .. } = self.grammar;
        let name = self.name(id);
        let mut used = alternatives.iter().flat_map(|&it| productions[it].nonterminals());
        let is_cause = |&it: &NonterminalId| {
            it != id && !self.productive[it] && nonterminals[it].role == Role::Node
        };
        let hint = match used.find(is_cause).map(|cause| self.name(cause)) {
            Some(cause) => {
                format!("each alternative needs a rule that derives none, such as `{cause}`")
            }
            None => format!("each alternative needs `{name}` again; add one that does not"),
        };
        let warning = Diagnostic::warning(format!("`{name}` is unproductive: it derives no text"));
        if id == *start { warning.note("so the grammar has no sentence") } else { warning }
            .hint(hint)
    }

    fn unused_tokens(&self) -> Vec<Diagnostic> {
        let used = self.grammar.used_terminals();
        // The parser is not meant to get one that is skipped, joined or renamed.
        let is_unused =
            |&(id, token): &(TerminalId, &Terminal)| !used[id] && token.rule.fate == Fate::Token;
        let unused = self.grammar.terminals.iter_enumerated().filter(is_unused);
        let warn = |(id, token): (_, &Terminal)| {
            let (lexing, message) =
                (&self.grammar.lexing, format!("the token `{token}` is unused"));
            Diagnostic::warning(message).at(token.span).hint(match token.pattern {
                _ if lexing.at_end == Some(id) => "use it in a rule, or remove its %end",
                Pattern::Supplied => {
                    "it is a syntax error wherever the lexer gives it; use it in a rule"
                }
                _ if lexing.mode == LexerMode::Context => {
                    "use it in a rule; to skip its text, use %ignore"
                }
                _ => {
                    "its text is a syntax error wherever it stands; to skip that text, use %ignore"
                }
            })
        };
        unused.map(warn).collect()
    }

    fn duplicates(&self) -> Vec<Diagnostic> {
        let mut first_spans = HashMap::new();
        let mut warnings = Vec::new();
        for (id, Production { lhs, rhs, span, .. }) in self.grammar.productions.iter_enumerated() {
            let Some(first) = first_spans.insert((lhs, rhs), *span) else { continue };
            let mut warning = match self.is_written[*lhs] {
                true => Diagnostic::warning(format!(
                    "duplicate production: {}",
                    self.grammar.show_production(id, None)
                )),
                false => Diagnostic::warning("this has a duplicate alternative"),
            };
            warning = warning.at(*span).hint("remove one: each use of it has two trees");
            warnings.push(if first == *span { warning } else { warning.mark(first, "also here") });
        }
        warnings
    }

    /// One warning for each group of nonterminals that derive each other and nothing more.
    fn cycles(&self) -> Vec<Diagnostic> {
        let Grammar { nonterminals, productions, .. } = self.grammar;
        let productive =
            productions.iter().filter(|it| it.nonterminals().all(|used| self.productive[used]));
        let steps: Vec<(&Production, NonterminalId)> = productive
            .flat_map(|it| self.derived_alone(&it.rhs).into_iter().map(move |inner| (it, inner)))
            .collect();
        let edges: Vec<_> =
            steps.iter().map(|(production, inner)| (production.lhs, *inner)).collect();
        let components = Components::new(nonterminals.len(), &edges);
        let mut warnings = Vec::new();
        let mut reported = vec![false; components.members.len()];
        for (production, inner) in steps {
            let component = components.index[inner];
            if component != components.index[production.lhs] {
                continue;
            }
            let warning = if self.is_written[production.lhs] {
                if std::mem::replace(&mut reported[component], true) {
                    continue;
                }
                self.cycle(production, &components.members[component])
            } else if production.lhs == inner {
                let warning = Diagnostic::warning("this repeats what may be empty");
                warning
                    .at(production.span)
                    .hint("repeat only what matches something: `x*` in place of `(x?)*`")
            } else {
                continue;
            };
            warnings.push(warning.note("a text that it matches has infinitely many trees"));
        }
        warnings
    }

    fn cycle(&self, production: &Production, members: &[NonterminalId]) -> Diagnostic {
        // Enough to find the cycle by, and few enough for a line.
        const MAX_NAMED: usize = 8;
        let others = members.iter().filter(|&&it| it != production.lhs && self.is_written[it]);
        let others: Vec<String> =
            others.take(MAX_NAMED).map(|&it| format!("`{}`", self.name(it))).collect();
        let route = if others.is_empty() {
            String::new()
        } else {
            format!(", by way of {}", others.join(", "))
        };
        let hint = match production.rhs.len() {
            1 => "remove an alternative that only renames",
            _ => "the other symbols of this alternative may all be empty; make one of them not",
        };
        let message =
            format!("a cycle: `{}` derives just itself{route}", self.name(production.lhs));
        Diagnostic::warning(message).at(production.span).hint(hint)
    }

    /// The nonterminals of `rhs` whose neighbours may all be empty.
    fn derived_alone(&self, rhs: &[Symbol]) -> Vec<NonterminalId> {
        let is_solid = |symbol: &&Symbol| symbol.nonterminal().is_none_or(|it| !self.nullable[it]);
        match rhs.iter().filter(is_solid).take(2).collect::<Vec<_>>()[..] {
            [] => rhs.iter().filter_map(|symbol| symbol.nonterminal()).collect(),
            [only] => only.nonterminal().into_iter().collect(),
            _ => Vec::new(),
        }
    }

    fn name(&self, nonterminal: NonterminalId) -> &str {
        &self.grammar.nonterminals[nonterminal].name
    }
}
