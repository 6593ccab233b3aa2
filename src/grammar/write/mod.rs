//! A grammar as text in quoted notation, which reads back to the same grammar.

mod lexing;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

use index_vec::IndexVec;
use unicode_width::UnicodeWidthStr;

use super::read::is_plain_name;
use super::{
    Associativity, Grammar, LexerMode, NonterminalId, Pattern, Precedence, Production, Role,
    Symbol, TerminalId,
};
use crate::source::is_hidden;
use lexing::{NestedWriter, declared_terminals};

/// Alternatives share a line while it is no wider than this.
const LINE_WIDTH: usize = 80;

/// A name as a grammar file writes it: in angle brackets, unless it is plain.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    if is_plain_name(name) {
        return name.into();
    }
    let escaped = escape(name, &['<', '>']);
    // `< ` does not open a name.
    format!("<{}{escaped}>", if name.starts_with(' ') { "\\" } else { "" }).into()
}

/// A literal as a grammar file writes it.
pub fn quote_literal(text: &str) -> String {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    format!("{quote}{}{quote}", escape(text, &[quote]))
}

/// A regex as a grammar file writes it, between slashes.
pub fn quote_regex(regex: &str) -> String {
    let mut quoted = String::from("/");
    let mut escaped = false;
    // Under flag `x` a bare tab is ignored, but `\x{9}` would match one, so there blanks stay bare.
    let sets_x =
        |rest: &str| rest.chars().take_while(char::is_ascii_alphabetic).any(|flag| flag == 'x');
    let is_verbose = regex.split("(?").skip(1).any(sets_x);
    let stays = |it: char| is_verbose && (it == '\t' || it.is_whitespace() && !it.is_control());
    for character in regex.chars() {
        if is_invisible(character) && !stays(character) {
            quoted.truncate(quoted.len() - usize::from(escaped));
            quoted += &format!("\\x{{{:X}}}", u32::from(character));
        } else {
            if character == '/' && !escaped {
                quoted.push('\\');
            }
            quoted.push(character);
        }
        escaped = character == '\\' && !escaped;
    }
    quoted + "/"
}

impl Grammar {
    /// All of the grammar's text but its rules: token definitions and directives.
    pub fn declarations(&self) -> String {
        let writer = GrammarWriter::new(self);
        [writer.tokens(), writer.directives()].into_iter().flatten().collect()
    }

    /// A symbol as a grammar file writes it.
    pub fn quote_symbol(&self, symbol: Symbol) -> Cow<'_, str> {
        let terminal = match symbol {
            Symbol::Nonterminal(id) => return quote_name(&self.nonterminals[id].name),
            Symbol::Terminal(id) => &self.terminals[id],
        };
        match &terminal.pattern {
            Pattern::Caseless(_) if !terminal.named => quote_pattern(&terminal.pattern).into(),
            _ if !terminal.named => quote_literal(&terminal.name).into(),
            Pattern::Regex(regex) if is_inline(&terminal.name, regex) => {
                terminal.name.as_str().into()
            }
            _ => quote_name(&terminal.name),
        }
    }
}

/// The grammar in quoted notation.
impl fmt::Display for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let grammar = self.with_one_naming();
        let writer = GrammarWriter::new(&grammar);
        let sections =
            [writer.rules()?, writer.tokens()? + &writer.reserved_words()?, writer.directives()?];
        let sections: Vec<String> = sections.into_iter().filter(|text| !text.is_empty()).collect();
        out.write_str(&sections.join("\n"))
    }
}

struct GrammarWriter<'a> {
    grammar: &'a Grammar,
    /// The symbols declared on each level of precedence.
    levels: BTreeMap<u32, (Associativity, Vec<Cow<'a, str>>)>,
    /// Whether a production mentions the terminal.
    used: IndexVec<TerminalId, bool>,
    /// Whether a directive about the lexer does.
    declared: IndexVec<TerminalId, bool>,
    /// The rules of the recursive patterns.
    nested_rules: String,
    /// What follows each `%ignore`.
    ignored: Vec<String>,
}

impl<'a> GrammarWriter<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let used = grammar.used_terminals();
        let mut nested = None;
        let mut add = |pattern, token| {
            nested.get_or_insert_with(|| NestedWriter::new(grammar)).add(pattern, token)
        };
        for terminal in &grammar.terminals {
            if let Pattern::Nested(pattern) = &terminal.pattern {
                add(pattern, Some(&terminal.name));
            }
        }
        let ignored = grammar.lexing.ignore.iter().map(|(pattern, _)| match pattern {
            Pattern::Nested(pattern) => add(pattern, None),
            _ => quote_pattern(pattern),
        });
        let (ignored, declared) = (ignored.collect(), declared_terminals(grammar));
        let nested_rules = nested.map(|it| it.rules).unwrap_or_default();
        let levels = BTreeMap::new();
        let mut writer = Self { grammar, levels, used, declared, nested_rules, ignored };
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            if let Some(precedence) = terminal.precedence.filter(|_| writer.used[id]) {
                writer.level(precedence).push(grammar.quote_symbol(Symbol::Terminal(id)));
            }
        }
        let stem = writer.unused_stem("LEVEL_");
        for precedence in grammar.productions.iter().filter_map(|production| production.prec) {
            if precedence != Precedence::NONE && writer.level(precedence).is_empty() {
                let name = format!("{stem}{}", precedence.level);
                writer.level(precedence).push(name.into());
            }
        }
        writer
    }

    fn level(&mut self, precedence: Precedence) -> &mut Vec<Cow<'a, str>> {
        &mut self.levels.entry(precedence.level).or_insert((precedence.associativity, Vec::new())).1
    }

    /// A prefix for made-up names such as `LEVEL_1`: `stem`, with enough `_` after it that no symbol's
    /// name starts with it.
    fn unused_stem(&self, stem: &str) -> String {
        let Grammar { nonterminals, terminals, .. } = self.grammar;
        let names =
            nonterminals.iter().map(|it| &it.name).chain(terminals.iter().map(|it| &it.name));
        let clashes = names.filter_map(|name| name.strip_prefix(stem));
        let underscores =
            clashes.map(|rest| rest.len() - rest.trim_start_matches('_').len() + 1).max();
        format!("{stem}{}", "_".repeat(underscores.unwrap_or(0)))
    }

    fn rules(&self) -> Result<String, fmt::Error> {
        let mut out = String::new();
        for (lhs, productions) in self.grammar.alternatives().iter_enumerated() {
            let name = quote_name(&self.grammar.nonterminals[lhs].name);
            let mut alternatives: Vec<String> = productions
                .iter()
                .map(|&id| self.alternative(&self.grammar.productions[id]))
                .collect();
            if alternatives.is_empty() {
                alternatives.push(format!("{name}  # derives nothing"));
            }
            let width: usize = alternatives.iter().map(|text| text.width() + " | ".len()).sum();
            let separator = if name.width() + 1 + width <= LINE_WIDTH {
                " | ".into()
            } else {
                format!("\n{} | ", " ".repeat(name.width().min(LINE_WIDTH) + 1))
            };
            writeln!(out, "{name} -> {}", alternatives.join(&separator))?;
        }
        Ok(out)
    }

    fn alternative(&self, production: &Production) -> String {
        let mut words: Vec<Cow<'_, str>> =
            production.rhs.iter().map(|&symbol| self.grammar.quote_symbol(symbol)).collect();
        for (dot, word) in words.iter_mut().enumerate() {
            if let Some(field) = production.naming(Default::default(), dot).field {
                *word = format!("{}={word}", quote_name(self.grammar.field_name(field))).into();
            }
        }
        if words.is_empty() {
            words.push("ε".into());
        }
        let level = |prec: Precedence| self.levels.get(&prec.level).map_or("ε", |it| &it.1[0]);
        let prec = production.prec.map(|prec| format!("%prec {}", level(prec)));
        let dprec = production.dprec.map(|rank| format!("%dprec {rank}"));
        let label = production.label.as_ref().map(|label| format!("=> {}", quote_name(label)));
        let weight = production.weight.map(|weight| format!("[{weight:?}]"));
        words.extend([prec, dprec, weight, label].into_iter().flatten().map(Cow::Owned));
        words.join(" ")
    }

    fn tokens(&self) -> Result<String, fmt::Error> {
        let mut out = self.nested_rules.clone();
        for terminal in self.grammar.terminals.iter().filter(|terminal| terminal.named) {
            let name = quote_name(&terminal.name);
            match &terminal.pattern {
                Pattern::Supplied | Pattern::Error => {}
                Pattern::Regex(regex) if is_inline(&terminal.name, regex) => {}
                Pattern::Regex(regex) => writeln!(out, "{name} = {}", quote_regex(regex))?,
                Pattern::Nested(_) => writeln!(out, "%token {name}")?,
                literals => writeln!(out, "%token {name} {}", quote_pattern(literals))?,
            }
        }
        Ok(out)
    }

    /// Declares the literals that no production mentions any more. Otherwise a keyword such as `if`
    /// would start to lex as an identifier.
    fn reserved_words(&self) -> Result<String, fmt::Error> {
        let Grammar { terminals, lexing, .. } = self.grammar;
        let mut out = String::new();
        let has_regex =
            terminals.iter().any(|it| matches!(it.pattern, Pattern::Regex(_) | Pattern::Nested(_)));
        if has_regex && matches!(lexing.mode, LexerMode::Longest | LexerMode::Words)
            || terminals.iter().any(|it| it.rule.reserves)
        {
            let stem = self.unused_stem("RESERVED_");
            let idle = terminals
                .iter_enumerated()
                .filter(|&(id, it)| !(self.is_mentioned(id) || it.named || it.soft));
            for (number, (_, literal)) in (1..).zip(idle) {
                writeln!(out, "%token {stem}{number} {}", quote_pattern(&literal.pattern))?;
            }
        }
        Ok(out)
    }

    fn is_mentioned(&self, terminal: TerminalId) -> bool {
        self.used[terminal] || self.declared[terminal]
    }

    fn directives(&self) -> Result<String, fmt::Error> {
        let Grammar { nonterminals, terminals, start, lexing, productions, prefer, table, .. } =
            self.grammar;
        let mut out = String::new();
        if *start != NonterminalId::new(0) {
            writeln!(out, "%start {}", quote_name(&nonterminals[*start].name))?;
        }
        for (associativity, symbols) in self.levels.values() {
            writeln!(out, "%{} {}", associativity.keyword(), symbols.join(" "))?;
        }
        if let Some(prefer) = prefer {
            writeln!(out, "%prefer {}", prefer.keyword())?;
        }
        if *table == super::TableKind::Lr1 {
            writeln!(out, "%table lr1")?;
        }
        if lexing.mode != LexerMode::Longest {
            writeln!(out, "%lexer {}", lexing.mode.keyword())?;
        }
        for ignored in &self.ignored {
            writeln!(out, "%ignore {ignored}")?;
        }
        if !lexing.skip_white_space {
            writeln!(out, "%no-skip")?;
        }
        self.write_terminal_directives(&mut out)?;
        let quote = |symbol| self.grammar.quote_symbol(symbol);
        let soft = terminals.indices().filter(|&id| terminals[id].soft && self.is_mentioned(id));
        write_list(&mut out, "soft", soft.map(Symbol::Terminal).map(quote))?;
        for (directive, role) in [("splice", Role::Spliced), ("leaf", Role::Leaf)] {
            let chosen = nonterminals.indices().filter(|&id| nonterminals[id].role == role);
            write_list(&mut out, directive, chosen.map(Symbol::Nonterminal).map(quote))?;
        }
        let shows_notation = terminals.iter().zip(&self.used).any(|(terminal, &used)| {
            used && matches!(terminal.pattern, Pattern::Literal(_) | Pattern::Caseless(_))
                || matches!(&terminal.pattern, Pattern::Regex(regex) if !is_inline(&terminal.name, regex))
        });
        let has_labels = productions.iter().any(|production| production.label.is_some());
        // A text with weights might otherwise be taken for NLTK's.
        if self.grammar.is_weighted()
            || !shows_notation
                && (has_labels
                    || !self.grammar.fields.is_empty()
                    || !terminals.is_empty()
                    || !self.nested_rules.is_empty())
        {
            writeln!(out, "%quoted")?;
        }
        Ok(out)
    }
}

/// Writes as many lines of a directive as its arguments need.
fn write_list<'t>(
    out: &mut String,
    directive: &str,
    arguments: impl Iterator<Item = Cow<'t, str>>,
) -> fmt::Result {
    let mut line = String::new();
    for argument in arguments {
        if !line.is_empty() && directive.len() + line.len() + argument.len() + 2 > LINE_WIDTH {
            writeln!(out, "%{directive}{}", std::mem::take(&mut line))?;
        }
        write!(line, " {argument}")?;
    }
    if line.is_empty() { Ok(()) } else { writeln!(out, "%{directive}{line}") }
}

/// Whether a token is a regex written in a rule, which has no name but itself.
fn is_inline(name: &str, regex: &str) -> bool {
    name.starts_with('/') && name == quote_regex(regex)
}

fn quote_pattern(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Regex(regex) => quote_regex(regex),
        Pattern::Caseless(text) => quote_literal(text) + "i",
        _ => pattern.texts().iter().map(|text| quote_literal(text)).collect::<Vec<_>>().join(" "),
    }
}

fn escape(text: &str, special: &[char]) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_invisible(character) {
            escaped.extend(character.escape_default());
            continue;
        }
        if character == '\\' || special.contains(&character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

fn is_invisible(character: char) -> bool {
    is_hidden(character) || (character.is_whitespace() && character != ' ')
}
