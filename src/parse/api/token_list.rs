//! The tokens of one input, to look at or to write out.

use std::fmt;
use std::io::Write;
use std::ops::Range;

use index_vec::IndexVec;
use indexmap::IndexSet;
use unicode_width::UnicodeWidthStr;

use super::Parse;
use super::own_tokens::Kinds;
use crate::error::{Error, SyntaxError, Terminal};
use crate::grammar::{Grammar, TerminalId};
use crate::lex::TokenClass;
use crate::parse::listing::{Entry, Listing};
use crate::source::{Input, LineColumn, Locator, json_string};

/// A longer list of kinds pushes its own text aside, rather than that of every row.
const MAX_KIND_WIDTH: usize = 24;

/// The tokens of an input, up to any error in lexing it. [`Parse::tokens`] makes it.
#[derive(Clone)]
pub struct TokenList<'t> {
    input: Input<'t>,
    entries: Vec<Entry>,
    /// Filled in for the classes that the entries have.
    classes: IndexVec<TokenClass, Option<Class>>,
    error: Option<SyntaxError>,
    is_lattice: bool,
    shows_skipped: bool,
}

/// One of a [`TokenList`]: a token, or text that was skipped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'a> {
    /// The terminals that it can stand for: several if they tie, and none if it was skipped.
    pub kinds: &'a [Terminal],
    /// Its text, which is empty for a token that the lexer supplied, such as `DEDENT`.
    pub text: &'a str,
    /// Its bytes in the input.
    pub span: Range<usize>,
    /// The positions that it joins in a lattice, under [`LexerMode::All`](crate::LexerMode::All).
    pub edge: Option<Range<usize>>,
}

/// The ways to write a [`TokenList`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenFormat {
    /// A row for each token, with its place, kinds and text.
    #[default]
    Table,
    /// An object for each token, as [`Parser::read_tokens`](crate::Parser::read_tokens) reads them.
    JsonLines,
}

/// The terminals of a token, and how each format writes them.
#[derive(Clone)]
struct Class {
    terminals: Vec<Terminal>,
    shown: String,
    json: String,
}

impl<'t> Parse<'_, 't> {
    /// The tokens, whether or not they make a sentence. They end at the first error in lexing, or
    /// under [`LexerMode::Context`](crate::LexerMode::Context) at the first syntax error.
    ///
    /// ```
    /// let parser = dlparse::Parser::new("s -> NUM '+' NUM\nNUM = /[0-9]+/")?;
    /// let list = parser.inspect("12 + + @ 3").tokens()?;
    /// let tokens: Vec<_> = list.iter().map(|token| (token.kinds[0].name(), token.text)).collect();
    /// assert_eq!(tokens, [("NUM", "12"), ("+", "+"), ("+", "+")]);
    /// assert_eq!(list.error().unwrap().span(), 7..8);
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Limit`]. An error in lexing is none: [`TokenList::error`] has it.
    pub fn tokens(&mut self) -> Result<TokenList<'t>, Error> {
        let skips = self.given_skips.as_deref().unwrap_or_default();
        let listing = self.session.list_tokens(self.input.text(), skips, self.budget);
        let Listing { entries, rejection, is_lattice } = listing.map_err(|it| self.failure(it))?;
        let (grammar, known) = (&self.parser.pipeline.grammar, self.session.cache.classes());
        let (kinds, mut classes) =
            (Kinds::new(grammar), IndexVec::from_vec(vec![None; known.len()]));
        for class in entries.iter().filter_map(|entry| entry.class) {
            classes[class].get_or_insert_with(|| Class::new(grammar, &kinds, &known[class]));
        }
        let error = rejection.map(|it| it.into_error(grammar, &self.input.locator()));
        Ok(TokenList {
            input: self.input,
            entries,
            classes,
            error,
            is_lattice,
            shows_skipped: false,
        })
    }
}

impl TokenList<'_> {
    /// Whether it also has what was skipped: each comment, and each run of white space. In a
    /// lattice, that is only what no token covers.
    #[must_use]
    pub fn skipped(self, shows_skipped: bool) -> Self {
        Self { shows_skipped, ..self }
    }

    /// Each token, in the order in which they start.
    pub fn iter(&self) -> impl Iterator<Item = Token<'_>> + Clone + Send + Sync {
        self.rows().map(|(token, _)| token)
    }

    /// Why the tokens end before the input does, if they do.
    pub fn error(&self) -> Option<&SyntaxError> {
        self.error.as_ref()
    }

    /// Writes a token a line, with places in the file that the input came from.
    ///
    /// ```
    /// let mut table = Vec::new();
    /// let list = dlparse::Parser::new("S -> a S | a")?.inspect("a a").tokens()?;
    /// list.write(&mut table, dlparse::TokenFormat::Table)?;
    /// assert_eq!(table, b"place  kind  text\n1:1    'a'   \"a\"\n1:3    'a'   \"a\"\n");
    /// # Ok::<(), dlparse::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write(&self, out: &mut impl Write, format: TokenFormat) -> Result<(), Error> {
        let locator = self.input.locator();
        Ok(match format {
            TokenFormat::Table => self.write_table(out, &locator),
            TokenFormat::JsonLines => self.write_json(out, &locator),
        }?)
    }

    fn rows(&self) -> impl Iterator<Item = (Token<'_>, Option<&Class>)> + Clone + Send + Sync {
        let shown = self.entries.iter().filter(|it| self.shows_skipped || it.class.is_some());
        shown.map(|entry| {
            let class = entry.class.and_then(|class| self.classes[class].as_ref());
            let edge = entry.from as usize..entry.to as usize;
            let token = Token {
                kinds: class.map_or(&[], |class| &class.terminals),
                text: &self.input.text()[entry.span.range()],
                span: entry.span.range(),
                edge: (self.is_lattice && class.is_some()).then_some(edge),
            };
            (token, class)
        })
    }

    fn write_table(&self, out: &mut impl Write, locator: &Locator) -> std::io::Result<()> {
        let rows = self.rows().map(|(token, class)| {
            let edge = token.edge.map(|edge| format!("{}-{}", edge.start, edge.end));
            let place = locator.position(token.span.start).to_string();
            let kind = class.map_or("(skipped)", |class| &class.shown).into();
            [edge.unwrap_or_default(), place, kind, json_string(token.text)]
        });
        // The rows are made twice, rather than held.
        let rows = [["edge", "place", "kind", "text"].map(String::from)].into_iter().chain(rows);
        let widths = rows.clone().fold([0; 3], |widths, row| {
            std::array::from_fn(|at| widths[at].max(row[at].width().min(MAX_KIND_WIDTH)))
        });
        for row in rows {
            for (cell, width) in row.iter().zip(widths).skip(usize::from(!self.is_lattice)) {
                write!(out, "{cell}{:1$}  ", "", width.saturating_sub(cell.width()))?;
            }
            writeln!(out, "{}", row[3])?;
        }
        Ok(())
    }

    fn write_json(&self, out: &mut impl Write, locator: &Locator) -> std::io::Result<()> {
        for (Token { text, span, edge, .. }, class) in self.rows() {
            let LineColumn { line, column } = locator.position(span.start);
            let [start, end] = [span.start, span.end].map(|offset| self.input.file_offset(offset));
            match class {
                Some(class) => write!(out, r#"{{"kind":{}"#, class.json)?,
                None => write!(out, r#"{{"skipped":true"#)?,
            }
            write!(out, r#","text":{},"line":{line},"column":{column}"#, json_string(text))?;
            write!(out, r#","start":{start},"end":{end}"#)?;
            if let Some(edge) = edge {
                write!(out, r#","from":{},"to":{}"#, edge.start, edge.end)?;
            }
            writeln!(out, "}}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for TokenList<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

impl Class {
    fn new(grammar: &Grammar, kinds: &Kinds, terminals: &[TerminalId]) -> Self {
        let name = |&id: &TerminalId| json_string(&kinds.name_of(&grammar.terminals[id]));
        let names = Vec::from_iter(terminals.iter().map(name).collect::<IndexSet<_>>());
        Self {
            terminals: terminals.iter().map(|&id| Terminal::new(grammar, id)).collect(),
            shown: grammar.show_terminals(terminals).join(" | "),
            json: if let [one] = &names[..] {
                one.clone()
            } else {
                format!("[{}]", names.join(","))
            },
        }
    }
}
