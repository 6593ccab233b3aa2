//! What kind of ambiguity two readings show, and what to do about it.
//!
//! Where a declaration settles it, the advice spells that out, ready to be pasted into the grammar.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::AmbiguityContext;
use super::site::Site;
use crate::forest::{Ambiguity, Rival, TokenClash};
use crate::grammar::analysis::nullable;
use crate::grammar::{
    EbnfOperator, Format, Grammar, LexerMode, NonterminalId, Origin, Production, Symbol, TerminalId,
};
use crate::source::Span;

/// A group with more operators than this is not listed in a declaration.
const MAX_OPERATORS: usize = 12;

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
        .or_else(|| adviser.rounds())
        .or_else(|| adviser.dangling())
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
struct Adviser<'a> {
    context: &'a AmbiguityContext<'a>,
    grammar: &'a Grammar,
    site: &'a Site<'a>,
    readings: &'a [Rival; 2],
    productions: [&'a Production; 2],
}

type Hints = Option<Vec<String>>;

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
        let remedy = match rival.parts.len() {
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
        (self.readings[0].rounds != self.readings[1].rounds).then(|| {
            let hint = "it is open where one round ends and the next begins: end each with a \
                        separator, or repeat something that cannot be divided";
            self.or_prefer(hint.into())
        })
    }

    /// `if c s | if c s else s`, or `if c s (else s)?`.
    fn dangling(&self) -> Hints {
        let [short, long] = match self.productions {
            [one, other] if one.rhs.len() > other.rhs.len() => [other, one],
            both => both,
        };
        let (head, tail) = match self.contenders() {
            Some([dot, last]) if last == dot + 1 && last + 1 == long.rhs.len() => {
                let option = long.rhs[last].nonterminal()?;
                self.grammar.nonterminals[option].operator().filter(|it| it.is_option())?;
                let mut entered = self.alternatives_of(option).filter_map(|it| it.rhs.first());
                (&long.rhs[..last], *entered.next().filter(|_| entered.next().is_none())?)
            }
            _ => (&short.rhs[..], *long.rhs.strip_prefix(&short.rhs[..])?.first()?),
        };
        let (&inner, opening) = head.split_last()?;
        let opener = opening.iter().rev().find_map(|&symbol| self.token(symbol))?;
        if !self.can_end_with(inner.nonterminal()?, short.lhs) || !self.has_declarations() {
            return None;
        }
        let name = self.site.name();
        let (what, remedy) = match self.token(tail) {
            Some(word) if !self.grammar.has_precedence() => {
                (word.clone(), format!("`%right {opener} {word}`"))
            }
            Some(word) => (
                word.clone(),
                format!(
                    "one line `%right {opener} {word}`, in place of any other precedence for them,"
                ),
            ),
            None if self.is_native() => ("the last part".into(), "`%prefer shift`".into()),
            None => ("the last part".into(), "the preference `shift`".into()),
        };
        Some(vec![format!(
            "{what} can belong to the inner or the outer `{name}`: {remedy} gives it to the inner"
        )])
    }

    /// `E + E`, `- E` and `E !`, against each other.
    fn operators(&self) -> Hints {
        let sides = self.productions.map(|production| self.open_sides(production));
        let is_rotation = (sides[0][0] && sides[1][1]) || (sides[0][1] && sides[1][0]);
        if !is_rotation || self.site.operator().is_some() || self.is_duplicate() {
            return None;
        }
        let lines = [0, 1].map(|side| self.operators_of(self.productions[side], sides[side]));
        let ([Some(one), Some(other)], true) = (lines, self.has_declarations()) else {
            let has_rule = |it: &&Production| it.rhs.len() == 3 && it.nonterminals().count() == 3;
            let hint = match self.has_declarations() && self.productions.iter().any(has_rule) {
                true => {
                    "precedence does not see an operator in a rule of its own: write the \
                         operators in its place, as in `E ('+' | '-') E`, and declare them with `%left`"
                }
                false => {
                    "the operands can group either way: give one side a rule of its own, \
                          which has only what binds tighter"
                }
            };
            return Some(vec![hint.into()]);
        };
        let instead = if self.grammar.has_precedence() {
            ", in place of any other precedence for them"
        } else {
            ""
        };
        let line =
            |words: &IndexSet<String>| Vec::from_iter(words.iter().map(String::as_str)).join(" ");
        Some(vec![if one.is_disjoint(&other) {
            let (one, other) = (line(&one), line(&other));
            format!(
                "declare the operators{instead}: `%left {one}`, then `%left {other}`; a later line binds tighter"
            )
        } else {
            let both = line(&(&one | &other));
            format!(
                "say how the operators group{instead}: `%left {both}`, or else %right or %nonassoc"
            )
        }])
    }

    /// `a* a*`: neighbours that can take the same text.
    fn division(&self) -> Hints {
        let production = self.readings[0].production;
        let [left, right] = self.contenders()?.map(|dot| self.site.symbol(production, dot));
        let hint = format!(
            "it is open where `{left}` ends and `{right}` begins: let only one of them match what \
             lies between, or put a separator there"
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
    fn contenders(&self) -> Option<[usize; 2]> {
        let [one, other] = self.readings;
        let mut dots =
            (0..one.parts.len()).filter(|&dot| one.parts.get(dot) != other.parts.get(dot));
        let is_one_cut = one.production == other.production && one.rounds == other.rounds;
        Some([dots.next()?, dots.next_back()?]).filter(|_| is_one_cut)
    }

    fn is_duplicate(&self) -> bool {
        self.readings[0].production != self.readings[1].production
            && self.productions[0].rhs == self.productions[1].rhs
    }

    /// Whether the production starts, and whether it ends, with an operand that may be like itself.
    fn open_sides(&self, production: &Production) -> [bool; 2] {
        let itself = Symbol::Nonterminal(production.lhs);
        match production.rhs[..] {
            // As in `expr -> sum | …` and `sum -> expr '+' expr`.
            [Symbol::Nonterminal(first), .., Symbol::Nonterminal(last)] if first == last => {
                let is_rule = self.grammar.nonterminals[first].operator().is_none();
                [is_rule && self.can_end_with(last, production.lhs); 2]
            }
            [first, .., last] => [first == itself, last == itself],
            _ => [false; 2],
        }
    }

    /// The terminals whose precedence decides: the one after a left operand, and the one before a
    /// right operand. `None` if something else stands there.
    fn operators_of(&self, production: &Production, open: [bool; 2]) -> Option<IndexSet<String>> {
        let rhs = &production.rhs;
        let mut words = IndexSet::new();
        for (symbol, _) in [rhs[1], rhs[rhs.len() - 2]].into_iter().zip(open).filter(|it| it.1) {
            let Some(word) = self.token(symbol) else {
                let group = symbol.nonterminal()?;
                self.grammar.nonterminals[group]
                    .operator()
                    .filter(|&it| it == EbnfOperator::Group)?;
                for symbol in self.alternatives_of(group).flat_map(|it| &it.rhs) {
                    words.insert(self.token(*symbol)?);
                }
                continue;
            };
            words.insert(word);
        }
        (words.len() <= MAX_OPERATORS).then_some(words)
    }

    /// Whether a phrase of `outer` can end with one of `inner`, or be one.
    fn can_end_with(&self, outer: NonterminalId, inner: NonterminalId) -> bool {
        let (alternatives, nullable) = (self.grammar.alternatives(), nullable(self.grammar));
        let (mut pending, mut seen) = (vec![outer], HashSet::<_>::from([outer]));
        while let Some(next) = pending.pop() {
            for &production in &alternatives[next] {
                let from_right = self.grammar.productions[production].rhs.iter().rev();
                for last in from_right.map_while(|symbol| symbol.nonterminal()) {
                    pending.extend(seen.insert(last).then_some(last));
                    if !nullable[last] {
                        break;
                    }
                }
            }
        }
        seen.contains(&inner)
    }

    fn alternatives_of(&self, of: NonterminalId) -> impl Iterator<Item = &Production> {
        self.grammar.productions.iter().filter(move |production| production.lhs == of)
    }

    /// A terminal as a declaration names it, even if it has been spelled out in characters.
    fn token(&self, symbol: Symbol) -> Option<String> {
        match symbol {
            Symbol::Terminal(id) => Some(self.terminal(id)),
            Symbol::Nonterminal(id) => {
                let spelled = &self.grammar.nonterminals[id];
                (spelled.origin == Origin::Token).then(|| self.site.text(spelled.span))
            }
        }
    }

    /// A literal is given as it is written, since one quote would turn a textbook's notation into
    /// the quoted one.
    fn terminal(&self, id: TerminalId) -> String {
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

    fn is_native(&self) -> bool {
        self.context.format == Format::Native
    }

    /// Whether the format has `%left` and `%dprec`.
    fn has_declarations(&self) -> bool {
        matches!(self.context.format, Format::Native | Format::Bison)
    }
}
