//! A file of token definitions, for a grammar that only names its tokens.

use hashbrown::HashSet;
use indexmap::IndexMap;

use super::builder::{Builder, suggest};
use super::declarations::{Declaration, Declarations};
use super::joined::Branch;
use super::{native, refuse_colour_codes};
use crate::grammar::{LexerMode, Lexing, Pattern, Symbol, Terminal};
use crate::source::{Diagnostic, Problem, Source, Span};

/// Token definitions in quoted notation, with the directives that concern the lexer.
#[derive(Clone, Debug)]
pub struct TokenDefinitions {
    patterns: IndexMap<String, Pattern>,
    /// The texts and token names declared `%soft`.
    soft: HashSet<String>,
    lexing: Lexing,
    declarations: Declarations,
}

impl TokenDefinitions {
    /// Reads `NAME = /regex/` and `NAME = 'text' | 'other text'`.
    ///
    /// # Errors
    /// Every error in the text, or the limit that it passes.
    pub fn read(source: &Source) -> Result<Self, Problem> {
        refuse_colour_codes(source.text())?;
        let mut builder = native::read(source.text(), true)?;
        let mut choices: IndexMap<String, Vec<Pattern>> = IndexMap::new();
        let mut errors = Vec::new();
        for production in builder.productions() {
            let name = &builder.nonterminals[production.lhs].name;
            let pattern = match production.rhs[..] {
                [Symbol::Terminal(terminal)] => Some(&builder.terminals[terminal].pattern),
                _ => None,
            };
            let Some(pattern) = pattern.filter(|it| !matches!(it, Pattern::Nested(_))) else {
                let error =
                    Diagnostic::error(format!("the token `{name}` is not a literal or a regex"));
                let hint = "write NAME = /regex/ or NAME = 'text'; rules belong in the grammar";
                let rule = format!("to build one token from this rule, add: %token {name}");
                errors.push(error.at(production.span).hint(hint).hint(rule));
                continue;
            };
            choices.entry(name.clone()).or_default().push(pattern.clone());
        }
        errors.into_iter().for_each(|error| builder.report(error));
        builder.fail_on_errors()?;
        let mut patterns: IndexMap<String, Pattern> =
            choices.into_iter().map(|(name, choice)| (name, any_of(choice))).collect();
        let is_defined = |terminal: &&Terminal| terminal.named && !terminal.name.starts_with('/');
        for token in builder.terminals.iter().filter(is_defined) {
            patterns.insert(token.name.clone(), token.pattern.clone());
        }
        let soft =
            builder.terminals.iter().filter(|it| it.soft).map(|it| it.name.clone()).collect();
        // A grammar's spans refer to its own text, so those into this file would mark the wrong place.
        builder.lexing.ignore.iter_mut().for_each(|(_, span)| *span = Span::default());
        let mut declarations = builder.declarations;
        declarations.ignored.values_mut().for_each(|(_, span)| *span = Span::default());
        for line in &mut declarations.list {
            let number = source.position(line.span.start as usize).line;
            line.elsewhere = Some(format!("{}, line {number}", source.name()));
        }
        Ok(Self { patterns, soft, lexing: builder.lexing, declarations })
    }

    /// Gives each terminal the pattern that is defined for its name or its alias.
    pub(super) fn apply(&self, builder: &mut Builder) {
        let mut unused: HashSet<&str> = self.patterns.keys().map(String::as_str).collect();
        let fragments = &self.declarations.fragments;
        let mut errors = Vec::new();
        for terminal in &mut builder.terminals {
            let texts = terminal.pattern.texts();
            let mut names = std::iter::once(&terminal.name).chain(texts);
            if let Some((name, pattern)) = names.find_map(|name| self.patterns.get_key_value(name))
            {
                unused.remove(&**name);
                (terminal.named, terminal.pattern) = (true, pattern.clone());
            } else if terminal.named && fragments.contains(&terminal.name) {
                let name = &terminal.name;
                let message = format!("the token file has `{name}` only as part of another token");
                let hint = format!("to make it a token too, add there: %token {name}");
                errors.push(Diagnostic::error(message).at(terminal.span).hint(hint));
            }
            let texts = terminal.pattern.texts();
            terminal.soft |= texts.iter().chain([&terminal.name]).any(|it| self.soft.contains(it));
        }
        errors.into_iter().for_each(|error| builder.report(error));
        let mentions = self.declarations.list.iter().flat_map(Declaration::tokens);
        let mentioned: HashSet<&str> = mentions.map(|mention| &*mention.name).collect();
        for (name, pattern) in
            self.patterns.iter().filter(|(name, _)| unused.contains(name.as_str()))
        {
            if !mentioned.contains(&**name) {
                if fragments.contains(name) {
                    continue;
                }
                warn_of_unused(name, builder);
            }
            if builder.lookup(name).is_none() {
                builder.token(name, pattern.clone(), Span::default());
            }
        }
        // Definitions are for real text, so they end a format's default of words or characters.
        if self.declarations.names_lexer || builder.lexing.mode != LexerMode::Context {
            builder.lexing.mode = self.lexing.mode;
        }
        builder.declarations.list.extend(self.declarations.list.iter().cloned());
        builder.declarations.ignored.extend(self.declarations.ignored.clone());
        builder.lexing.ignore.extend(self.lexing.ignore.iter().cloned());
        builder.lexing.skip_white_space &= self.lexing.skip_white_space;
    }
}

fn warn_of_unused(name: &str, builder: &mut Builder) {
    let mut warning =
        Diagnostic::warning(format!("the token file defines `{name}`, which no rule uses"));
    if builder.shows_warnings() {
        warning.hints.extend(suggest(name, builder.terminals.iter().map(|it| &*it.name)));
    }
    builder.report(warning);
}

/// The pattern that matches what any of these does.
fn any_of(mut patterns: Vec<Pattern>) -> Pattern {
    if patterns.len() == 1 {
        patterns.remove(0)
    } else if patterns.iter().all(|it| matches!(it, Pattern::Literal(_) | Pattern::Literals(_))) {
        Pattern::Literals(patterns.iter().flat_map(Pattern::texts).cloned().collect())
    } else {
        let branches = Vec::from_iter(patterns.iter().flat_map(Branch::all_of));
        Pattern::Regex(Branch::in_order(&branches).regex)
    }
}
