//! Where in a grammar's text an ambiguity lies, and how the author wrote what is there.

use unicode_width::UnicodeWidthStr;

use super::AmbiguityContext;
use crate::engine::chain::Position;
use crate::forest::{Ambiguity, Rival};
use crate::grammar::{
    EbnfOperator, Format, Grammar, NonterminalId, Origin, Precedence, Production, ProductionId,
    Signs, Symbol,
};
use crate::source::{Source, Span, escape_for_terminal};

/// Of a longer expression or line, only so many characters are shown.
const MAX_SHOWN: usize = 60;

/// The rule or the EBNF expression that has two readings.
pub(super) struct Site<'a> {
    grammar: &'a Grammar,
    source: &'a Source,
    format: Format,
    pub nonterminal: NonterminalId,
    /// For an expression, the use of it that is in question.
    pub written: Option<Span>,
}

impl<'a> Site<'a> {
    pub(super) fn of(context: &AmbiguityContext<'a>, ambiguity: &Ambiguity) -> Self {
        let AmbiguityContext { grammar, grammar_source: source, format, .. } = *context;
        let nonterminal = grammar.productions[ambiguity.readings[0].production].lhs;
        let mut site = Self { grammar, source, format, nonterminal, written: None };
        let outer = ambiguity.holder.and_then(|(production, dot)| site.expression(production, dot));
        let uses = site.uses(Symbol::Nonterminal(nonterminal));
        let held = uses.iter().find(|&&it| outer.is_some_and(|outer| holds(outer, it)));
        site.written = held.or(uses.first()).copied();
        site
    }

    /// The rule's name, or the expression.
    pub(super) fn name(&self) -> String {
        let name = || self.grammar.nonterminals[self.nonterminal].name.clone();
        self.written.map_or_else(name, |span| self.text(span))
    }

    pub(super) fn operator(&self) -> Option<EbnfOperator> {
        self.grammar.nonterminals[self.nonterminal].operator()
    }

    /// Whether one of its productions adds a round to a repetition.
    pub(super) fn is_round(&self, production: ProductionId) -> bool {
        let first = self.grammar.productions[production].rhs.first();
        self.written.is_some() && first == Some(&Symbol::Nonterminal(self.nonterminal))
    }

    /// Where a symbol of a production is written, if it is an EBNF expression.
    pub(super) fn expression(&self, production: ProductionId, dot: usize) -> Option<Span> {
        let production = &self.grammar.productions[production];
        let own = self.written.filter(|_| production.lhs == self.nonterminal);
        let (whole, symbol) = (own.unwrap_or(production.span), production.rhs[dot]);
        let inside = |symbol| self.uses(symbol).iter().copied().filter(|&it| holds(whole, it));
        // In `(a* b)? a*`, the first `a*` is no symbol of this production.
        let mut others = production.rhs.clone();
        others.sort_unstable();
        others.dedup();
        others.retain(|&it| it != symbol && it != Symbol::Nonterminal(production.lhs));
        let outer: Vec<Span> = others.into_iter().flat_map(inside).collect();
        let is_nested = |span| outer.iter().any(|&it| it != span && holds(it, span));
        let earlier = production.rhs[..dot].iter().filter(|&&it| it == symbol).count();
        let found = inside(symbol).filter(|&it| !is_nested(it)).take(earlier + 1).last();
        found.or(self.uses(symbol).first().copied())
    }

    /// A symbol of a production, as the author would name it.
    pub(super) fn symbol(&self, production: ProductionId, dot: usize) -> String {
        let name = || self.grammar.show_symbol(self.grammar.productions[production].rhs[dot]);
        self.expression(production, dot).map_or_else(name, |span| self.text(span))
    }

    /// Whether it is the empty rule that stands for an action in the middle of a Bison rule.
    pub(super) fn is_action(&self, symbol: Symbol) -> bool {
        let is_made_up = |id: NonterminalId| self.grammar.nonterminals[id].name.starts_with("$@");
        self.format == Format::Bison && symbol.nonterminal().is_some_and(is_made_up)
    }

    /// A reading's parts, without actions.
    pub(super) fn parts(
        &self,
        rival: &Rival,
    ) -> impl Iterator<Item = (Symbol, Position, Position)> {
        rival.parts.iter().copied().filter(|part| !self.is_action(part.0))
    }

    /// One of a rule's productions, without actions. If it has EBNF, its text is quoted.
    pub(super) fn production(&self, id: ProductionId) -> String {
        let Production { lhs, rhs, span, .. } = &self.grammar.productions[id];
        // ABNF's `3w` has no helper: it becomes `w w w`.
        let mut words =
            self.source.text().get(span.range()).unwrap_or_default().split([' ', '\t', '(']);
        let has_count = self.format == Format::Abnf
            && words.any(|word| word.starts_with(|it: char| it.is_ascii_digit()));
        if has_count || rhs.iter().any(|&symbol| !self.uses(symbol).is_empty()) {
            return format!("{} -> {}", self.name(), self.text(*span));
        }
        let rhs = Vec::from_iter(rhs.iter().copied().filter(|&symbol| !self.is_action(symbol)));
        let name = &self.grammar.nonterminals[*lhs].name;
        Signs::PLAIN.show(name, &rhs, None, |&symbol| self.grammar.show_symbol(symbol).into())
    }

    /// The name after a production's `%prec`, if that gives it a precedence. The grammar keeps only
    /// the level, so this is the longest word of the level's declaration that stands there.
    pub(super) fn prec_name(&self, production: &Production) -> Option<String> {
        let declaration = production.prec.filter(|&it| it != Precedence::NONE)?.span;
        let text = self.source.text();
        let (_, after) = text.get(production.span.start as usize..)?.split_once("%prec")?;
        let declared = text.get(declaration.range())?.split_whitespace();
        let fitting = declared.filter(|word| after.trim_start().starts_with(word));
        fitting.max_by_key(|word| word.len()).map(String::from)
    }

    /// A stretch of the grammar, on one short line.
    pub(super) fn text(&self, span: Span) -> String {
        let lines = self.source.text().get(span.range()).unwrap_or_default().lines().map(str::trim);
        let text = Vec::from_iter(lines).join(" ");
        match text.char_indices().nth(MAX_SHOWN) {
            None => text,
            Some(_) => format!("{}…{}", head(&text, MAX_SHOWN / 2), tail(&text, MAX_SHOWN / 2)),
        }
    }

    /// `FILE:LINE:COLUMN`
    pub(super) fn place(&self, span: Span) -> String {
        format!("{}:{}", self.source.name(), self.source.position(span.start as usize))
    }

    /// A note that shows the line of the first of these expressions, and marks their operators.
    pub(super) fn picture(&self, expressions: &[Span]) -> Option<String> {
        let text = self.source.text();
        let signs = Vec::from_iter(expressions.iter().map(|&span| self.sign(span)));
        let first = *signs.first()?;
        let at = first.start as usize;
        let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
        let end = text[at..].find(['\r', '\n']).map_or(text.len(), |end| at + end);
        let (before, after) = (tail(&text[start..at], MAX_SHOWN), head(&text[at..end], MAX_SHOWN));
        let ellipsis = |is_cut| if is_cut { "…" } else { "" };
        let (opening, closing) =
            (ellipsis(start + before.len() < at), ellipsis(at + after.len() < end));
        let (start, end) = (at - before.trim_start().len(), at + after.len());
        let shown = |from, to| escape_for_terminal(&text[from..to].replace('\t', " ")).into_owned();
        let mut marks = String::new();
        for sign in signs.iter().map(|it| it.range()).filter(|it| at <= it.start && it.start < end)
        {
            marks += &" ".repeat(shown(start, sign.start).width().saturating_sub(marks.len()));
            marks += &"^".repeat(shown(sign.start, sign.end.min(end)).width());
        }
        let (place, line, indent) =
            (self.place(first), shown(start, end), " ".repeat(opening.width()));
        Some(format!("in the grammar, at {place}:\n{opening}{line}{closing}\n{indent}{marks}"))
    }

    /// The operator of an expression: the `*` of `item*`, or in ABNF the `1*` of `1*item`. A group
    /// has none, and is marked whole.
    fn sign(&self, span: Span) -> Span {
        let (text, start) = (&self.source.text()[span.range()], span.start as usize);
        let operand = text.trim_end_matches(['?', '*', '+']);
        let count =
            text.len() - text.trim_start_matches(|it: char| it.is_ascii_digit() || it == '*').len();
        match text[..count].contains('*') {
            _ if operand.len() < text.len() => Span::new(start + operand.len(), span.end as usize),
            true => Span::new(start, start + count),
            false => span,
        }
    }

    /// The places where a helper's expression is written, in order. None for any other symbol.
    fn uses(&self, symbol: Symbol) -> &'a [Span] {
        match symbol.nonterminal().map(|id| &self.grammar.nonterminals[id].origin) {
            Some(Origin::Ebnf { uses, .. }) => uses,
            _ => &[],
        }
    }
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn head(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(end, _)| &text[..end])
}

fn tail(text: &str, characters: usize) -> &str {
    text.char_indices().nth_back(characters - 1).map_or(text, |(start, _)| &text[start..])
}
