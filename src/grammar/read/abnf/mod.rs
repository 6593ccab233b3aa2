//! ABNF, as RFC 5234 and RFC 7405 define it. Each terminal is one character.

mod roles;
mod syntax;

use hashbrown::HashMap;

use super::builder::{Builder, EbnfOperator};
use crate::grammar::{LexerMode, NonterminalId, Pattern, Production, Role, Symbol};
use crate::source::{Diagnostic, LimitExceeded, Setting, SizeLimit, Span};
use syntax::{Element, Repetition, Rule};

/// `100x` is written out as a hundred symbols, so a count is bounded like a size.
const COUNT: SizeLimit = SizeLimit { what: "counted repetitions", most: 100_000 };

/// The rules that every grammar may use, from RFC 5234's appendix B.1.
const CORE_RULES: &str = r#"
    ALPHA  = %x41-5A / %x61-7A
    BIT    = "0" / "1"
    CHAR   = %x01-7F
    CR     = %x0D
    CRLF   = CR LF
    CTL    = %x00-1F / %x7F
    DIGIT  = %x30-39
    DQUOTE = %x22
    HEXDIG = DIGIT / "A" / "B" / "C" / "D" / "E" / "F"
    HTAB   = %x09
    LF     = %x0A
    LWSP   = *(WSP / CRLF WSP)
    OCTET  = %x00-FF
    SP     = %x20
    VCHAR  = %x21-7E
    WSP    = SP / HTAB
"#;

/// Reads an ABNF file. The start symbol is looked up here, since names ignore case.
pub(super) fn read(text: &str, start: Option<&str>) -> Result<Builder, LimitExceeded> {
    let mut builder = Builder::default();
    builder.lexing.mode = LexerMode::Chars;
    let rules = syntax::parse(text, &mut builder)?;
    let core = syntax::parse(CORE_RULES, &mut builder)?;
    let mut resolver = Resolver { builder, core: &core, ..Resolver::default() };
    resolver.define(&rules);
    for rule in &rules {
        resolver.add(resolver.names[&rule.name.to_ascii_lowercase()], rule)?;
    }
    if let Some(name) = start
        && let Some(start) = resolver.lookup(name, Span::default())
    {
        resolver.builder.answer_to(name, start);
    }
    while let Some((lhs, rule)) = resolver.pending_core.pop() {
        resolver.place = Some(resolver.builder.nonterminals[lhs].span);
        resolver.add(lhs, rule)?;
    }
    roles::splice_repeated_characters(&mut resolver.builder, resolver.repeated);
    Ok(resolver.builder)
}

#[derive(Default)]
struct Resolver<'a> {
    builder: Builder,
    core: &'a [Rule<'a>],
    /// Keyed in lower case.
    names: HashMap<String, NonterminalId>,
    /// The leaf that spells each string of several characters.
    strings: HashMap<Vec<Symbol>, NonterminalId>,
    /// The nonterminals that are, on their own, an alternative of something repeated.
    repeated: Vec<NonterminalId>,
    /// The core rules that are used, and have no productions yet.
    pending_core: Vec<(NonterminalId, &'a Rule<'a>)>,
    /// While a core rule is being added, the place of its first use. It has none of its own in the file.
    place: Option<Span>,
}

impl<'a> Resolver<'a> {
    fn define(&mut self, rules: &[Rule<'a>]) {
        let mut definitions = HashMap::new();
        for rule in rules {
            let key = rule.name.to_ascii_lowercase();
            if !rule.incremental
                && let Some(first) = definitions.insert(key.clone(), rule.span)
            {
                let error = Diagnostic::error(format!("`{}` is defined twice", rule.name))
                    .at(rule.span)
                    .mark(first, "first defined here");
                self.builder.report(error.hint("add alternatives with `=/`; names ignore case"));
            }
            self.names.entry(key).or_insert_with(|| self.builder.nonterminal(rule.name, rule.span));
        }
        for rule in rules {
            let key = rule.name.to_ascii_lowercase();
            if definitions.insert(key.clone(), rule.span).is_some() {
                continue;
            }
            if let Some(core) = self.core_rule(rule.name) {
                self.pending_core.push((self.names[&key], core));
            } else {
                let message =
                    format!("`=/` adds to `{}`, which this file does not define", rule.name);
                let hint = "if it extends a rule of another RFC, paste that rule in too";
                self.builder.report(Diagnostic::warning(message).at(rule.span).hint(hint));
            }
        }
    }

    fn core_rule(&self, name: &str) -> Option<&'a Rule<'a>> {
        self.core.iter().find(|rule| rule.name.eq_ignore_ascii_case(name))
    }

    /// The file's rule of this name, or else the core rule.
    fn lookup(&mut self, name: &str, span: Span) -> Option<NonterminalId> {
        let key = name.to_ascii_lowercase();
        if let Some(&known) = self.names.get(&key) {
            return Some(known);
        }
        let rule = self.core_rule(name)?;
        let lhs = self.builder.nonterminal(rule.name, span);
        self.names.insert(key, lhs);
        self.pending_core.push((lhs, rule));
        Some(lhs)
    }

    fn add(&mut self, lhs: NonterminalId, rule: &Rule<'a>) -> Result<(), LimitExceeded> {
        for alternative in &rule.alternatives {
            let written =
                alternative.iter().map(|it| it.span).reduce(Span::to).unwrap_or(rule.span);
            let rhs = self.concatenation(lhs, alternative)?;
            self.builder.add(Production::new(lhs, rhs, self.place.unwrap_or(written)))?;
        }
        Ok(())
    }

    fn concatenation(
        &mut self,
        owner: NonterminalId,
        repetitions: &[Repetition<'a>],
    ) -> Result<Vec<Symbol>, LimitExceeded> {
        let mut symbols = Vec::new();
        for repetition in repetitions {
            symbols.append(&mut self.repetition(owner, repetition)?);
        }
        Ok(symbols)
    }

    /// `2*4x` is `x x [x [x]]`, so that each count has one derivation.
    fn repetition(
        &mut self,
        owner: NonterminalId,
        &Repetition { least, most, ref element, span }: &Repetition<'a>,
    ) -> Result<Vec<Symbol>, LimitExceeded> {
        if most == Some(0) {
            return Ok(Vec::new());
        }
        COUNT.check(most.unwrap_or(least))?;
        let span = self.place.unwrap_or(span);
        let once = self.element(owner, element, span)?;
        self.builder.count_copies(once.len().saturating_mul(least.saturating_sub(1)))?;
        if let ([Symbol::Nonterminal(only)], None | Some(2..)) = (&once[..], most) {
            self.repeated.push(*only);
        }
        let Some(most) = most else {
            let operator = if least == 0 { EbnfOperator::Star } else { EbnfOperator::Plus };
            let head = once.repeat(least.saturating_sub(1));
            return Ok([head, self.builder.lower(owner, operator, vec![once], span)?].concat());
        };
        let mut tail = Vec::new();
        for _ in least..most {
            let more = [&once[..], &tail].concat();
            tail = self.builder.lower(owner, EbnfOperator::Optional, vec![more], span)?;
        }
        Ok([once.repeat(least), tail].concat())
    }

    fn element(
        &mut self,
        owner: NonterminalId,
        element: &Element<'a>,
        span: Span,
    ) -> Result<Vec<Symbol>, LimitExceeded> {
        let (operator, alternatives) = match element {
            Element::Group(alternatives) => (EbnfOperator::Group, alternatives),
            Element::Option(alternatives) => (EbnfOperator::Optional, alternatives),
            Element::Text { text, case_sensitive } => {
                return self.text(text, *case_sensitive, span);
            }
            Element::Range(low, high) => return Ok(vec![self.range(*low, *high, span)]),
            Element::Name(name) => return Ok(vec![Symbol::Nonterminal(self.rule(name, span))]),
            Element::Prose(prose) => return Ok(vec![Symbol::Nonterminal(self.prose(prose, span))]),
        };
        let choice = alternatives.iter().map(|it| self.concatenation(owner, it));
        let choice = choice.collect::<Result<_, _>>()?;
        self.builder.lower(owner, operator, choice, span)
    }

    fn rule(&mut self, name: &str, span: Span) -> NonterminalId {
        self.lookup(name, span).unwrap_or_else(|| {
            let hint = self.builder.suggestion(name);
            let hint =
                hint.unwrap_or_else(|| "if another RFC defines it, paste that rule in".into());
            let error = Diagnostic::error(format!("`{name}` is not defined")).at(span).hint(hint);
            let missing = self.builder.missing(name, error);
            self.names.insert(name.to_ascii_lowercase(), missing);
            missing
        })
    }

    fn prose(&mut self, prose: &str, span: Span) -> NonterminalId {
        let error = Diagnostic::error("a prose value cannot be parsed").at(span);
        let error = match self.names.contains_key(&prose.to_ascii_lowercase()) {
            true => {
                error.hint(format!("if the rule `{prose}` is meant, remove the angle brackets"))
            }
            false => error
                .hint("write a rule in its place, or start at a rule that does not need it")
                .changed_by(Setting::Start),
        };
        self.builder.missing(&format!("<{prose}>"), error)
    }

    fn text(
        &mut self,
        text: &str,
        case_sensitive: bool,
        span: Span,
    ) -> Result<Vec<Symbol>, LimitExceeded> {
        let spell = |character: char| {
            if case_sensitive || !character.is_ascii_alphabetic() {
                return Symbol::Terminal(self.builder.literal(&character.to_string(), span));
            }
            let (lower, upper) = (character.to_ascii_lowercase(), character.to_ascii_uppercase());
            let either_case = Pattern::Regex(format!("[{lower}{upper}]"));
            Symbol::Terminal(self.builder.token(&format!("\"{lower}\""), either_case, span))
        };
        let characters: Vec<Symbol> = text.chars().map(spell).collect();
        if characters.len() < 2 {
            return Ok(characters);
        }
        if !self.strings.contains_key(&characters) {
            let name = format!("\"{}\"", text.escape_debug());
            let leaf = self.builder.helper(name, Role::Leaf, span);
            self.builder.add_to_helper(leaf, characters.clone())?;
            self.strings.insert(characters.clone(), leaf);
        }
        Ok(vec![Symbol::Nonterminal(self.strings[&characters])])
    }

    /// Values are Unicode scalar values; the others in a range match nothing.
    fn range(&mut self, low: u32, high: u32, span: Span) -> Symbol {
        if let Some(only) = char::from_u32(low).filter(|_| low == high) {
            return Symbol::Terminal(self.builder.literal(&only.to_string(), span));
        }
        let parts = [(low, high.min(0xD7FF)), (low.max(0xE000), high.min(char::MAX.into()))];
        let show = |code: u32| match char::from_u32(code).filter(char::is_ascii_alphanumeric) {
            Some(plain) => plain.to_string(),
            None => format!("\\x{{{code:X}}}"),
        };
        let parts = parts.iter().filter(|(low, high)| low <= high);
        let class: String =
            parts.map(|&(low, high)| format!("{}-{}", show(low), show(high))).collect();
        let regex = if class.is_empty() { r"[^\s\S]".into() } else { format!("[{class}]") };
        let name = format!("%x{low:02X}-{high:02X}");
        Symbol::Terminal(self.builder.token(&name, Pattern::Regex(regex), span))
    }
}
