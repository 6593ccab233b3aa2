//! Turns rules as written into productions: names become symbols, and EBNF helpers.

use hashbrown::HashMap;
use indexmap::IndexMap;
use smallvec::{SmallVec, smallvec};

use super::lexeme::{Kind, Lexeme, Operand, is_empty_word};
use super::outline::{FileOutline, Rule};
use super::quoted;
use super::syntax::{self, Alternative, Element};
use super::textbook::Textbook;
use crate::grammar::read::builder::{Builder, suggest};
use crate::grammar::read::cursor::Cursor;
use crate::grammar::read::fields::{NamedSymbols, split};
use crate::grammar::{
    Naming, NonterminalId, Pattern, Precedence, Production, Symbol, TerminalId, quote_literal,
    quote_regex,
};
use crate::source::{Diagnostic, LimitExceeded, SizeLimit, Span};

/// Each group of operators multiplies the productions that an alternative is written out as.
const EXPANSIONS: SizeLimit =
    SizeLimit { what: "combinations of operators in one alternative", most: 4096 };
/// The most names that a misspelling is compared with, so that many errors in a large grammar stay quick.
const MAX_CANDIDATES: usize = 1000;

/// The right sides that one alternative is written out as: nearly always one.
type Expansions = SmallVec<[NamedSymbols; 1]>;
/// For each of them, its [`Production::written_out`].
type Order = SmallVec<[u32; 1]>;

/// A rule's name, and its alternatives as written.
pub(super) type ParsedRule<'a> = (NonterminalId, Vec<Alternative<'a>>);

#[derive(Default)]
pub(super) struct Resolver<'a> {
    pub(super) text: &'a str,
    pub(super) builder: Builder,
    /// The scanner, if the notation is the textbook's.
    pub(super) textbook: Option<Textbook<'a>>,
    /// Whether the file only defines tokens, for a grammar elsewhere.
    pub(super) is_token_file: bool,
    pub(super) precedences: IndexMap<Operand<'a>, Declared>,
    /// Token definitions. Each becomes a terminal at its first mention.
    tokens: HashMap<String, (Pattern, Span)>,
    /// The names in each `%token` that has only names.
    pub(super) declared_tokens: Vec<(String, Span)>,
    quoted_by: Option<Span>,
}

/// A symbol in a precedence declaration.
pub(super) struct Declared {
    pub(super) precedence: Precedence,
    pub(super) span: Span,
    pub(super) used: bool,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        text: &'a str,
        outline: &'a FileOutline<'a>,
        mut builder: Builder,
        is_token_file: bool,
    ) -> Self {
        let quoted_by = outline.quoted_by;
        let textbook = quoted_by.is_none().then(|| Textbook::new(text, outline, &mut builder));
        Self { text, builder, textbook, is_token_file, quoted_by, ..Self::default() }
    }

    pub(super) fn resolve(mut self, outline: &FileOutline<'a>) -> Result<Builder, LimitExceeded> {
        if self.textbook.is_some() {
            for rule in &outline.rules {
                self.builder.nonterminal(&rule.name, rule.name_span);
            }
        }
        if outline.defines(self.text, "i") {
            // `';'i` is then a literal and that name.
            self.builder.reserve("i");
        }
        let mut rules = Vec::with_capacity(outline.rules.len());
        for rule in &outline.rules {
            rules.extend(self.define(rule)?);
        }
        let (mut definitions, others): (Vec<_>, Vec<_>) =
            outline.directives.iter().partition(|directive| directive.defines_tokens());
        definitions.sort_by_key(|directive| directive.name != "token");
        definitions.into_iter().for_each(|directive| self.apply(directive));
        self.define_supplied_tokens();
        let rules = self.extract_tokens(outline, rules)?;
        let (precedences, late): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|directive| directive.associativity().is_some());
        precedences.into_iter().for_each(|directive| self.apply(directive));
        let tokens = self.tokens_in_order();
        for (lhs, alternatives) in rules {
            for alternative in alternatives {
                self.add_alternative(lhs, alternative)?;
            }
        }
        // A token that is defined only to be ignored, or to be part of another, is no terminal.
        let (ignores, late): (Vec<_>, Vec<_>) =
            late.into_iter().partition(|it| it.name == "ignore");
        ignores.into_iter().for_each(|directive| self.apply(directive));
        for name in tokens {
            // Of a token file's fragments, the grammar may use any.
            let is_part =
                !self.is_token_file && self.builder.declarations.fragments.contains(&name);
            if !self.is_ignored(&name) && !is_part {
                self.token(&name);
            }
        }
        if !self.is_token_file {
            self.make_mentioned_terminals();
        }
        late.into_iter().for_each(|directive| self.apply(directive));
        self.give_terminals_precedence();
        Ok(self.builder)
    }

    pub(super) fn define_token(&mut self, name: &str, pattern: Pattern, span: Span) {
        if let Some(&(_, first)) = self.tokens.get(name) {
            let error = Diagnostic::error(format!("the token `{name}` is defined twice"));
            let error = error.at(span).mark(first, "first defined here");
            return self.builder.report(error.hint("join the two in one regex: /first|second/"));
        }
        self.tokens.insert(name.into(), (pattern, span));
    }

    /// The pattern of a token that `%ignore` names.
    pub(super) fn ignore_token(&mut self, name: &str) -> Option<Pattern> {
        let token = self.tokens.get(name).filter(|token| token.0 != Pattern::Supplied)?;
        self.builder.declarations.ignored.insert(name.into(), token.clone());
        Some(token.0.clone())
    }

    pub(super) fn is_ignored(&self, name: &str) -> bool {
        self.builder.declarations.ignored.contains_key(name)
    }

    /// The pattern of the token of this name.
    pub(super) fn definition(&self, name: &str) -> Option<&Pattern> {
        self.tokens.get(name).map(|(pattern, _)| pattern)
    }

    /// Whether the name is a token's or a fragment's, and no nonterminal's.
    pub(super) fn is_only_lexical(&self, name: &str) -> bool {
        !matches!(self.builder.lookup(name), Some(Symbol::Nonterminal(_)))
            && (self.tokens.contains_key(name)
                || self.builder.declarations.fragments.contains(name))
    }

    /// Whether the file has a rule or a token of this name.
    pub(super) fn defines(&self, name: &str) -> bool {
        self.tokens.contains_key(name) || self.builder.lookup(name).is_some()
    }

    /// The terminal that `atom` stands for, if the grammar has it.
    pub(super) fn known_terminal(&self, atom: &Operand<'_>) -> Option<TerminalId> {
        let symbol = match atom {
            Operand::Literal(text) => return self.builder.known_literal(text),
            Operand::Caseless(text) => return self.builder.known_caseless(text),
            Operand::Name(name) => self.builder.lookup(name),
            Operand::Regex(regex) => self.builder.lookup(&quote_regex(regex)),
        };
        match symbol? {
            Symbol::Terminal(terminal) => Some(terminal),
            Symbol::Nonterminal(_) => None,
        }
    }

    /// Defines the rule's name, and parses its alternatives unless it is a token.
    fn define(&mut self, rule: &Rule<'a>) -> Result<Option<ParsedRule<'a>>, LimitExceeded> {
        let lexemes = match &mut self.textbook {
            Some(textbook) => textbook.scan_rule(rule, &mut self.builder),
            None => quoted::scan(Cursor::within(self.text, rule.body), &mut self.builder),
        };
        if let ("=", [Lexeme { kind: Kind::Operand(Operand::Regex(regex)), .. }]) =
            (rule.arrow, &*lexemes)
        {
            self.define_token(&rule.name, Pattern::Regex(regex.clone()), rule.name_span);
            return Ok(None);
        }
        if !rule.bracketed && is_empty_word(&rule.name) {
            let error = Diagnostic::error(format!("`{}` is the empty string", rule.name));
            let hint = format!("it needs no rule; to use it as a name, write <{}>", rule.name);
            self.builder.report(error.at(rule.name_span).hint(hint));
        }
        let lhs = self.builder.nonterminal(&rule.name, rule.name_span);
        let arrow_end = rule.body.start as usize;
        let arrow = Span::new(arrow_end - rule.arrow.len(), arrow_end);
        Ok(Some((lhs, syntax::parse(lexemes, arrow, &mut self.builder)?)))
    }

    /// The names of the tokens in source order, once checked against those of the rules.
    fn tokens_in_order(&mut self) -> Vec<String> {
        let mut tokens: Vec<_> = self.tokens.iter().map(|(name, token)| (token.1, name)).collect();
        tokens.sort_unstable();
        for &(span, name) in &tokens {
            self.builder.reserve(name);
            if let Some(Symbol::Nonterminal(rule)) = self.builder.lookup(name) {
                let error = Diagnostic::error(format!("`{name}` is both a token and a rule"))
                    .mark(span, "a token")
                    .mark(self.builder.nonterminals[rule].span, "a rule");
                self.builder.report(error.hint("rename one of them"));
            }
        }
        tokens.into_iter().map(|(_, name)| name.clone()).collect()
    }

    fn add_alternative(
        &mut self,
        lhs: NonterminalId,
        alternative: Alternative<'a>,
    ) -> Result<(), LimitExceeded> {
        let Alternative { items, label, prec, dprec, weight, span } = alternative;
        let prec = prec.and_then(|(atom, span)| match atom {
            Some(atom) => self.precedence_of(&atom, span),
            None => Some(Precedence::NONE),
        });
        let (right_sides, order) = self.expand(lhs, &items)?;
        for (rhs, &place) in right_sides.into_iter().zip(&order) {
            let (rhs, names) = split(rhs);
            let namings = if names.is_empty() { Vec::new() } else { vec![names] };
            let written_out = (order.len() > 1).then_some(place);
            let label = label.as_deref().map(String::from);
            self.builder.add(Production {
                lhs,
                rhs,
                label,
                namings,
                prec,
                dprec,
                weight,
                written_out,
                span,
            })?;
        }
        Ok(())
    }

    /// The right sides for `items`. Precedence belongs to productions, so a group or an option
    /// that holds an operator is written out in place: `E ('+' | '-') E` gives two.
    fn expand(
        &mut self,
        owner: NonterminalId,
        items: &[Element<'a>],
    ) -> Result<(Expansions, Order), LimitExceeded> {
        let mut order: Order = smallvec![0];
        let mut right_sides: Expansions = smallvec![Vec::with_capacity(items.len())];
        for item in items {
            let (operator, alternatives, span) = match item {
                Element::Operand(atom, span) => {
                    let naming =
                        Naming { field: self.builder.fields.at(*span), ..Naming::default() };
                    let symbol = self.symbol(atom, *span).map(|symbol| (symbol, naming));
                    self.append(&mut right_sides, symbol.as_slice())?;
                    continue;
                }
                Element::Ebnf(operator, alternatives, span) => (*operator, alternatives, *span),
            };
            let (mut choice, mut places) = (Vec::new(), Order::new());
            for alternative in alternatives {
                let (more, order) = self.expand(owner, alternative)?;
                places.extend(order.iter().map(|place| choice.len() as u32 + place));
                choice.extend(more);
            }
            let field = self.builder.fields.at(span);
            let name = |(_, naming): &mut (Symbol, Naming)| naming.field = naming.field.or(field);
            if !self.holds_operator(item) {
                let mut symbols = self.builder.lower_named(owner, operator, choice, span)?;
                symbols.iter_mut().for_each(name);
                self.append(&mut right_sides, &symbols)?;
                continue;
            }
            choice.iter_mut().flatten().for_each(name);
            if operator.is_option() {
                places.iter_mut().for_each(|place| *place += u32::from(operator.is_lazy()));
                places.insert(0, if operator.is_lazy() { 0 } else { choice.len() as u32 });
                choice.insert(0, Vec::new());
            }
            EXPANSIONS.check(right_sides.len() * choice.len())?;
            let [heads, tails] =
                [&right_sides[..], &choice].map(|all| all.iter().map(Vec::len).sum::<usize>());
            self.builder.count_copies(
                heads * (choice.len() - 1)
                    + tails * (right_sides.len() - 1)
                    + right_sides.len() * choice.len(),
            )?;
            right_sides = right_sides
                .iter()
                .flat_map(|head| choice.iter().map(move |tail| [&head[..], &tail[..]].concat()))
                .collect();
            let count = choice.len() as u32;
            let after = |head| places.iter().map(move |tail| head * count + tail);
            order = order.into_iter().flat_map(after).collect();
        }
        Ok((right_sides, order))
    }

    fn append(
        &mut self,
        right_sides: &mut Expansions,
        symbols: &[(Symbol, Naming)],
    ) -> Result<(), LimitExceeded> {
        self.builder.count_copies((right_sides.len() - 1) * symbols.len())?;
        right_sides.iter_mut().for_each(|rhs| rhs.extend_from_slice(symbols));
        Ok(())
    }

    fn holds_operator(&self, item: &Element<'a>) -> bool {
        match item {
            Element::Operand(atom, _) => self.precedences.contains_key(atom),
            Element::Ebnf(operator, alternatives, _) if !operator.repeats() => {
                alternatives.iter().flatten().any(|item| self.holds_operator(item))
            }
            Element::Ebnf(..) => false,
        }
    }

    fn symbol(&mut self, atom: &Operand<'a>, span: Span) -> Option<Symbol> {
        let terminal = match atom {
            Operand::Literal(text) => self.builder.literal(text, span),
            Operand::Caseless(text) => {
                if self.builder.lookup("i").is_some() || self.tokens.contains_key("i") {
                    let warning = Diagnostic::warning("this `i` makes the literal match any case");
                    self.builder
                        .report(warning.at(span).hint("for the name, put a space before it"));
                }
                self.builder.caseless(text, span)
            }
            Operand::Regex(regex) => {
                self.builder.token(&quote_regex(regex), Pattern::Regex(regex.clone()), span)
            }
            Operand::Name(name) => match self.builder.lookup(name).or_else(|| self.token(name)) {
                Some(symbol) if !self.builder.is_helper(symbol) => return Some(symbol),
                None if name == "error" => self.builder.token(name, Pattern::Error, span),
                _ => {
                    self.report_undefined(name, span);
                    return None;
                }
            },
        };
        Some(Symbol::Terminal(terminal))
    }

    pub(super) fn token(&mut self, name: &str) -> Option<Symbol> {
        let (pattern, span) = self.tokens.get(name)?;
        Some(Symbol::Terminal(self.builder.token(name, pattern.clone(), *span)))
    }

    pub(super) fn report_undefined(&mut self, name: &str, span: Span) {
        if !self.builder.is_newly_undefined(name) {
            return;
        }
        let mut error = Diagnostic::error(format!("`{name}` is not defined")).at(span);
        let mut tokens: Vec<&str> = self.tokens.keys().map(String::as_str).collect();
        tokens.sort_unstable();
        let nearest = suggest(name, self.builder.rule_names().chain(tokens));
        let stem = name.trim_end_matches('\'');
        if let Some(&line) = self.builder.joined_lines.get(name) {
            error = super::named_lines::explain_join(error, line);
        } else if stem != name
            && self.text[span.end as usize..].starts_with(|next: char| !next.is_whitespace())
        {
            error = error
                .hint(format!("a quote against a name is a prime: put a space after `{stem}`"));
        } else if let Some(nearest) = nearest {
            error = error.hint(nearest);
        } else {
            let literal = quote_literal(name);
            error = error.hint(format!(
                "give it a rule, define a token `{name} = /…/`, or quote it to match its text: {literal}"
            ));
            let is_first = self.builder.undefined.len() == 1;
            if let Some(quoted_by) = self.quoted_by.filter(|_| is_first && !self.is_token_file) {
                error = error.mark(quoted_by, "because of this, all terminals need quotes");
            }
        }
        self.builder.report(error);
    }

    fn precedence_of(&mut self, atom: &Operand<'a>, span: Span) -> Option<Precedence> {
        if let Some(declared) = self.precedences.get_mut(atom) {
            declared.used = true;
            return Some(declared.precedence);
        }
        let written = &self.text[span.range()];
        let declared = self.precedences.values().map(|declared| &self.text[declared.span.range()]);
        let hint = suggest(written, declared.take(MAX_CANDIDATES))
            .unwrap_or_else(|| format!("declare it on a line of its own: %precedence {written}"));
        let error = Diagnostic::error(format!("`{written}` has no precedence"));
        self.builder.report(error.at(span).hint(hint));
        None
    }

    fn give_terminals_precedence(&mut self) {
        for (atom, declared) in &self.precedences {
            let written = &self.text[declared.span.range()];
            if let Some(terminal) = self.known_terminal(atom) {
                self.builder.terminals[terminal].precedence = Some(declared.precedence);
            } else if !declared.used {
                let warning =
                    Diagnostic::warning(format!("the precedence of `{written}` is never used"))
                        .mark(declared.span, "no rule mentions this");
                self.builder.report(warning.hint("check its spelling, or remove it"));
            }
        }
    }
}
