//! A context-free grammar in plain productions, whatever notation it was written in.

use index_vec::{IndexVec, define_index_type};

use super::fields::Naming;
use super::lexing::{Lexing, Pattern, TokenRule};
use crate::source::Span;

define_index_type! {
    /// A nonterminal of a [`Grammar`].
    pub struct NonterminalId = u32;
}

define_index_type! {
    /// A terminal of a [`Grammar`].
    pub struct TerminalId = u32;
}

define_index_type! {
    /// A production of a [`Grammar`]. Among those of one nonterminal, the lower is the earlier.
    pub struct ProductionId = u32;
}

/// A grammar with EBNF lowered to productions. Spans point into the grammar's source.
#[derive(Clone, Debug)]
pub struct Grammar {
    /// Names are unique.
    pub nonterminals: IndexVec<NonterminalId, Nonterminal>,
    /// In the order of their first mention.
    pub terminals: IndexVec<TerminalId, Terminal>,
    /// In source order.
    pub productions: IndexVec<ProductionId, Production>,
    /// The start symbol.
    pub start: NonterminalId,
    /// How text becomes tokens.
    pub lexing: Lexing,
    /// From `%prefer`.
    pub prefer: Option<Preference>,
    /// From `%table`.
    pub table: TableKind,
    /// The names given to children, as in `left=expr`.
    pub fields: Vec<String>,
}

/// A terminal or a nonterminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// Matches one token.
    Terminal(TerminalId),
    /// Matches what its productions derive.
    Nonterminal(NonterminalId),
}

impl Symbol {
    /// The nonterminal, if it is one.
    pub fn nonterminal(self) -> Option<NonterminalId> {
        match self {
            Self::Nonterminal(nonterminal) => Some(nonterminal),
            Self::Terminal(_) => None,
        }
    }
}

/// A symbol that productions define.
#[derive(Clone, Debug)]
pub struct Nonterminal {
    /// As written, without angle brackets. A helper is named after its owner: `list_star`.
    pub name: String,
    /// How it shows in a tree.
    pub role: Role,
    /// What the author wrote that it stands for.
    pub origin: Origin,
    /// Its first definition.
    pub span: Span,
}

impl Nonterminal {
    /// One that stands for a rule.
    pub fn new(name: String, role: Role, span: Span) -> Self {
        Self { name, role, origin: Origin::Rule, span }
    }

    /// The operator that it is the helper of.
    pub fn operator(&self) -> Option<EbnfOperator> {
        match self.origin {
            Origin::Ebnf { operator, .. } => Some(operator),
            Origin::Rule | Origin::Token => None,
        }
    }
}

/// What a nonterminal stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A rule.
    Rule,
    /// An EBNF expression, such as `item*`. The nonterminal is its *helper*.
    Ebnf {
        /// The expression's outermost operator.
        operator: EbnfOperator,
        /// Each place where the expression is written, since equal ones share a helper.
        uses: Vec<Span>,
    },
    /// A terminal that is spelled out in characters, or a part of one.
    Token,
}

/// An EBNF operator. A *lazy* one matches the same texts, but the first tree leaves it when it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EbnfOperator {
    /// `( )`
    Group,
    /// `?`
    Optional,
    /// `*`
    Star,
    /// `+`
    Plus,
    /// `??`
    LazyOptional,
    /// `*?`
    LazyStar,
    /// `+?`
    LazyPlus,
}

impl EbnfOperator {
    /// Whether it is `??`, `*?` or `+?`.
    pub fn is_lazy(self) -> bool {
        matches!(self, Self::LazyOptional | Self::LazyStar | Self::LazyPlus)
    }

    /// Whether it is `?` or `??`.
    pub fn is_option(self) -> bool {
        matches!(self, Self::Optional | Self::LazyOptional)
    }

    /// Whether it is `*` or `+`, lazy or not.
    pub fn repeats(self) -> bool {
        self != Self::Group && !self.is_option()
    }

    /// What is written after its operand.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Group => "",
            Self::Optional => "?",
            Self::Star => "*",
            Self::Plus => "+",
            Self::LazyOptional => "??",
            Self::LazyStar => "*?",
            Self::LazyPlus => "+?",
        }
    }
}

/// How a nonterminal shows in a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// As a node.
    Node,
    /// Not at all: its children take its place. For the helpers that EBNF lowers to.
    Spliced,
    /// As one leaf with all its text. For a terminal spelled out in characters.
    Leaf,
}

/// A symbol that the lexer matches.
#[derive(Clone, Debug)]
pub struct Terminal {
    /// A token's name, or the text of a literal.
    pub name: String,
    /// Whether the name is a token's name, and so is shown without quotes.
    pub named: bool,
    /// The text that it matches.
    pub pattern: Pattern,
    /// A literal declared `%soft`: it does not beat a regex on a tie.
    pub soft: bool,
    /// What else the lexer is told about it.
    pub rule: TokenRule,
    /// From `%left` and its kin.
    pub precedence: Option<Precedence>,
    /// Its definition, or else its first mention.
    pub span: Span,
}

impl Terminal {
    /// A plain token: not soft, and with no precedence.
    pub fn new(name: String, named: bool, pattern: Pattern, span: Span) -> Self {
        Self {
            name,
            named,
            pattern,
            soft: false,
            rule: TokenRule::default(),
            precedence: None,
            span,
        }
    }

    /// Whether it is a literal with no letter or digit, which the abstract tree leaves out.
    pub fn is_punctuation(&self) -> bool {
        let is_wordless = |text: &str| !text.chars().any(char::is_alphanumeric);
        !self.named && matches!(&self.pattern, Pattern::Literal(text) if is_wordless(text))
    }
}

/// `lhs -> rhs`
#[derive(Clone, Debug)]
pub struct Production {
    /// The nonterminal it defines.
    pub lhs: NonterminalId,
    /// Empty for ε.
    pub rhs: Vec<Symbol>,
    /// From `=> label`.
    pub label: Option<String>,
    /// Rows of names for the symbols of `rhs`. See [`Production::naming`].
    pub namings: Vec<Vec<Naming>>,
    /// From `%prec`. See [`Grammar::precedence_of`].
    pub prec: Option<Precedence>,
    /// From `%dprec`.
    pub dprec: Option<u32>,
    /// Its probability, as in `[0.25]`.
    pub weight: Option<f64>,
    /// If its alternative was written out as several productions, as `E ('+' | '-') E` is for the
    /// sake of precedence: its place among them, with a greedy option taken before it is left out.
    pub written_out: Option<u32>,
    /// The alternative as written.
    pub span: Span,
}

impl Production {
    /// A production with no annotation.
    pub fn new(lhs: NonterminalId, rhs: Vec<Symbol>, span: Span) -> Self {
        Self {
            lhs,
            rhs,
            label: None,
            namings: Vec::new(),
            prec: None,
            dprec: None,
            weight: None,
            written_out: None,
            span,
        }
    }

    /// The nonterminals on its right side, in order.
    pub fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> {
        self.rhs.iter().filter_map(|symbol| symbol.nonterminal())
    }
}

/// One line of precedence declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    /// A higher level binds tighter.
    pub level: u32,
    /// What settles a tie.
    pub associativity: Associativity,
    /// The declaration.
    pub span: Span,
}

/// What settles a conflict within one level of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    /// `%left`: reduce.
    Left,
    /// `%right`: shift.
    Right,
    /// `%nonassoc`: neither; a syntax error.
    NonAssociative,
    /// `%precedence`: nothing; the conflict stays.
    Unspecified,
}

/// Which tree is printed, of an input that has several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preference {
    /// At each node the earlier production, then the longest first child as the tree shows it. So
    /// repetitions and options are greedy from the left.
    Longest,
    /// The first complete parse in depth-first order. Length plays no part, and the order of
    /// alternatives is no precedence for operators.
    First,
    /// Yacc's: a conflict goes to the shift, then to the earlier production. It may lose sentences.
    Shift,
}

/// The LR table whose conflicts precedence and [`Preference::Shift`] settle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TableKind {
    /// LALR(1), which is Bison's default.
    #[default]
    Lalr,
    /// One that acts as canonical LR(1) does, as Bison's `ielr` and `canonical-lr` both do.
    Lr1,
}

impl Precedence {
    /// As a `%prec`, this keeps a production from taking its last terminal's precedence.
    pub const NONE: Self = Self {
        level: 0,
        associativity: Associativity::Unspecified,
        span: Span { start: 0, end: 0 },
    };
}

impl Associativity {
    /// The directive that declares it, without the `%`.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::NonAssociative => "nonassoc",
            Self::Unspecified => "precedence",
        }
    }

    pub(super) fn from_keyword(keyword: &str) -> Option<Self> {
        let all = [Self::Left, Self::Right, Self::NonAssociative, Self::Unspecified];
        all.into_iter().find(|each| each.keyword() == keyword)
    }
}

impl Preference {
    /// Its name after `%prefer`.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Longest => "longest",
            Self::First => "first",
            Self::Shift => "shift",
        }
    }

    pub(super) fn from_keyword(keyword: &str) -> Option<Self> {
        [Self::Longest, Self::First, Self::Shift].into_iter().find(|it| it.keyword() == keyword)
    }
}

impl Grammar {
    /// The same grammar with no `%left` and its kin, `%prec` or `%dprec`.
    pub fn without_precedence(&self) -> Self {
        let mut plain = self.clone();
        plain.terminals.iter_mut().for_each(|terminal| terminal.precedence = None);
        for production in &mut plain.productions {
            (production.prec, production.dprec) = (None, None);
        }
        plain
    }

    /// Whether the conflicts that precedence leaves are settled as yacc settles them.
    pub fn prefers_shift(&self) -> bool {
        self.prefer == Some(Preference::Shift)
    }

    /// The same grammar with no `%prefer shift`, so that those conflicts stay open.
    pub fn without_shift(mut self) -> Self {
        self.prefer.take_if(|it| *it == Preference::Shift);
        self
    }

    /// Whether any terminal has a precedence.
    pub fn has_precedence(&self) -> bool {
        self.terminals.iter().any(|terminal| terminal.precedence.is_some())
    }

    /// Whether any production has a weight.
    pub fn is_weighted(&self) -> bool {
        self.productions.iter().any(|production| production.weight.is_some())
    }

    /// Yacc's `error` token, if the grammar has it.
    pub fn error_token(&self) -> Option<TerminalId> {
        self.terminals.position(|terminal| terminal.pattern == Pattern::Error)
    }

    /// The same grammar without the productions that mention a terminal which is not `kept`.
    pub fn with_only_terminals(&self, kept: impl Fn(TerminalId) -> bool) -> Self {
        let is_kept = |symbol: &Symbol| !matches!(*symbol, Symbol::Terminal(it) if !kept(it));
        let mut smaller = self.clone();
        smaller.productions.retain(|production| production.rhs.iter().all(is_kept));
        smaller
    }

    /// For each terminal, whether a production mentions it.
    pub fn used_terminals(&self) -> IndexVec<TerminalId, bool> {
        let mut used = IndexVec::from_vec(vec![false; self.terminals.len()]);
        for symbol in self.productions.iter().flat_map(|production| &production.rhs) {
            if let Symbol::Terminal(terminal) = *symbol {
                used[terminal] = true;
            }
        }
        used
    }

    /// The productions of each nonterminal, in order.
    pub fn alternatives(&self) -> IndexVec<NonterminalId, Vec<ProductionId>> {
        let mut alternatives = IndexVec::from_vec(vec![Vec::new(); self.nonterminals.len()]);
        for (id, production) in self.productions.iter_enumerated() {
            alternatives[production.lhs].push(id);
        }
        alternatives
    }

    /// A production's precedence as Bison gives it: its `%prec`, or else its last terminal's.
    pub fn precedence_of(&self, production: &Production) -> Option<Precedence> {
        let last_terminal = production.rhs.iter().rev().find_map(|symbol| match symbol {
            Symbol::Terminal(terminal) => Some(&self.terminals[*terminal]),
            Symbol::Nonterminal(_) => None,
        });
        let precedence = production.prec.or(last_terminal.and_then(|terminal| terminal.precedence));
        precedence.filter(|precedence| *precedence != Precedence::NONE)
    }
}
