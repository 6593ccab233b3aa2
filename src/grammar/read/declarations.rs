//! The directives that tell the lexer about terminals: `%mode`, `%order`, `%newline` and their kin.
//!
//! A reader only notes them. They are carried out once the options are applied, since a token file
//! names terminals that it cannot see, and the options may change a token's text or the lexer.

use hashbrown::{HashMap, HashSet};

use crate::grammar::Pattern;
use crate::source::{Diagnostic, Span};

/// All that a grammar and its token file declare.
#[derive(Clone, Debug, Default)]
pub(super) struct Declarations {
    pub(super) list: Vec<Declaration>,
    /// The named tokens that `%ignore` lists, each with its pattern and its definition.
    pub(super) ignored: HashMap<String, (Pattern, Span)>,
    /// The rules and tokens that are parts of tokens. They are symbols only if something else uses them.
    pub(super) fragments: HashSet<String>,
    /// Whether there is a `%lexer` line.
    pub(super) names_lexer: bool,
}

/// One directive.
#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub(super) verb: Verb,
    /// What the verb applies to.
    pub(super) subjects: Vec<Mention>,
    /// The directive's name.
    pub(super) span: Span,
    /// Its file and line, if it is in a token file. Its spans are then of no use.
    pub(super) elsewhere: Option<String>,
}

/// Which directive, with the arguments that are not its subjects.
#[derive(Clone, Debug)]
pub(super) enum Verb {
    Reserve,
    NoSkip,
    Order,
    End,
    Mode(Mention),
    On { within: Option<Mention>, steps: Vec<Step> },
    Join,
    Rename(Mention),
    Newline(Mention),
    Indent,
    Brackets,
    Unknown,
}

/// A step of `%on`, as written.
#[derive(Clone, Debug)]
pub(super) enum Step {
    Push(Mention),
    Pop(Span),
    Switch(Mention),
}

/// An argument of a directive.
#[derive(Clone, Debug)]
pub(super) struct Mention {
    /// The name, or a literal's text.
    pub(super) name: String,
    /// None for a name.
    pub(super) pattern: Option<Pattern>,
    /// Whether it is a name that its own file does not define. It may then stand for a literal with
    /// that text, as all terminals do in textbook notation.
    pub(super) is_loose: bool,
    pub(super) span: Span,
}

impl Declaration {
    /// The arguments that stand for terminals.
    pub(super) fn tokens(&self) -> impl Iterator<Item = &Mention> {
        let (subjects, other) = match &self.verb {
            Verb::NoSkip => (&[][..], None),
            Verb::Rename(other) | Verb::Newline(other) => (&self.subjects[..], Some(other)),
            _ => (&self.subjects[..], None),
        };
        subjects.iter().chain(other)
    }

    /// The arguments that stand for tokens which the lexer can make without a match of their own.
    pub(super) fn supplied(&self) -> &[Mention] {
        match &self.verb {
            Verb::End | Verb::Indent => &self.subjects,
            Verb::Rename(token) | Verb::Newline(token) => std::slice::from_ref(token),
            _ => &[],
        }
    }

    /// An error about a part of this directive.
    pub(super) fn error(&self, span: Span, message: String, hint: &str) -> Diagnostic {
        self.place(Diagnostic::error(message), span).hint(hint)
    }

    pub(super) fn place(&self, mut diagnostic: Diagnostic, span: Span) -> Diagnostic {
        let Some(place) = &self.elsewhere else { return diagnostic.at(span) };
        diagnostic.message = format!("{place}: {}", diagnostic.message);
        diagnostic
    }
}
