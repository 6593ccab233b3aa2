//! `%token RULE` and `%ignore RULE`: rules that the lexer matches, and that the parser never sees.

use hashbrown::HashSet;
use index_vec::{IndexVec, index_vec};

use super::lexeme::{Kind, Operand};
use super::outline::FileOutline;
use super::quoted;
use super::resolve::{ParsedRule, Resolver};
use super::syntax::{Alternative, Element};
use crate::grammar::read::builder::Builder;
use crate::grammar::read::cursor::Cursor;
use crate::grammar::read::fragments::{Fragment, Fragments};
use crate::grammar::{EbnfOperator, NestedRuleId, NonterminalId, Pattern, Shape, Symbol};
use crate::source::{Diagnostic, LimitExceeded, Problem, Span};

type ByRule<T> = IndexVec<NonterminalId, T>;
/// A fragment for each rule, in their order, and then one for each lazy repetition.
type FragmentList = IndexVec<NestedRuleId, Fragment>;

impl<'a> Resolver<'a> {
    /// Defines a token for each such rule, and gives the rules that are left for the parser.
    pub(super) fn extract_tokens(
        &mut self,
        outline: &FileOutline<'a>,
        mut rules: Vec<ParsedRule<'a>>,
    ) -> Result<Vec<ParsedRule<'a>>, LimitExceeded> {
        let is_token = self.token_rules(outline);
        if !is_token.iter().any(|&it| it) {
            return Ok(rules);
        }
        let mut bodies: ByRule<Vec<&Alternative<'a>>> = index_vec![Vec::new(); is_token.len()];
        rules.iter().for_each(|(lhs, alternatives)| bodies[*lhs].extend(alternatives));
        let is_lexical = self.spread(is_token.clone(), &bodies, |_| true);
        let is_seed =
            |id: NonterminalId| !is_lexical[id] || !is_token[id] && self.stays(id, &bodies[id]);
        let seeds = is_token.indices().map(is_seed).collect();
        let is_ordinary = self.spread(seeds, &bodies, |id| !is_token[id]);

        let unread = self.builder.nonterminals.iter().map(|rule| {
            let (name, shape) = (rule.name.clone(), Shape::Sequence(Vec::new()));
            Fragment { name, span: rule.span, shape, is_lazy: false }
        });
        let mut fragments: FragmentList = unread.collect();
        for (id, body) in bodies.iter_enumerated().filter(|&(id, _)| is_lexical[id]) {
            if !is_ordinary[id] {
                body.iter().for_each(|alternative| self.doubt_annotations(alternative));
            }
            let shape =
                self.choice(body.iter().map(|alternative| &alternative.items), &mut fragments);
            fragments[id.index()].shape = shape;
        }
        let mut fragments = Fragments::new(fragments);
        let mut new_ids = index_vec![None; is_token.len()];
        let mut reported = HashSet::new();
        for (id, rule) in self.builder.take_nonterminals().into_iter_enumerated() {
            if is_ordinary[id] {
                new_ids[id] = Some(self.builder.nonterminal(&rule.name, rule.span));
            }
            if is_token[id] {
                let pattern = match fragments.pattern(NestedRuleId::new(id.index())) {
                    Ok(pattern) => pattern,
                    Err(Problem::Limit(limit)) => return Err(limit),
                    Err(Problem::Invalid(errors)) => {
                        // Several tokens may share the rule that is at fault.
                        let new =
                            errors.into_iter().filter(|it| reported.insert(it.message.clone()));
                        new.for_each(|error| self.builder.report(error));
                        Pattern::Regex(String::new())
                    }
                };
                self.define_token(&rule.name, pattern, rule.span);
            } else if is_lexical[id] {
                self.builder.declarations.fragments.insert(rule.name);
            }
        }
        for (name, _) in &self.declared_tokens {
            self.builder.declarations.fragments.remove(name);
        }
        rules.retain_mut(|(lhs, _)| new_ids[*lhs].map(|new| *lhs = new).is_some());
        Ok(rules)
    }

    /// Which rules `%token` and `%ignore` name.
    fn token_rules(&mut self, outline: &FileOutline<'a>) -> ByRule<bool> {
        let mut is_token = index_vec![false; self.builder.nonterminals.len()];
        for (name, span) in self.declared_tokens.clone() {
            if self.definition(&name).is_none()
                && let Some(rule) = self.builder.rule_named(&name, span)
            {
                is_token[rule] = true;
            }
        }
        for directive in outline.directives.iter().filter(|it| it.name == "ignore") {
            // Its errors are reported later, when it is applied.
            let cursor = Cursor::within(self.text, directive.body);
            for lexeme in quoted::scan(cursor, &mut Builder::default()) {
                if let Kind::Operand(atom) = &lexeme.kind
                    && let Some(rule) = self.rule_of(atom)
                {
                    is_token[rule] = true;
                }
            }
        }
        is_token
    }

    /// Whether a fragment is kept though no ordinary rule uses it. In a token file, one such as
    /// `SIGN = '+' | '-'` defines a token, which the grammar may use. One that has a token's name is
    /// kept to be reported.
    fn stays(&self, rule: NonterminalId, body: &[&Alternative<'a>]) -> bool {
        let is_one_token = |alternative: &&Alternative<'a>| matches!(&alternative.items[..], [Element::Operand(it, _)] if self.rule_of(it).is_none());
        self.is_token_file && body.iter().all(is_one_token)
            || self.definition(&self.builder.nonterminals[rule].name).is_some()
    }

    fn rule_of(&self, atom: &Operand<'_>) -> Option<NonterminalId> {
        let Operand::Name(name) = atom else { return None };
        self.builder.lookup(name).and_then(Symbol::nonterminal)
    }

    /// Marks also the rules that the marked ones lead to, through those that are `open`.
    fn spread(
        &self,
        mut marked: ByRule<bool>,
        bodies: &ByRule<Vec<&Alternative<'a>>>,
        open: impl Fn(NonterminalId) -> bool,
    ) -> ByRule<bool> {
        let items = |rule: NonterminalId| bodies[rule].iter().flat_map(|it| &it.items);
        let mut pending = Vec::from_iter(marked.indices().filter(|&id| marked[id]).flat_map(items));
        while let Some(item) = pending.pop() {
            match item {
                Element::Operand(atom, _) => {
                    if let Some(rule) = self.rule_of(atom).filter(|&it| open(it) && !marked[it]) {
                        marked[rule] = true;
                        pending.extend(items(rule));
                    }
                }
                Element::Ebnf(_, choice, ..) => pending.extend(choice.iter().flatten()),
            }
        }
        marked
    }

    fn doubt_annotations(&mut self, alternative: &Alternative<'a>) {
        let Alternative { label, prec, dprec, weight, span, .. } = alternative;
        if label.is_some() || prec.is_some() || dprec.is_some() || weight.is_some() {
            let message = "a label, a weight, %prec or %dprec has no effect inside a token";
            self.builder.report(Diagnostic::warning(message).at(*span).hint("remove it"));
        }
    }

    fn choice<'e>(
        &mut self,
        alternatives: impl Iterator<Item = &'e Vec<Element<'a>>>,
        fragments: &mut FragmentList,
    ) -> Shape
    where
        'a: 'e,
    {
        let sequence = |items: &Vec<Element<'a>>| {
            only_or(items.iter().map(|item| self.shape(item, fragments)).collect(), Shape::Sequence)
        };
        only_or(alternatives.map(sequence).collect(), Shape::Choice)
    }

    fn shape(&mut self, item: &Element<'a>, fragments: &mut FragmentList) -> Shape {
        match item {
            Element::Operand(atom, span) => self.leaf(atom, *span),
            Element::Ebnf(operator, alternatives, span) => {
                let inner = self.choice(alternatives.iter(), fragments);
                let shape = match operator {
                    EbnfOperator::Group => inner,
                    EbnfOperator::Optional | EbnfOperator::LazyOptional => {
                        Shape::Optional(inner.into())
                    }
                    EbnfOperator::Star | EbnfOperator::LazyStar => Shape::Star(inner.into()),
                    EbnfOperator::Plus | EbnfOperator::LazyPlus => Shape::Plus(inner.into()),
                };
                if !operator.is_lazy() {
                    return shape;
                }
                let name = operator.sign().into();
                Shape::Call(fragments.push(Fragment { name, span: *span, shape, is_lazy: true }))
            }
        }
    }

    fn leaf(&mut self, atom: &Operand<'a>, span: Span) -> Shape {
        if let Some(rule) = self.rule_of(atom) {
            return Shape::Call(NestedRuleId::new(rule.index()));
        }
        let pattern = match atom {
            Operand::Name(name) => self.fragment_token(name, span),
            _ => atom.pattern(),
        };
        match pattern {
            Some(Pattern::Literals(texts)) => {
                Shape::Choice(texts.into_iter().map(Pattern::Literal).map(Shape::Piece).collect())
            }
            // After an error any text will do, if it brings no further errors.
            pattern => Shape::Piece(pattern.unwrap_or_else(|| Pattern::Literal("?".into()))),
        }
    }

    /// The pattern of a token that a token rule uses; that it has none is reported.
    fn fragment_token(&mut self, name: &str, span: Span) -> Option<Pattern> {
        match self.definition(name).cloned() {
            None => self.report_undefined(name, span),
            Some(Pattern::Supplied) => {
                let message = format!("`{name}` has no text, so it cannot be part of a token");
                let hint = r"a regex can ask for the end of a line or of the input: /\n|\z/";
                self.builder.report(Diagnostic::error(message).at(span).hint(hint));
            }
            pattern => {
                self.builder.declarations.fragments.insert(name.into());
                return pattern;
            }
        }
        None
    }
}

fn only_or(mut shapes: Vec<Shape>, several: fn(Vec<Shape>) -> Shape) -> Shape {
    if shapes.len() == 1 { shapes.remove(0) } else { several(shapes) }
}
