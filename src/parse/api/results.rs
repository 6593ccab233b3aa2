//! The small results of a [`Parser`](crate::Parser) and a [`Parse`](crate::Parse).

use std::ops::Range;
use std::time::Duration;

use crate::engine::Engine;
use crate::error::{SyntaxError, Terminal};
use crate::source::Message;
use crate::tree::Tree;

/// What [`Parser::recover`](crate::Parser::recover) gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recovered<'t> {
    /// The tree of the repaired text. [`Node::repair`](crate::Node::repair) tells what was
    /// inserted or skipped.
    pub tree: Tree<'t>,
    /// Every error, in order. There is none if the text is a sentence.
    pub errors: Vec<SyntaxError>,
}

/// What [`Parse::recover`](crate::Parse::recover) gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repaired<'t> {
    /// The tree of the repaired input, unless no repair makes a sentence.
    pub tree: Option<Tree<'t>>,
    /// The errors, in order. If there is no tree, there is at least one.
    pub errors: Vec<SyntaxError>,
}

/// A place where an input can be read in more than one way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ambiguity {
    /// The bytes of the input that have several readings.
    pub span: Range<usize>,
    /// A warning that marks them, shows two readings with their productions, and says how to
    /// choose between them.
    pub message: Message,
}

/// What may come after a text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The terminals, in the grammar's order.
    pub terminals: Vec<Terminal>,
    /// The bytes of the unfinished token that the text ends in. The terminals are then what that
    /// token may become.
    pub unfinished: Option<Range<usize>>,
    /// Whether the text is a sentence as it is.
    pub is_sentence: bool,
}

/// What a grammar was compiled to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compilation {
    /// The grammar's productions, once its repetitions and groups are written out.
    pub productions: usize,
    /// Its terminals.
    pub terminals: usize,
    /// The clauses of its program.
    pub clauses: usize,
    /// The engine that evaluates them. Never [`Engine::Auto`].
    pub engine: Engine,
    /// Why that one, in words that can follow "because".
    pub reason: String,
}

/// What evaluating one input took. The counts repeat from run to run, but not across releases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The tokens lexed.
    pub tokens: usize,
    /// The facts stored. Those that a shortcut passed over are derived only if they are asked for.
    pub facts: u64,
    /// The engine's own count of its work.
    pub steps: u64,
    /// The shortcuts that the sweep took through right recursion.
    pub shortcuts: u64,
    /// The columns that the sweep stored as rows of bits, as it does where ambiguity is dense.
    pub dense_columns: u64,
    /// The memory that the engine held at the end.
    pub bytes: usize,
    /// The time in the lexer.
    pub lexing: Duration,
    /// The time in the engine.
    pub evaluation: Duration,
}
