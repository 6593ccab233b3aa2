//! What kind of ambiguity two readings show, and what to do about it.
//!
//! Where a declaration settles it, the advice spells that out, ready to be pasted into the grammar.

use super::AmbiguityContext;
use super::site::Site;
use crate::forest::{Ambiguity, Rival, TokenClash};
use crate::grammar::{Format, Grammar, LexerMode, Production, Symbol, TerminalId};
use crate::source::Span;

pub(super) struct Advice {
    pub hints: Vec<String>,
    /// The EBNF expressions that are to blame, in order.
    pub culprits: Vec<Span>,
}

pub(super) fn advise(context: &AmbiguityContext, ambiguity: &Ambiguity, site: &Site) -> Advice {
    let (grammar, readings) = (context.grammar, &ambiguity.readings);
    let productions = readings.each_ref().map(|rival| &grammar.productions[rival.production]);
    let adviser = Adviser { context, grammar, site, readings, productions };
    let hints = (adviser.empty_operand())
        .or_else(|| adviser.cycle())
        .or_else(|| adviser.tokens(ambiguity.clash?))
        .or_else(|| adviser.dangling())
        .or_else(|| adviser.rounds())
        .or_else(|| adviser.operators())
        .or_else(|| adviser.division())
        .unwrap_or_else(|| vec![adviser.alternatives()]);
    let neighbours = adviser.contenders().into_iter().flatten();
    let mut culprits =
        Vec::from_iter(neighbours.filter_map(|dot| site.expression(readings[0].production, dot)));
    if culprits.is_empty() {
        culprits.extend(site.written);
    }
    Advice { hints, culprits }
}

/// Each kind of ambiguity is a method, which gives hints if the readings are of that kind.
pub(super) struct Adviser<'a> {
    context: &'a AmbiguityContext<'a>,
    pub grammar: &'a Grammar,
    pub site: &'a Site<'a>,
    pub readings: &'a [Rival; 2],
    pub productions: [&'a Production; 2],
}

pub(super) type Hints = Option<Vec<String>>;

impl Adviser<'_> {
    /// `x*` or `x?`, where `x` can match nothing.
    fn empty_operand(&self) -> Hints {
        let has_empty_round = |it: &Rival| it.rounds.windows(2).any(|round| round[0] == round[1]);
        let is_empty = |it: &Rival| it.parts.iter().all(|&(_, from, to)| from == to);
        let hint = if self.readings.iter().any(has_empty_round) {
            "what is repeated can match nothing, so the trees are infinitely many: make it match \
             at least one token"
        } else if self.site.operator()?.is_option()
            && self.readings.iter().all(is_empty)
            && self.productions.iter().any(|production| production.rhs.is_empty())
        {
            "what is optional can match nothing by itself: do not make it optional as well"
        } else {
            return None;
        };
        Some(vec![hint.into()])
    }

    /// `X -> X`, or longer ways round.
    fn cycle(&self) -> Hints {
        let rival = self.readings.iter().rev().find(|rival| rival.may_cycle)?;
        let remedy = match self.site.parts(rival).count() {
            _ if self.site.operator().is_some() => "make it match a token of its own".into(),
            1 => format!("remove `{}`", self.site.production(rival.production)),
            _ => format!(
                "make `{}` match a token of its own",
                self.site.production(rival.production)
            ),
        };
        let name = self.site.name();
        Some(vec![format!(
            "`{name}` can derive just itself, so the trees are infinitely many: {remedy}"
        )])
    }

    /// Two terminals match one token, or the text can be cut in two ways.
    fn tokens(&self, clash: TokenClash) -> Hints {
        let TokenClash::Tie(terminals) = clash else {
            let remedy = match self.is_native() {
                true => "`%lexer longest` in place of `%lexer all` keeps one",
                false => "another mode of the lexer keeps one",
            };
            return Some(vec![format!(
                "the text can be cut into tokens in several ways: {remedy}"
            )]);
        };
        // A class of characters may be a made-up part of a token, and has no rank.
        if self.grammar.lexing.mode == LexerMode::Chars {
            return None;
        }
        let [one, other] = terminals.map(|id| self.terminal(id));
        let remedy = match terminals.iter().position(|&id| self.grammar.terminals[id].soft) {
            Some(side) => format!("take {} out of `%soft` to reserve it", [&one, &other][side]),
            None if self.is_native() => format!("`%order {one} {other}` gives it to the first"),
            None => format!(
                "`%order {one} {other}` among the tokens' definitions gives it to the first"
            ),
        };
        Some(vec![format!("one token matches both {one} and {other}: {remedy}")])
    }

    /// `w*`, where one `w` can also be read as two.
    fn rounds(&self) -> Hints {
        self.rounds_differ().then(|| {
            let hint = "it is open where one round ends and the next begins: end each with a \
                        separator, or repeat something that cannot be divided";
            self.or_prefer(hint.into())
        })
    }

    /// `a* a*`: neighbours that can take the same text.
    fn division(&self) -> Hints {
        let production = self.readings[0].production;
        let [left, right] = self.contenders()?.map(|dot| self.site.symbol(production, dot));
        let place = match left == right {
            true => format!("one `{left}` ends and the next begins"),
            false => format!("`{left}` ends and `{right}` begins"),
        };
        let hint = format!(
            "it is open where {place}: let only one of them match what lies between, or put a \
             separator there"
        );
        Some(self.or_prefer(hint))
    }

    /// Two alternatives match the same text.
    fn alternatives(&self) -> String {
        let [one, other] = self.productions;
        if one.written_out.is_some() && one.span == other.span {
            "two optional parts or groups of this alternative can match the same: let only one of them"
        } else if self.is_duplicate() {
            "the two alternatives are the same: remove one"
        } else if !self.has_declarations() {
            "both alternatives match this: narrow one of them"
        } else if self.site.operator().is_some() {
            "give the group a rule of its own, and there end the alternative that should win with \
             `%dprec 2`, and the other with `%dprec 1`"
        } else {
            "end the alternative that should win with `%dprec 2`, and the other with `%dprec 1`"
        }
        .into()
    }

    /// The first and the last symbol whose spans differ, if the readings have one production.
    pub(super) fn contenders(&self) -> Option<[usize; 2]> {
        let [one, other] = self.readings;
        let mut dots =
            (0..one.parts.len()).filter(|&dot| one.parts.get(dot) != other.parts.get(dot));
        let is_one_cut = one.production == other.production && !self.rounds_differ();
        Some([dots.next()?, dots.next_back()?]).filter(|_| is_one_cut)
    }

    pub(super) fn rounds_differ(&self) -> bool {
        self.readings[0].rounds != self.readings[1].rounds
    }

    /// Whether one alternative can go. Not so if it is written out as other productions too.
    pub(super) fn is_duplicate(&self) -> bool {
        let [one, other] = self.productions;
        self.readings[0].production != self.readings[1].production
            && one.rhs == other.rhs
            && one.written_out.or(other.written_out).is_none()
    }

    /// A literal is given as it is written, since one quote would turn a textbook's notation into
    /// the quoted one.
    pub(super) fn terminal(&self, id: TerminalId) -> String {
        let terminal = &self.grammar.terminals[id];
        match terminal.named {
            true => self.grammar.quote_symbol(Symbol::Terminal(id)).into(),
            false => self.site.text(terminal.span),
        }
    }

    /// The hint, and then how to keep the first reading.
    fn or_prefer(&self, hint: String) -> Vec<String> {
        let keep = "or declare `%prefer longest`, to keep the first reading".into();
        let is_open = self.is_native() && self.grammar.prefer.is_none();
        [hint].into_iter().chain(is_open.then_some(keep)).collect()
    }

    pub(super) fn is_native(&self) -> bool {
        self.context.format == Format::Native
    }

    /// Whether the format has `%left` and `%dprec`.
    pub(super) fn has_declarations(&self) -> bool {
        matches!(self.context.format, Format::Native | Format::Bison)
    }
}
