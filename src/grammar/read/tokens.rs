//! A file of token definitions, for a grammar that only names its tokens.

use hashbrown::HashSet;
use indexmap::IndexMap;
use regex_syntax::escape;

use super::builder::{Builder, suggest};
use super::declarations::{Declaration, Declarations};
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
        let mut patterns = IndexMap::new();
        let mut errors = Vec::new();
        for production in builder.productions() {
            let name = &builder.nonterminals[production.lhs].name;
            let [Symbol::Terminal(terminal)] = production.rhs[..] else {
                let error =
                    Diagnostic::error(format!("the token `{name}` is not a literal or a regex"));
                let hint = "write NAME = /regex/ or NAME = 'text'; rules belong in the grammar";
                errors.push(error.at(production.span).hint(hint));
                continue;
            };
            let pattern = builder.terminals[terminal].pattern.clone();
            let earlier = patterns.entry(name.clone()).or_insert(Pattern::Error);
            *earlier = either(earlier, pattern);
        }
        errors.into_iter().for_each(|error| builder.report(error));
        builder.fail_on_errors()?;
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
        for terminal in &mut builder.terminals {
            let texts = terminal.pattern.texts();
            let mut names = std::iter::once(&terminal.name).chain(texts);
            if let Some((name, pattern)) = names.find_map(|name| self.patterns.get_key_value(name))
            {
                unused.remove(&**name);
                (terminal.named, terminal.pattern) = (true, pattern.clone());
            }
            let texts = terminal.pattern.texts();
            terminal.soft |= texts.iter().chain([&terminal.name]).any(|it| self.soft.contains(it));
        }
        let mentions = self.declarations.list.iter().flat_map(Declaration::tokens);
        let mentioned: HashSet<&str> = mentions.map(|mention| &*mention.name).collect();
        for (name, pattern) in
            self.patterns.iter().filter(|(name, _)| unused.contains(name.as_str()))
        {
            if !mentioned.contains(&**name) {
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

/// The pattern that matches what either does.
fn either(first: &Pattern, second: Pattern) -> Pattern {
    let as_regex = |pattern: &Pattern| match pattern {
        Pattern::Regex(regex) => format!("(?:{regex})"),
        Pattern::Caseless(text) => format!("(?i:{})", escape(text)),
        _ => Vec::from_iter(pattern.texts().iter().map(|it| escape(it))).join("|"),
    };
    match (first, &second) {
        (Pattern::Error, _) => second,
        (Pattern::Regex(_) | Pattern::Caseless(_), _)
        | (_, Pattern::Regex(_) | Pattern::Caseless(_)) => {
            Pattern::Regex(format!("{}|{}", as_regex(first), as_regex(&second)))
        }
        _ => Pattern::Literals([first.texts(), second.texts()].concat()),
    }
}
