//! Advice on phrases that nest in either order: operators, and a dangling `else`.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::advice::{Adviser, Hints};
use crate::forest::Rival;
use crate::grammar::analysis::nullable;
use crate::grammar::{EbnfOperator, NonterminalId, Origin, Precedence, Production, Symbol};

/// A group with more operators than this is not listed in a declaration.
const MAX_OPERATORS: usize = 12;

const OWN_RULE: &str = "the operands can group either way: give one side a rule of its own, which \
                        has only what binds tighter";

/// Terminals and names of precedences, as a declaration has them.
type Words = IndexSet<String>;

/// A production that may end after its `head`, or go on.
struct Dangling<'a> {
    production: &'a Production,
    head: &'a [Symbol],
    /// What starts the part that has two owners.
    disputed: Symbol,
    /// The terminals after the head that need a precedence. `None` if precedence would not do.
    words: Option<Words>,
}

impl<'a> Adviser<'a> {
    /// `if c s | if c s else s`, or `if c s (elif c s)* (else s)?`.
    pub(super) fn dangling(&self) -> Hints {
        let Dangling { production, head, disputed, words } =
            self.dangling_expression().or_else(|| self.dangling_alternative())?;
        let (&inner, opening) = head.split_last()?;
        let opener = opening.iter().rev().find_map(|&symbol| self.token(symbol))?;
        if !self.can_end_with(inner, production.lhs) || !self.has_declarations() {
            return None;
        }
        let opener = production.prec.map_or(Some(opener), |_| self.site.prec_name(production));
        let all = opener.zip(words).map(|(opener, words)| line(&(&Words::from([opener]) | &words)));
        let remedy = match all {
            Some(all) if !self.has_precedence() => format!("`%right {all}`"),
            Some(all) => {
                format!("one line `%right {all}`, in place of any other precedence for them,")
            }
            None if self.is_native() => "`%prefer shift`".into(),
            None => "the preference `shift`".into(),
        };
        let what = self.token(disputed).unwrap_or_else(|| "the last part".into());
        let name = match production.lhs == self.site.nonterminal {
            true => self.site.name(),
            false => self.grammar.nonterminals[production.lhs].name.clone(),
        };
        Some(vec![format!(
            "{what} can belong to the inner or the outer `{name}`: {remedy} gives it to the inner"
        )])
    }

    /// One reading's production goes on where the other's ends.
    fn dangling_alternative(&self) -> Option<Dangling<'a>> {
        let [short, long] = match self.productions {
            [one, other] if one.rhs.len() > other.rhs.len() => [other, one],
            both => both,
        };
        let disputed = *long.rhs.strip_prefix(&short.rhs[..])?.first()?;
        let words = self.token(disputed).map(|word| Words::from([word]));
        let is_seen = !self.site.is_action(disputed) && !self.rounds_differ();
        is_seen.then_some(Dangling { production: short, head: &short.rhs, disputed, words })
    }

    /// The readings differ in the options and repetitions that a production ends with.
    fn dangling_expression(&self) -> Option<Dangling<'a>> {
        // The symbol that can hold the inner phrase, and the one that the outer has in its place.
        let (production, [holder, taker]) = match self.contenders() {
            Some(dots) => (self.productions[0], dots),
            None if self.rounds_differ() => {
                let repetition = Symbol::Nonterminal(self.site.nonterminal);
                self.token(*self.operand(repetition)?.first()?)?;
                let mut users =
                    self.grammar.productions.iter().filter(|it| it.lhs != self.site.nonterminal);
                users.find_map(|it| {
                    Some((it, [it.rhs.iter().rposition(|&it| it == repetition)?; 2]))
                })?
            }
            None => return None,
        };
        let rhs = &production.rhs;
        let is_open = |dot: usize| self.can_end_with(rhs[dot], production.lhs);
        let required = rhs.iter().rposition(|&symbol| self.operand(symbol).is_none())?;
        if !is_open(holder) {
            return None;
        }
        let inner = (required..taker.min(holder + 1)).find(|&dot| is_open(dot))?;
        let (head, tail) = rhs.split_at(inner + 1);
        let disputed = *self.operand(rhs[taker])?.first()?;
        Some(Dangling { production, head, disputed, words: self.words_of(tail) })
    }

    /// What is optional in `x?` or `x*`, if that is one sequence.
    fn operand(&self, symbol: Symbol) -> Option<&'a [Symbol]> {
        let helper = symbol.nonterminal()?;
        let operator = self.grammar.nonterminals[helper].operator()?;
        let (empty, solid): (Vec<_>, Vec<_>) =
            self.alternatives_of(helper).partition(|it| it.rhs.is_empty());
        match solid[..] {
            [only] if !empty.is_empty() && operator != EbnfOperator::Group => {
                Some(&only.rhs[usize::from(operator.repeats())..])
            }
            _ => None,
        }
    }

    /// The terminals whose precedence settles who takes these options and repetitions.
    fn words_of(&self, tail: &[Symbol]) -> Option<Words> {
        let mut words = Words::new();
        for (index, &symbol) in tail.iter().enumerate() {
            let repeats = self.grammar.nonterminals[symbol.nonterminal()?].operator()?.repeats();
            // Its empty production, which has no precedence, would compete with the part before it.
            if repeats && index > 0 {
                return None;
            }
            let operand = self.operand(symbol)?;
            words.insert(self.token(*operand.first()?)?);
            if !repeats && index + 1 < tail.len() {
                words.extend(operand.iter().rev().find_map(|&symbol| self.token(symbol)));
            }
        }
        Some(words)
    }

    /// `E + E`, `- E` and `E !`, against each other.
    pub(super) fn operators(&self) -> Hints {
        let spans = |rival: &Rival| Vec::from_iter(self.site.parts(rival).map(|it| (it.1, it.2)));
        let is_overlap = spans(&self.readings[0]) == spans(&self.readings[1]);
        if is_overlap || self.site.operator().is_some() || self.is_duplicate() {
            return None;
        }
        let is_rotation =
            |[one, other]: [[bool; 2]; 2]| (one[0] && other[1]) || (one[1] && other[0]);
        let sides = self.productions.map(|production| self.open_sides(&production.rhs));
        if !is_rotation(sides) {
            // As in `e '-' e ';'?`. Precedence does not see past the part that is left out.
            let solid = |rival: &Rival| {
                Vec::from_iter(rival.parts.iter().filter(|it| it.1 < it.2).map(|it| it.0))
            };
            let sides = self.readings.each_ref().map(|rival| self.open_sides(&solid(rival)));
            return is_rotation(sides).then(|| vec![OWN_RULE.into()]);
        }
        let lines = [0, 1].map(|side| self.operators_of(self.productions[side], sides[side]));
        let ([Some(one), Some(other)], true) = (lines, self.has_declarations()) else {
            return Some(vec![self.hidden_operator().into()]);
        };
        let instead =
            if self.has_precedence() { ", in place of any other precedence for them" } else { "" };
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

    /// What to do where no declaration would settle it.
    fn hidden_operator(&self) -> &'static str {
        let has_rule = |rival: &Rival| {
            let parts = Vec::from_iter(self.site.parts(rival));
            parts.len() == 3 && parts.iter().all(|it| it.0.nonterminal().is_some())
        };
        if !self.has_declarations() {
            OWN_RULE
        } else if self.readings.iter().any(has_rule) {
            "precedence does not see an operator in a rule of its own: write the operators in its \
             place, as in `E ('+' | '-') E`, and declare them with `%left`"
        } else if self.productions.iter().any(|it| it.prec == Some(Precedence::NONE)) {
            "an alternative here takes no precedence from its operator: declare that with `%left`, \
             and name it after `%prec`"
        } else {
            OWN_RULE
        }
    }

    /// Whether the symbols start, and whether they end, with an operand that may be like their rule.
    fn open_sides(&self, rhs: &[Symbol]) -> [bool; 2] {
        let itself = Symbol::Nonterminal(self.site.nonterminal);
        match *rhs {
            // As in `expr -> sum | …` and `sum -> expr '+' expr`.
            [first @ Symbol::Nonterminal(operand), .., last] if first == last => {
                let is_rule = self.grammar.nonterminals[operand].operator().is_none();
                [is_rule && self.can_end_with(last, self.site.nonterminal); 2]
            }
            [first, .., last] => [first == itself, last == itself],
            _ => [false; 2],
        }
    }

    /// What has the precedence that decides: the terminal after a left operand, and for a right
    /// operand the name after `%prec`, or else the terminal before it. `None` if there is none.
    fn operators_of(&self, production: &Production, [left, right]: [bool; 2]) -> Option<Words> {
        let rhs = &production.rhs;
        // An action before the operator is reduced first, in a conflict that precedence leaves.
        let mut words = if left { self.tokens_of(rhs[1])? } else { Words::new() };
        if right && production.prec.is_some() {
            words.insert(self.site.prec_name(production)?);
        } else if right {
            let before = rhs.iter().rev().skip(1).find(|&&it| !self.site.is_action(it))?;
            words.extend(self.tokens_of(*before)?);
        }
        (words.len() <= MAX_OPERATORS).then_some(words)
    }

    /// A terminal, or those of a group that has nothing else.
    fn tokens_of(&self, symbol: Symbol) -> Option<Words> {
        if let Some(word) = self.token(symbol) {
            return Some(Words::from([word]));
        }
        let group = symbol.nonterminal()?;
        self.grammar.nonterminals[group].operator().filter(|&it| it == EbnfOperator::Group)?;
        self.alternatives_of(group).flat_map(|it| &it.rhs).map(|&it| self.token(it)).collect()
    }

    /// Whether any is declared, if only for a name after `%prec`.
    fn has_precedence(&self) -> bool {
        self.grammar.has_precedence() || self.productions.iter().any(|it| it.prec.is_some())
    }

    /// Whether a phrase of `outer` can end with one of `inner`, or be one.
    fn can_end_with(&self, outer: Symbol, inner: NonterminalId) -> bool {
        let Symbol::Nonterminal(outer) = outer else { return false };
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

    fn alternatives_of(&self, of: NonterminalId) -> impl Iterator<Item = &'a Production> {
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
}

fn line(words: &Words) -> String {
    Vec::from_iter(words.iter().map(String::as_str)).join(" ")
}
