//! Bison and yacc files. The grammar has the productions that Bison numbers, but for its rule 0.

mod scan;
mod shift;
mod syntax;

use hashbrown::{HashMap, HashSet};

use super::ReadOptions;
use super::builder::{Builder, suggest};
use crate::grammar::{
    LexerMode, NonterminalId, Pattern, Precedence, Preference, Production, Role, Symbol, TerminalId,
};
use crate::source::{Diagnostic, LimitExceeded, Setting, Span};
use scan::Written;
use syntax::{Alternative, Element, File, Mention};

/// Reads a Bison file. Without a token file, input is the names of tokens, as words.
pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Builder, LimitExceeded> {
    let mut builder = Builder::default();
    builder.lexing.mode = LexerMode::Words;
    let file = syntax::parse(&scan::scan(text, &mut builder), &mut builder);
    shift::read_table(text, &file, options.prefer == Some(Preference::Shift), &mut builder);
    let (tokens, token_index, productions, actions, final_rule) = Default::default();
    let mut resolver = Resolver {
        file: &file,
        options,
        builder,
        tokens,
        token_index,
        productions,
        actions,
        final_rule,
    };
    resolver.declare_tokens();
    if options.tokens.is_none() {
        resolver.drop_aliases_that_clash();
    }
    resolver.define_nonterminals();
    resolver.final_rule = resolver.unmentioned_start();
    for alternative in &file.alternatives {
        resolver.add(alternative);
    }
    let Resolver { mut builder, mut productions, .. } = resolver;
    if options.prefer == Some(Preference::Shift) {
        // Bison would shift the end token that these have lost, so they must win every conflict.
        productions.sort_by_key(|&(_, had_end)| !had_end);
    }
    productions.into_iter().try_for_each(|(production, _)| builder.add(production))?;
    Ok(builder)
}

struct Resolver<'a> {
    file: &'a File<'a>,
    options: &'a ReadOptions,
    builder: Builder,
    tokens: Vec<DeclaredToken<'a>>,
    /// A token is found by its name and by its alias.
    token_index: HashMap<Written<'a>, usize>,
    /// The productions so far, each with whether an end token was dropped from it.
    productions: Vec<(Production, bool)>,
    /// The mid-rule actions so far.
    actions: usize,
    /// The start symbol, if no rule mentions it. The input then ends where its rules do, so the end
    /// token in `input: expr YYEOF` can be dropped.
    final_rule: Option<NonterminalId>,
}

/// All that is declared about a token. It becomes a terminal once a rule uses it.
struct DeclaredToken<'a> {
    symbol: Written<'a>,
    span: Span,
    alias: Option<&'a str>,
    precedence: Option<Precedence>,
    ends_input: bool,
    terminal: Option<TerminalId>,
}

impl<'a> Resolver<'a> {
    fn declare_tokens(&mut self) {
        let error = self.token(&(Written::Name("error"), Span::default()));
        self.token_index.insert(Written::Name("YYerror"), error);
        self.token(&(Written::Name("YYUNDEF"), Span::default()));
        let end = self.token(&(Written::Name("YYEOF"), Span::default()));
        self.tokens[end].ends_input = true;
        // Aliases come first, since `%left "+"` may stand before `%token PLUS "+"`.
        for declared in &self.file.tokens {
            let Some(alias) = &declared.alias else { continue };
            let token = self.token(&declared.symbol);
            if *self.token_index.entry(Written::String(alias.clone())).or_insert(token) == token {
                self.tokens[token].alias.get_or_insert(alias);
            }
        }
        for declared in &self.file.tokens {
            let token = self.token(&declared.symbol);
            let token = &mut self.tokens[token];
            token.ends_input |= declared.number == Some(0);
            if let Some(first) = declared.precedence.and_then(|it| token.precedence.replace(it)) {
                let error = Diagnostic::error("the precedence of this token is declared twice")
                    .at(declared.symbol.1)
                    .mark(first.span, "first declared here");
                self.builder
                    .report(error.hint("for a second use, declare a name and use it with %prec"));
            }
        }
    }

    /// Drops an alias that spells another token. When the input is words, `*` cannot be both the
    /// literal `'*'` and the alias in `%token STAR "*"`.
    fn drop_aliases_that_clash(&mut self) {
        let items = self.file.alternatives.iter().flat_map(|alternative| &alternative.items);
        let spellings: HashSet<&str> = items
            .filter_map(|item| match item {
                Element::Symbol((Written::Character(text), _)) => Some(text.as_str()),
                Element::Symbol((name @ Written::Name(text), _)) => {
                    self.token_index.contains_key(name).then_some(*text)
                }
                _ => None,
            })
            .collect();
        for token in &mut self.tokens {
            token.alias.take_if(|alias| spellings.contains(alias));
        }
    }

    fn define_nonterminals(&mut self) {
        let defined = self.file.alternatives.iter().map(|alternative| alternative.lhs);
        let declared = self.file.nonterminals.iter().filter_map(|mention| match mention {
            (Written::Name(name), span) => Some((*name, *span)),
            _ => None,
        });
        for (name, span) in defined.chain(declared) {
            if self.builder.lookup(name).is_none()
                && self.token_index.contains_key(&Written::Name(name))
            {
                let error =
                    Diagnostic::error(format!("`{name}` is both a token and a rule")).at(span);
                self.builder.report(error.hint("declare a nonterminal with %nterm or %type"));
            }
            self.builder.nonterminal(name, span);
        }
        if let [(Written::Name(name), span), others @ ..] = &self.file.starts[..] {
            self.builder.start = self.builder.rule_named(name, *span);
            if let Some((_, other)) = others.iter().find(|(other, _)| *other != Written::Name(name))
            {
                let message = format!("of several start symbols, `{name}` is used");
                let warning = Diagnostic::warning(message).at(*other).changed_by(Setting::Start);
                self.builder.report(warning.hint("choose another as the start symbol"));
            }
        }
    }

    fn add(&mut self, alternative: &'a Alternative<'a>) {
        let Alternative { lhs: (name, name_span), items, prec, dprec, span } = alternative;
        let lhs = self.builder.nonterminal(name, *name_span);
        let items = match items.split_last() {
            Some((Element::Symbol(last), before))
                if !self.options.keeps_end && self.is_implied_end(last, lhs) =>
            {
                before
            }
            _ => items,
        };
        let mut rhs = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Element::Symbol(mention) => rhs.extend(self.symbol(mention)),
                Element::Action(span) => rhs.push(self.mid_rule_action(*span)),
            }
        }
        let prec = match prec {
            Some(mention) => Some(self.precedence_of(mention)),
            None => self.file.no_default_precedence.then_some(Precedence::NONE),
        };
        let production = Production { prec, dprec: *dprec, ..Production::new(lhs, rhs, *span) };
        self.productions.push((production, items.len() < alternative.items.len()));
    }

    /// Whether this is the end-of-input token, where the input can only end anyway.
    fn is_implied_end(&self, (symbol, _): &Mention<'a>, lhs: NonterminalId) -> bool {
        self.final_rule == Some(lhs)
            && self.token_index.get(symbol).is_some_and(|&token| self.tokens[token].ends_input)
    }

    fn unmentioned_start(&self) -> Option<NonterminalId> {
        let start = self.builder.start.unwrap_or(NonterminalId::new(0));
        let written = Written::Name(&self.builder.nonterminals.get(start)?.name);
        let mut items = self.file.alternatives.iter().flat_map(|it| &it.items);
        let is_mentioned =
            items.any(|item| matches!(item, Element::Symbol((it, _)) if *it == written));
        (!is_mentioned).then_some(start)
    }

    /// Bison makes such an action an empty nonterminal, which shapes its tables.
    fn mid_rule_action(&mut self, span: Span) -> Symbol {
        self.actions += 1;
        let action = self.builder.helper(format!("$@{}", self.actions), Role::Spliced, span);
        self.productions.push((Production::new(action, Vec::new(), span), false));
        Symbol::Nonterminal(action)
    }

    fn precedence_of(&mut self, mention: &Mention<'a>) -> Precedence {
        let token = self.token_index.get(&mention.0).map(|&token| &self.tokens[token]);
        token.and_then(|token| token.precedence).unwrap_or_else(|| {
            let warning = Diagnostic::warning("this has no precedence, so its production has none");
            self.builder.report(warning.at(mention.1).hint("declare it with %precedence or %left"));
            Precedence::NONE
        })
    }

    fn symbol(&mut self, mention: &Mention<'a>) -> Option<Symbol> {
        if let (Written::Name(name), span) = *mention {
            if let Some(known) = self.builder.lookup(name) {
                return Some(known);
            }
            if !self.token_index.contains_key(&mention.0) {
                self.report_undefined(name, span);
                return None;
            }
        }
        let token = self.token(mention);
        let terminal =
            self.tokens[token].terminal.unwrap_or_else(|| self.terminal(token, mention.1));
        Some(Symbol::Terminal(terminal))
    }

    fn token(&mut self, (symbol, span): &Mention<'a>) -> usize {
        *self.token_index.entry(symbol.clone()).or_insert_with(|| {
            let (alias, precedence, terminal) = (None, None, None);
            let (symbol, span) = (symbol.clone(), *span);
            self.tokens.push(DeclaredToken {
                symbol,
                span,
                alias,
                precedence,
                ends_input: false,
                terminal,
            });
            self.tokens.len() - 1
        })
    }

    /// Makes the terminal for a token that is first used at `mention`.
    fn terminal(&mut self, token: usize, mention: Span) -> TerminalId {
        let token = &mut self.tokens[token];
        let span = if token.span == Span::default() { mention } else { token.span };
        let terminal = match &token.symbol {
            Written::Name("error") => self.builder.token("error", Pattern::Error, span),
            Written::Name(name) => {
                let pattern = token_pattern(name, token.alias, self.options.tokens.is_some());
                self.builder.token(name, pattern, span)
            }
            Written::Character(text) | Written::String(text) => {
                if text.is_empty() {
                    self.builder.token("\"\"", Pattern::Literal("\"\"".into()), span)
                } else if self.builder.known_literal(text).is_some() {
                    // To Bison, '+' and "+" are two tokens.
                    self.builder.token(&format!("\"{text}\""), Pattern::Literal(text.clone()), span)
                } else {
                    self.builder.literal(text, span)
                }
            }
        };
        if token.ends_input && self.options.keeps_end {
            self.builder.lexing.end = Some(terminal);
        } else if token.ends_input {
            let name = &self.builder.terminals[terminal].name;
            let warning =
                Diagnostic::warning("here the end of the input is read as an ordinary token");
            let warning =
                warning.at(mention).hint(format!("where the input ends, write `{name}` in it"));
            self.builder.report(warning);
        }
        self.builder.terminals[terminal].precedence = token.precedence;
        *token.terminal.insert(terminal)
    }

    fn report_undefined(&mut self, name: &'a str, span: Span) {
        if !self.builder.is_newly_undefined(name) {
            return;
        }
        let tokens = self.tokens.iter().filter_map(|token| match token.symbol {
            Written::Name(name) => Some(name),
            _ => None,
        });
        let hint = suggest(name, self.builder.rule_names().chain(tokens))
            .unwrap_or_else(|| format!("give it a rule, or declare it: %token {name}"));
        self.builder
            .report(Diagnostic::error(format!("`{name}` is not defined")).at(span).hint(hint));
    }
}

/// The text of `%token IF "if"`. When the input is words, it is `IF` or `if`. In real text `IF` might
/// be an identifier, so it is only `if`. An alias with spaces, like `"end of file"`, is no text.
fn token_pattern(name: &str, alias: Option<&str>, in_real_text: bool) -> Pattern {
    match alias.filter(|it| !it.is_empty() && *it != name && !it.contains(char::is_whitespace)) {
        Some(alias) if in_real_text => {
            // Some grammars quote an alias once more, for their messages: "'=>'".
            let bare = alias.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
            Pattern::Literal(bare.filter(|it| !it.is_empty()).unwrap_or(alias).into())
        }
        Some(alias) => Pattern::Literals(vec![name.into(), alias.into()]),
        None => Pattern::Literal(name.into()),
    }
}
