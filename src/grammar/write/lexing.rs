//! The rules of recursive tokens, and the directives that tell the lexer about terminals.

use std::borrow::Cow;
use std::fmt::{self, Write};

use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};

use super::{GrammarWriter, quote_name, quote_pattern, write_list};
use crate::grammar::read::DIRECTIVE_WORDS;
use crate::grammar::{
    Fate, Grammar, ModeId, ModeStep, Nested, NestedRuleId, Pattern, Shape, Symbol, TerminalId,
    TokenRule,
};

/// Writes recursive patterns as rules, under names that nothing else has.
pub(super) struct NestedWriter<'a> {
    taken: HashSet<Cow<'a, str>>,
    /// How many rules have wanted each name.
    claims: HashMap<&'a str, usize>,
    pub(super) rules: String,
}

impl<'a> NestedWriter<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Self {
        let Grammar { nonterminals, terminals, .. } = grammar;
        let tokens = terminals.iter().filter(|it| it.named).map(|it| &it.name);
        let taken = nonterminals.iter().map(|it| &it.name).chain(tokens).map(Cow::from).collect();
        Self { taken, claims: HashMap::new(), rules: String::new() }
    }

    /// Adds a pattern's rules, and gives the name of the first: `token`, if it is one.
    pub(super) fn add(&mut self, nested: &'a Nested, token: Option<&str>) -> String {
        let mut names = IndexVec::from_iter(token.map(|name| quote_name(name).into_owned()));
        for (name, _) in nested.rules.iter().skip(names.len()) {
            names.push(self.fresh(name));
        }
        for (name, (_, shape)) in names.iter().zip(&nested.rules) {
            self.rules += &format!("{name} -> {}\n", show(shape, &names, Binding::Choice));
        }
        names.swap_remove(NestedRuleId::new(0))
    }

    fn fresh(&mut self, wanted: &'a str) -> String {
        let claims = self.claims.entry(wanted).or_default();
        // A saved forest has rules of its own, with names such as `list_0_4`.
        let looks_saved = wanted.rsplit_once('_').is_some_and(|it| it.1.parse::<u64>().is_ok());
        loop {
            *claims += 1;
            let is_first = *claims == 1 && !looks_saved;
            let name: Cow<'_, str> =
                if is_first { wanted.into() } else { format!("{wanted}-{claims}").into() };
            if self.taken.insert(name.clone()) {
                return quote_name(&name).into_owned();
            }
        }
    }
}

/// The loosest form that may stand in a place without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Repetition,
    Operand,
}

fn show(shape: &Shape, names: &IndexVec<NestedRuleId, String>, place: Binding) -> String {
    let all = |parts: &[Shape], place, separator| {
        Vec::from_iter(parts.iter().map(|part| show(part, names, place))).join(separator)
    };
    let repeated = |part, sign| (show(part, names, Binding::Operand) + sign, Binding::Repetition);
    let (text, binding) = match shape {
        Shape::Piece(Pattern::Literals(texts)) => {
            let texts = texts.iter().map(|text| super::quote_literal(text));
            (Vec::from_iter(texts).join(" | "), Binding::Choice)
        }
        Shape::Piece(piece) => (quote_pattern(piece), Binding::Operand),
        Shape::Call(rule) => (names[*rule].clone(), Binding::Operand),
        Shape::Sequence(parts) if parts.is_empty() => ("ε".into(), Binding::Sequence),
        Shape::Sequence(parts) => (all(parts, Binding::Repetition, " "), Binding::Sequence),
        Shape::Choice(parts) => (all(parts, Binding::Sequence, " | "), Binding::Choice),
        Shape::Optional(part) => repeated(part, "?"),
        Shape::Star(part) => repeated(part, "*"),
        Shape::Plus(part) => repeated(part, "+"),
    };
    if binding < place { format!("({text})") } else { text }
}

/// For each terminal, whether one of these directives names it, which is enough to declare it.
pub(super) fn declared_terminals(grammar: &Grammar) -> IndexVec<TerminalId, bool> {
    let Grammar { terminals, lexing, .. } = grammar;
    let mut declared: IndexVec<TerminalId, bool> =
        terminals.iter().map(|it| it.rule != TokenRule::default()).collect();
    for terminal in terminals {
        if let Fate::Renamed(target) = terminal.rule.fate {
            declared[target] = true;
        }
    }
    if let Some(lines) = &lexing.lines {
        let listed = lines.after.iter().chain(lines.brackets.as_flattened());
        listed.chain([&lines.newline]).for_each(|&id| declared[id] = true);
    }
    declared
}

impl GrammarWriter<'_> {
    pub(super) fn write_terminal_directives(&self, out: &mut String) -> fmt::Result {
        let Grammar { nonterminals, terminals, lexing, .. } = self.grammar;
        let those = |wanted: fn(&TokenRule) -> bool| {
            terminals.indices().filter(move |&id| wanted(&terminals[id].rule))
        };
        // The helpers of their EBNF are written as rules, and so must be listed too.
        let rules = nonterminals.iter().zip(self.grammar.unskipped()).filter(|it| it.1);
        let rules = rules.map(|(rule, _)| quote_name(&rule.name));
        write_list(out, "no-skip", rules)?;
        self.write_tokens(out, "ignore", those(|it| it.fate == Fate::Skipped))?;
        self.write_tokens(out, "unknown", lexing.unknown.filter(|&it| self.used[it]))?;
        self.write_tokens(out, "reserve", those(|it| it.reserves))?;
        let mut ranked = Vec::from_iter(those(|it| it.rank.is_some()));
        ranked.sort_by_key(|&id| terminals[id].rule.rank);
        self.write_tokens(out, "order", ranked)?;
        self.write_modes(out)?;
        self.write_tokens(out, "join", those(|it| it.fate == Fate::Joined))?;
        for (id, terminal) in terminals.iter_enumerated() {
            if let Fate::Renamed(target) = terminal.rule.fate {
                writeln!(out, "%rename {} as {}", self.token(id), self.token(target))?;
            }
        }
        self.write_tokens(out, "end", lexing.at_end)?;
        let Some(lines) = &lexing.lines else { return Ok(()) };
        let newline = format!("newline {}", self.token(lines.newline));
        if lines.after.is_empty() {
            writeln!(out, "%{newline}")?;
        }
        self.write_tokens(out, &format!("{newline} after"), lines.after.iter().copied())?;
        let pair = |ids: &[TerminalId; 2]| ids.map(|id| self.token(id)).join(" ").into();
        write_list(out, "indent", lines.indent.iter().map(pair))?;
        write_list(out, "brackets", lines.brackets.iter().map(pair))
    }

    fn write_modes(&self, out: &mut String) -> fmt::Result {
        let Grammar { terminals, lexing, .. } = self.grammar;
        let name = |mode: ModeId| quote_name(&lexing.modes[mode]);
        let (mut members, mut triggers) =
            (index_vec![Vec::new(); lexing.modes.len()], String::new());
        for (id, terminal) in terminals.iter_enumerated() {
            for (mode, steps) in &terminal.rule.modes {
                members[*mode].push(id);
                let steps = steps.iter().map(|step| match *step {
                    ModeStep::Push(mode) => format!(" push {}", name(mode)),
                    ModeStep::Pop => " pop".into(),
                    ModeStep::Switch(mode) => format!(" switch {}", name(mode)),
                });
                let steps = String::from_iter(steps);
                if !steps.is_empty() {
                    writeln!(triggers, "%on {} in {}{steps}", self.token(id), name(*mode))?;
                }
            }
        }
        for (mode, members) in members.into_iter_enumerated() {
            self.write_tokens(out, &format!("mode {}", name(mode)), members)?;
        }
        out.write_str(&triggers)
    }

    fn write_tokens(
        &self,
        out: &mut String,
        directive: &str,
        tokens: impl IntoIterator<Item = TerminalId>,
    ) -> fmt::Result {
        write_list(out, directive, tokens.into_iter().map(|id| self.token(id)))
    }

    /// A terminal as an argument of these directives.
    fn token(&self, id: TerminalId) -> Cow<'_, str> {
        let written = self.grammar.quote_symbol(Symbol::Terminal(id));
        if DIRECTIVE_WORDS.contains(&&*written) { format!("<{written}>").into() } else { written }
    }
}
