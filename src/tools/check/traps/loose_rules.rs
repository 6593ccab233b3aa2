//! Rules that look like tokens but are made of tokens, so that blanks may stand inside them.
//!
//! Such a rule is not recursive, but for repetition. Its shape alone proves nothing: `row -> CELL+`
//! and `number -> DIGIT+` are alike. So its names have to say that it is a token, too.

use fastrand::Rng;
use hashbrown::HashSet;
use indexmap::IndexSet;

use super::lone::Lone;
use super::{Hunt, shown};
use crate::grammar::analysis::nullable;
use crate::grammar::{
    Components, Grammar, NonterminalId, Origin, Pattern, Production, Symbol, TerminalId, quote_name,
};
use crate::source::{Diagnostic, Problem};
use crate::tools::generate::Generator;
use crate::tools::wording::Written;

/// Each suspect costs a pass over the grammar.
const MAX_SUSPECTS: usize = 50;
/// A rule that takes in more symbols than this is no token.
const MAX_SYMBOLS: usize = 100;
const MAX_TOKENS: usize = 40;

const NUMBER_NAMES: [&str; 10] =
    ["num", "number", "numeral", "int", "integer", "nat", "natural", "float", "real", "decimal"];
/// How the name of a class of characters ends, as in `HEX_DIGIT`.
const CHARACTER_NAMES: [&str; 9] =
    ["digit", "letter", "char", "character", "alpha", "alnum", "hex", "lower", "upper"];

impl Hunt<'_> {
    pub(super) fn loose_rules(&mut self) -> Result<(), Problem> {
        let grammar = self.grammar;
        let suspects = self.suspects()?;
        let inner = suspects.iter().flat_map(|(_, parts)| parts.iter().skip(1));
        let mut inner = HashSet::<Symbol>::from_iter(inner.copied());
        // A token's parts are no mistake of their own, unless other rules use them too.
        let lexical = HashSet::<Symbol>::from_iter(suspects.iter().flat_map(|it| &it.1).copied());
        for production in &grammar.productions {
            if !lexical.contains(&Symbol::Nonterminal(production.lhs)) {
                production.rhs.iter().for_each(|symbol| _ = inner.remove(symbol));
            }
        }
        for (rule, parts) in
            suspects.iter().filter(|it| !inner.contains(&it.1[0])).take(MAX_SUSPECTS)
        {
            self.budget.check(0)?;
            let Some(text) = self.text_with_blanks(*rule) else { continue };
            let (nonterminal, name) =
                (&grammar.nonterminals[*rule], quote_name(&grammar.nonterminals[*rule].name));
            let message = format!("`{name}` looks like a token, but is a rule made of tokens");
            let warning = Diagnostic::warning(message).at(nonterminal.span);
            let warning =
                warning.note(format!("blanks may stand inside it, as in {}", shown(&text)));
            let mut warning = warning.hint(format!("make it one token: %token {name}"));
            let is_left_recursive = |it: &&Production| {
                let own = Symbol::Nonterminal(it.lhs);
                it.rhs.first() == Some(&own)
                    && parts.contains(&own)
                    && grammar.nonterminals[it.lhs].operator().is_none()
            };
            if let Some(production) = grammar.productions.iter().find(is_left_recursive) {
                let part = quote_name(&grammar.nonterminals[production.lhs].name);
                warning = warning
                    .hint(format!("first write the left recursion of `{part}` with `+` or `*`"));
            }
            self.found.push(match nullable(grammar)[*rule] {
                true => {
                    warning.hint("a token is never empty, so make it optional where it is used")
                }
                false => warning,
            });
        }
        Ok(())
    }

    /// Each with the symbols that it takes in, itself first.
    fn suspects(&mut self) -> Result<Vec<(NonterminalId, IndexSet<Symbol>)>, Problem> {
        let grammar = self.grammar;
        let (alternatives, cycles) =
            (grammar.alternatives(), Components::of_parts(grammar, |rhs| rhs));
        let is_capital = |name: &str| {
            name.len() > 1
                && name.contains(char::is_uppercase)
                && !name.contains(char::is_lowercase)
        };
        let capitals_stand_out =
            grammar.nonterminals[grammar.start].name.starts_with(char::is_lowercase);
        let (zero, nine) = (self.probe.lengths("00")?, self.probe.lengths("99")?);
        let is_regex = |id: TerminalId| matches!(grammar.terminals[id].pattern, Pattern::Regex(_));
        let is_digit = |id: TerminalId| is_regex(id) && zero.of(id) == 1 && nine.of(id) == 1;
        let is_one_character = |id: TerminalId| match &self.wording.terminals[id].regex {
            Some(texts) => {
                texts.dfa.states[0].steps.iter().all(|it| texts.dfa.states[it.1].steps.is_empty())
            }
            None => grammar.terminals[id].pattern.texts().iter().all(|it| it.chars().count() == 1),
        };
        let is_regular = |rule: NonterminalId| {
            let productions = alternatives[rule].iter().map(|&id| &grammar.productions[id].rhs);
            let mut middles = productions.flat_map(|rhs| rhs.iter().skip(1).rev().skip(1));
            cycles.members[cycles.index[rule]].len() == 1
                && middles.all(|&it| it != Symbol::Nonterminal(rule))
        };
        let is_regular = Vec::from_iter(grammar.nonterminals.indices().map(is_regular));
        let parts_of = |rule: NonterminalId| {
            let (mut parts, mut next) = (IndexSet::from([Symbol::Nonterminal(rule)]), 0);
            while let Some(&part) = parts.get_index(next) {
                next += 1;
                let Some(part) = part.nonterminal() else { continue };
                let symbols =
                    alternatives[part].iter().flat_map(|&id| &grammar.productions[id].rhs);
                for &symbol in symbols {
                    parts.insert(symbol);
                    if !is_regular[part.index()] || parts.len() > MAX_SYMBOLS {
                        return None;
                    }
                }
            }
            Some(parts)
        };
        let names_character = |name: &str| {
            let name = name.to_ascii_lowercase();
            matches!(&*name, "d" | "l") || CHARACTER_NAMES.iter().any(|it| name.ends_with(it))
        };
        let is_character = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(id) if grammar.terminals[id].named => {
                names_character(&grammar.terminals[id].name)
            }
            Symbol::Terminal(id) => is_regex(id),
            Symbol::Nonterminal(id) => names_character(&grammar.nonterminals[id].name),
        };
        let (lone, mut suspects) = (Lone::new(grammar), Vec::new());
        for (id, rule) in grammar.nonterminals.iter_enumerated() {
            let Some(parts) =
                parts_of(id).filter(|_| id != grammar.start && rule.origin == Origin::Rule)
            else {
                continue;
            };
            let terminals = || {
                parts
                    .iter()
                    .filter_map(|it| if let Symbol::Terminal(id) = it { Some(*id) } else { None })
            };
            // `DIGIT+` is `x -> DIGIT | x DIGIT`.
            let strings_together = |is_piece: &dyn Fn(&Symbol) -> bool| {
                let ids =
                    parts.iter().filter_map(|it| it.nonterminal()).flat_map(|it| &alternatives[it]);
                let mut pairs = ids.flat_map(|&it| grammar.productions[it].rhs.windows(2));
                pairs.any(|pair| pair.iter().all(|&it| lone.of(it).iter().any(is_piece)))
            };
            let is_spelled = terminals().all(is_one_character);
            let is_row =
                || terminals().any(|it| matches!(&*grammar.terminals[it].name, ";" | "\n"));
            let is_number = NUMBER_NAMES.iter().any(|it| rule.name.eq_ignore_ascii_case(it));
            let looks_like_token = match (capitals_stand_out && is_capital(&rule.name), is_number) {
                (true, true) => is_spelled || terminals().any(is_regex),
                (true, false) => is_spelled && !is_row() && strings_together(&is_character),
                (false, true) => {
                    is_spelled
                        && strings_together(
                            &|it| matches!(*it, Symbol::Terminal(id) if is_digit(id)),
                        )
                }
                (false, false) => false,
            };
            if looks_like_token {
                suspects.push((id, parts));
            }
        }
        Ok(suspects)
    }

    /// A text of the rule with a gap in it, as the lexer takes it in some sentence.
    fn text_with_blanks(&mut self, rule: NonterminalId) -> Option<String> {
        let generator = Generator::new(Grammar { start: rule, ..self.grammar.clone() });
        let mut random = Rng::with_seed(0);
        let mut phrases =
            (8..4 * MAX_TOKENS).filter_map(|it| generator.sentence(it / 4, &mut random));
        let phrase = phrases.find(|phrase| phrase.len() > 1)?;
        let (sentence, index) = self.tour.around(rule, &phrase)?;
        let Written { text, spans } = self.wording.written(&sentence)?;
        let spans = &spans[index..index + phrase.len()];
        let has_gap = spans.windows(2).any(|pair| pair[0].end < pair[1].start);
        has_gap.then(|| text[spans[0].start..spans[spans.len() - 1].end].into())
    }
}
