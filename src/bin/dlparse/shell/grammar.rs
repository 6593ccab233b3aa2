//! The arguments that name a grammar and say how to read it.

use std::path::{Path, PathBuf};

use dlparse::wording::nearest_name;
use dlparse::{Format, Grammar, LexerMode, Message, Options, Preference, Severity};

use super::{Failure, read_file, show};

// `GRAMMAR` and its options. It is flattened in before the other operands.
#[derive(clap::Args)]
pub struct GrammarArgs {
    /// The grammar's file
    #[arg(value_name = "GRAMMAR")]
    grammar: PathBuf,
    /// The start symbol [default: by %start, else the first rule's name]
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    start: Option<String>,
    /// The grammar's format [default: by its extension or content]
    #[arg(long, value_name = "FORMAT", help_heading = "Grammar")]
    from: Option<FormatName>,
    /// How text becomes tokens [default: by %lexer, else by the format]
    #[arg(long, value_name = "MODE", help_heading = "Grammar")]
    lexer: Option<LexerName>,
    /// Which tree an ambiguous input gets [default: by %prefer, else longest, with a warning]
    #[arg(long, value_name = "TREE", help_heading = "Grammar")]
    prefer: Option<PreferenceName>,
    /// A file that defines the text of the grammar's tokens, as in NUM = /[0-9]+/
    #[arg(long, value_name = "FILE", help_heading = "Grammar")]
    tokens: Option<PathBuf>,
    /// The token that words outside the lexicon are read as [default: by %unknown]
    #[arg(long, value_name = "TOKEN", help_heading = "Grammar")]
    unknown: Option<String>,
    /// Ignore all precedence declarations
    #[arg(long, help_heading = "Grammar")]
    no_precedence: bool,
}

impl GrammarArgs {
    /// The files that [`GrammarArgs::open`] reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [self.grammar.as_path()].into_iter().chain(self.tokens.as_deref())
    }

    /// Reads the grammar with these options and its own, and shows its warnings on standard error.
    pub fn open(&self, options: Options) -> Result<Grammar, Failure> {
        let grammar = self.open_quietly(options)?;
        grammar.warnings().iter().for_each(show);
        Ok(grammar)
    }

    /// As [`GrammarArgs::open`], leaving the warnings to the caller.
    pub fn open_quietly(&self, mut options: Options) -> Result<Grammar, Failure> {
        let source = read_file(&self.grammar, None).map_err(|failure| self.advise(failure))?;
        if let Some(format) = self.from {
            options = options.format(format.into());
        }
        if let Some(start) = &self.start {
            options = options.start(start);
        }
        if let Some(lexer) = self.lexer {
            options = options.lexer(lexer.into());
        }
        if let Some(preference) = self.prefer {
            options = options.prefer(preference.into());
        }
        if let Some(token) = &self.unknown {
            options = options.unknown(token);
        }
        if let Some(path) = &self.tokens {
            options = options.token_source(read_file(path, None)?);
        }
        Ok(Grammar::read(source, &options.precedence(!self.no_precedence))?)
    }

    /// The first operand may have been meant as a command, or as the grammar's text.
    fn advise(&self, failure: Failure) -> Failure {
        if self.grammar.exists() {
            return failure;
        }
        let word = self.grammar.to_string_lossy();
        if ["->", "→", "="].iter().any(|arrow| word.contains(arrow)) {
            return failure
                .hint("the grammar goes in a file; or pipe it in, and write - in its place");
        }
        if word == "parse" {
            return failure.hint("parsing needs no command: dlparse GRAMMAR INPUT");
        }
        let interface = crate::interface();
        match nearest_name(&word, interface.get_subcommands().map(clap::Command::get_name)) {
            Some(command) => failure.hint(&format!("did you mean the command `{command}`?")),
            None => failure,
        }
    }
}

/// Whether there is such a file, and it reads as a grammar. One that only defines tokens does not.
pub fn is_grammar(path: &Path) -> bool {
    let reads = |source| Grammar::read(source, &Options::new()).is_ok();
    path.is_file() && read_file(path, None).is_ok_and(reads)
}

/// For a result that is a grammar too, and so might be expected to keep the weights.
pub fn note_dropped_weights(grammar: &Grammar, result: &str) {
    if grammar.is_weighted() {
        show(&Message::new(Severity::Note, format!("{result} has no weights; they are dropped")));
    }
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FormatName {
    /// dlparse's own: textbook or quoted notation
    #[value(aliases = ["dlparse", "bnf", "ebnf"])]
    Native,
    /// Bison and yacc
    #[value(aliases = ["yacc", "y", "yy"])]
    Bison,
    /// ABNF, of RFC 5234 and RFC 7405
    Abnf,
    /// NLTK's context-free grammars
    #[value(alias = "cfg")]
    Nltk,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Native => Self::Native,
            FormatName::Bison => Self::Bison,
            FormatName::Abnf => Self::Abnf,
            FormatName::Nltk => Self::Nltk,
        }
    }
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum LexerName {
    /// The longest match; on a tie a literal beats a regex
    Longest,
    /// The longest match among the terminals that can come next
    Context,
    /// Each terminal's own longest match, and the grammar decides
    All,
    /// Split at white space; each word is one whole terminal
    Words,
    /// Each character is a token, and nothing is skipped
    Chars,
}

impl From<LexerName> for LexerMode {
    fn from(name: LexerName) -> Self {
        match name {
            LexerName::Longest => Self::Longest,
            LexerName::Context => Self::Context,
            LexerName::All => Self::All,
            LexerName::Words => Self::Words,
            LexerName::Chars => Self::Chars,
        }
    }
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum PreferenceName {
    /// The earlier production, then the longest first child
    Longest,
    /// The first parse in depth-first order
    First,
    /// Conflicts go to the shift, then to the earlier production, as in yacc
    Shift,
}

impl From<PreferenceName> for Preference {
    fn from(name: PreferenceName) -> Self {
        match name {
            PreferenceName::Longest => Self::Longest,
            PreferenceName::First => Self::First,
            PreferenceName::Shift => Self::Shift,
        }
    }
}
