//! The names by which a list of tokens refers to a grammar's terminals.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::grammar::{Grammar, Pattern, Terminal, TerminalId};
use crate::source::{Diagnostic, nearest_name, quote};

/// So many kinds are listed when none is near to a wrong one.
const MAX_LISTED: usize = 12;

type Table = HashMap<String, SmallVec<[TerminalId; 1]>>;

/// Terminals by name. A name may stand for several, since mode `chars` has a character once for
/// each precedence.
pub(in crate::parse::api) struct Kinds<'g> {
    grammar: &'g Grammar,
    /// `NUM`, `'+'`
    shown: Table,
    /// `NUM`, `+`
    bare: Table,
    /// By the text of a literal.
    exact: Table,
    /// By that of one in any case, in lower case.
    caseless: Table,
}

impl<'g> Kinds<'g> {
    pub(in crate::parse::api) fn new(grammar: &'g Grammar) -> Self {
        let [mut shown, mut bare, mut exact, mut caseless]: [Table; 4] = Default::default();
        for (id, terminal) in grammar.terminals.iter_enumerated() {
            shown.entry(terminal.to_string()).or_default().push(id);
            bare.entry_ref(&terminal.name).or_default().push(id);
            for text in terminal.pattern.texts() {
                match terminal.pattern {
                    Pattern::Caseless(_) => caseless.entry(text.to_lowercase()).or_default(),
                    _ => exact.entry_ref(text).or_default(),
                }
                .push(id);
            }
        }
        Self { grammar, shown, bare, exact, caseless }
    }

    /// What to call a terminal so that it is found again: as a tree does, unless that would find
    /// another, as with a literal `'NUM'` beside a token `NUM`.
    pub(in crate::parse::api) fn name_of(&self, terminal: &Terminal) -> String {
        let shown = terminal.to_string();
        if self.find(&terminal.name) == self.find(&shown) { terminal.name.clone() } else { shown }
    }

    /// The terminals of this kind. `text` is the token's, for the advice.
    pub(super) fn named(&self, kind: &str, text: &str) -> Result<&[TerminalId], Diagnostic> {
        self.find(kind).ok_or_else(|| {
            let error = Diagnostic::error(format!("the grammar has no token {}", quote(kind)));
            let names = self.grammar.terminals.iter().map(|terminal| terminal.name.as_str());
            match nearest_name(kind, names) {
                Some(near) => error.hint(format!("did you mean {}?", quote(near))),
                None if self.literal(text).is_ok() => error
                    .hint(format!("it has the literal {0}, whose kind is {0} itself", quote(text))),
                None => error.note(self.list()),
            }
        })
    }

    /// The literals that match this text.
    pub(super) fn literal(&self, text: &str) -> Result<&[TerminalId], Diagnostic> {
        let found = self.exact.get(text).or_else(|| self.caseless.get(&text.to_lowercase()));
        found.map(|found| &found[..]).ok_or_else(|| {
            let message = format!("this token has no kind, and {} is no literal", quote(text));
            Diagnostic::error(message).note(self.list())
        })
    }

    fn find(&self, kind: &str) -> Option<&[TerminalId]> {
        self.shown.get(kind).or_else(|| self.bare.get(kind)).map(|found| &found[..])
    }

    fn list(&self) -> String {
        let named = self.grammar.terminals.iter().filter(|terminal| terminal.named);
        let mut names: Vec<_> = named.take(MAX_LISTED + 1).map(Terminal::to_string).collect();
        if let Some(last) = names.get_mut(MAX_LISTED) {
            *last = "…".into();
        }
        match names.is_empty() {
            true => "the grammar has only literals, and the kind of each is its text".into(),
            false => format!("the kinds are {}, and the text of each literal", names.join(", ")),
        }
    }
}
