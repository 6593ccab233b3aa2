//! The forms of the directives that tell the lexer about terminals.

use super::directives::Argument;
use super::lexeme::{Operand, is_plain_name};
use super::outline::Directive;
use super::resolve::Resolver;
use crate::grammar::Pattern;
use crate::grammar::read::declarations::{Declaration, Mention, Step, Verb};
use crate::source::Diagnostic;

/// The words that these directives take for their own. A token of such a name is written `<in>`.
pub(crate) const DIRECTIVE_WORDS: [&str; 6] = ["in", "push", "pop", "switch", "as", "after"];

impl Directive<'_> {
    pub(super) fn concerns_terminals(&self) -> bool {
        let names = "reserve order end mode on join rename newline indent brackets unknown";
        names.split(' ').any(|name| name == self.name)
    }
}

impl<'a> Resolver<'a> {
    /// Notes a directive for later; none if its arguments are not of the kind it takes.
    pub(super) fn declare(
        &mut self,
        directive: &Directive<'a>,
        arguments: &[Argument<'a>],
    ) -> Option<()> {
        let is = |argument: &Argument<'_>, word: &str| &self.text[argument.1.range()] == word;
        let (verb, subjects) = match (directive.name, arguments) {
            ("reserve", _) => (Verb::Reserve, arguments),
            ("no-skip", _) if arguments.iter().all(|it| self.name(it).is_some()) => {
                (Verb::NoSkip, arguments)
            }
            ("order", _) => (Verb::Order, arguments),
            ("unknown", [_]) => (Verb::Unknown, arguments),
            ("join", _) => (Verb::Join, arguments),
            ("brackets", _) => (Verb::Brackets, arguments),
            ("end", [end]) => self.name(end).map(|_| (Verb::End, arguments))?,
            ("indent", [indent, dedent]) => {
                self.name(indent).and(self.name(dedent)).map(|_| (Verb::Indent, arguments))?
            }
            ("mode", [mode]) => {
                let Mention { name, span, .. } = self.name(mode)?;
                let error = Diagnostic::error(format!("the mode `{name}` has no token")).at(span);
                self.builder.report(error.hint(format!("list them: %mode {name} TEXT '\"'")));
                return None;
            }
            ("mode", [mode, tokens @ ..]) => (Verb::Mode(self.name(mode)?), tokens),
            ("rename", [tokens @ .., word, name]) if is(word, "as") && !tokens.is_empty() => {
                (Verb::Rename(self.mention(name)), tokens)
            }
            ("newline", [newline]) => (Verb::Newline(self.mention(newline)), &[][..]),
            ("newline", [newline, word, tokens @ ..])
                if is(word, "after") && !tokens.is_empty() =>
            {
                (Verb::Newline(self.mention(newline)), tokens)
            }
            ("on", _) => self.trigger(arguments)?,
            _ => return None,
        };
        let subjects = subjects.iter().map(|argument| self.mention(argument)).collect();
        let line = Declaration { verb, subjects, span: directive.name_span, elsewhere: None };
        self.builder.declarations.list.push(line);
        Some(())
    }

    /// `TOKEN… [in MODE] STEP…`
    fn trigger<'l>(&self, arguments: &'l [Argument<'a>]) -> Option<(Verb, &'l [Argument<'a>])> {
        let word = |argument: &Argument<'_>| &self.text[argument.1.range()];
        let count = arguments.iter().position(|it| DIRECTIVE_WORDS[..4].contains(&word(it)))?;
        let (tokens, rest) = arguments.split_at(count);
        let (mut within, mut steps) = (None, Vec::new());
        let mut rest = rest.iter();
        while let Some(next) = rest.next() {
            match word(next) {
                "in" if within.is_none() && steps.is_empty() => {
                    within = Some(self.name(rest.next()?)?);
                }
                "push" => steps.push(Step::Push(self.name(rest.next()?)?)),
                "switch" => steps.push(Step::Switch(self.name(rest.next()?)?)),
                "pop" => steps.push(Step::Pop(next.1)),
                _ => return None,
            }
        }
        (!tokens.is_empty() && !steps.is_empty()).then_some((Verb::On { within, steps }, tokens))
    }

    fn name(&self, argument: &Argument<'a>) -> Option<Mention> {
        Some(self.mention(argument)).filter(|mention| mention.pattern.is_none())
    }

    fn mention(&self, (atom, span): &Argument<'a>) -> Mention {
        let is_textbook = self.textbook.is_some();
        let (name, pattern) = match atom {
            Operand::Name(name) => (&**name, None),
            Operand::Literal(word) if is_textbook && is_plain_name(word) => (&**word, None),
            Operand::Literal(text) | Operand::Caseless(text) => (&**text, atom.pattern()),
            Operand::Regex(regex) => (&**regex, atom.pattern()),
        };
        let is_loose =
            pattern.is_none() && (is_textbook || self.is_token_file && !self.defines(name));
        Mention { name: name.into(), pattern, is_loose, span: *span }
    }

    /// Defines the new names in `%end`, `%indent`, `%newline` and `%rename`, for the rules to use.
    pub(super) fn define_supplied_tokens(&mut self) {
        let list = &self.builder.declarations.list;
        let supplied = list.iter().flat_map(Declaration::supplied);
        let names = supplied.filter(|it| it.pattern.is_none() && !it.is_loose);
        for Mention { name, span, .. } in names.cloned().collect::<Vec<_>>() {
            if !self.defines(&name) {
                self.define_token(&name, Pattern::Supplied, span);
            }
        }
    }

    /// Makes terminals of the literals and tokens that only these directives name.
    pub(super) fn make_mentioned_terminals(&mut self) {
        let list = &self.builder.declarations.list;
        let mentions: Vec<Mention> = list.iter().flat_map(Declaration::tokens).cloned().collect();
        for Mention { name, pattern, span, .. } in mentions {
            match pattern {
                Some(Pattern::Literal(_)) => drop(self.builder.literal(&name, span)),
                Some(Pattern::Caseless(_)) => drop(self.builder.caseless(&name, span)),
                None if self.textbook.is_some() && !self.defines(&name) => {
                    self.builder.literal(&name, span);
                }
                None if !self.is_ignored(&name) => drop(self.token(&name)),
                _ => {}
            }
        }
    }
}
