//! What all readers share: naming symbols, lowering EBNF, limits, and collecting diagnostics.

use std::mem::take;

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::declarations::Declarations;
use super::fields::Fields;
use super::{Format, ReadGrammar, ReadOptions};
pub(super) use crate::grammar::EbnfOperator;
use crate::grammar::analysis::reachable;
use crate::grammar::{
    Grammar, Lexing, Nonterminal, NonterminalId, Origin, Pattern, Preference, Production,
    ProductionId, Role, Symbol, TableKind, Terminal, TerminalId,
};
use crate::source::{Diagnostic, LimitExceeded, Problem, Severity, SizeLimit, Span, nearest_name};

// A short text can ask for a huge grammar, by counted repetition or a conversion. These stop it
// far above any real one, and keep every id within 32 bits.
const PRODUCTIONS: SizeLimit = SizeLimit { what: "productions", most: 1_000_000 };
const SYMBOLS: SizeLimit =
    SizeLimit { what: "symbols in a grammar's productions", most: 10_000_000 };
/// The readers recurse on brackets, and might otherwise overflow the stack.
pub(super) const NESTING: SizeLimit = SizeLimit { what: "levels of nesting in a rule", most: 200 };
/// More errors than this help nobody, and each suggestion costs a pass over all names.
const MAX_DIAGNOSTICS: usize = 100;

/// The right sides of a choice.
pub(super) type Branches = Vec<Vec<Symbol>>;

/// A grammar under construction. Define the author's nonterminals before lowering any EBNF, so
/// that helpers keep clear of their names.
#[derive(Default)]
pub(super) struct Builder {
    pub(super) nonterminals: IndexVec<NonterminalId, Nonterminal>,
    pub(super) terminals: IndexVec<TerminalId, Terminal>,
    pub(super) lexing: Lexing,
    pub(super) declarations: Declarations,
    pub(super) fields: Fields,
    pub(super) prefer: Option<Preference>,
    pub(super) table: TableKind,
    /// From Bison's `%glr-parser`, whose parser settles no conflict by shifting.
    pub(super) is_glr: bool,
    /// The declared start symbol; by default it is the first nonterminal.
    pub(super) start: Option<NonterminalId>,
    productions: IndexVec<ProductionId, Production>,
    helper_productions: Vec<Production>,
    symbols_in_productions: usize,
    /// The symbols that readers have copied so far, in writing out repetitions and operators.
    copies: usize,
    names: HashMap<String, Symbol>,
    /// The names that have been reported as not defined.
    pub(super) undefined: HashSet<String>,
    /// The names that start a line which was joined to the rule above it, as `op=` may.
    pub(super) joined_lines: HashMap<String, Span>,
    reserved: HashSet<String>,
    literals: HashMap<String, TerminalId>,
    caseless: HashMap<String, TerminalId>,
    helpers: HashMap<(EbnfOperator, Branches), NonterminalId>,
    helpers_with_stem: HashMap<String, u32>,
    /// The nonterminals that are an error only if the start symbol leads to them.
    missing: Vec<(NonterminalId, Diagnostic)>,
    errors: Vec<Diagnostic>,
    remarks: Vec<Diagnostic>,
}

impl Builder {
    /// The nonterminal or named token of this name.
    pub(super) fn lookup(&self, name: &str) -> Option<Symbol> {
        self.names.get(name).copied()
    }

    /// Keeps helpers from taking the name of a token that is yet to be mentioned.
    pub(super) fn reserve(&mut self, name: &str) {
        self.reserved.insert(name.into());
    }

    pub(super) fn is_reserved(&self, name: &str) -> bool {
        self.reserved.contains(name)
    }

    /// Forgets the nonterminals, before any has a production: some turned out to be tokens.
    pub(super) fn take_nonterminals(&mut self) -> IndexVec<NonterminalId, Nonterminal> {
        self.names.retain(|_, symbol| symbol.nonterminal().is_none());
        take(&mut self.nonterminals)
    }

    pub(super) fn is_helper(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(id) if self.nonterminals[id].role != Role::Node)
    }

    /// The nonterminal of this name, defined here if it is new.
    pub(super) fn nonterminal(&mut self, name: &str, span: Span) -> NonterminalId {
        if let Some(Symbol::Nonterminal(known)) = self.lookup(name) {
            return known;
        }
        let id = self.nonterminals.push(Nonterminal::new(name.into(), Role::Node, span));
        self.names.insert(name.into(), Symbol::Nonterminal(id));
        id
    }

    /// The nonterminal of this name; that there is none is reported.
    pub(super) fn rule_named(&mut self, name: &str, span: Span) -> Option<NonterminalId> {
        if let Some(Symbol::Nonterminal(nonterminal)) = self.lookup(name) {
            return Some(nonterminal);
        }
        let hint = self.suggestion(name).unwrap_or_else(|| "name a rule here".into());
        self.report(Diagnostic::error(format!("`{name}` has no rule")).at(span).hint(hint));
        None
    }

    /// Lets `nonterminal` be looked up by another name too.
    pub(super) fn answer_to(&mut self, name: &str, nonterminal: NonterminalId) {
        self.names.insert(name.into(), Symbol::Nonterminal(nonterminal));
    }

    /// A nonterminal without productions. If the start symbol leads to it, `error` is reported.
    pub(super) fn missing(&mut self, name: &str, error: Diagnostic) -> NonterminalId {
        let nonterminal = self.helper(name.into(), Role::Spliced, error.marks[0].span);
        self.missing.push((nonterminal, error));
        nonterminal
    }

    /// The named token of this name, defined here if it is new.
    pub(super) fn token(&mut self, name: &str, pattern: Pattern, span: Span) -> TerminalId {
        if let Some(Symbol::Terminal(known)) = self.lookup(name) {
            return known;
        }
        let id = self.terminals.push(Terminal::new(name.into(), true, pattern, span));
        self.names.insert(name.into(), Symbol::Terminal(id));
        id
    }

    /// The terminal that stands for `text`, which is not empty.
    pub(super) fn literal(&mut self, text: &str, span: Span) -> TerminalId {
        *self.literals.entry_ref(text).or_insert_with(|| {
            self.terminals.push(Terminal::new(
                text.into(),
                false,
                Pattern::Literal(text.into()),
                span,
            ))
        })
    }

    /// The terminal that stands for `text` in any case.
    pub(super) fn caseless(&mut self, text: &str, span: Span) -> TerminalId {
        *self.caseless.entry_ref(text).or_insert_with(|| {
            let pattern = Pattern::Caseless(text.into());
            self.terminals.push(Terminal::new(text.into(), false, pattern, span))
        })
    }

    pub(super) fn known_caseless(&self, text: &str) -> Option<TerminalId> {
        self.caseless.get(text).copied()
    }

    pub(super) fn known_literal(&self, text: &str) -> Option<TerminalId> {
        self.literals.get(text).copied()
    }

    pub(super) fn productions(&self) -> impl Iterator<Item = &Production> {
        self.productions.iter().chain(&self.helper_productions)
    }

    pub(super) fn add(&mut self, production: Production) -> Result<(), LimitExceeded> {
        self.make_room(production.rhs.len())?;
        self.productions.push(production);
        Ok(())
    }

    /// The symbols that stand for `operator` applied to `choice`. Equal expressions share one
    /// helper. Repetition is left-recursive, and adds no ambiguity of its own.
    pub(super) fn lower(
        &mut self,
        owner: NonterminalId,
        operator: EbnfOperator,
        mut choice: Branches,
        span: Span,
    ) -> Result<Vec<Symbol>, LimitExceeded> {
        match operator {
            EbnfOperator::Group if choice.len() == 1 => return Ok(choice.remove(0)),
            _ if operator.repeats() && choice.len() > 1 => {
                choice = vec![self.lower(owner, EbnfOperator::Group, choice, span)?];
            }
            _ => {}
        }
        let key = (operator, choice);
        if let Some(&known) = self.helpers.get(&key) {
            if let Origin::Ebnf { uses, .. } = &mut self.nonterminals[known].origin {
                uses.push(span);
            }
            return Ok(vec![Symbol::Nonterminal(known)]);
        }
        let choice = &key.1;
        let suffix = match operator {
            EbnfOperator::Group => "group",
            EbnfOperator::Optional | EbnfOperator::LazyOptional => "opt",
            EbnfOperator::Star | EbnfOperator::LazyStar => "star",
            EbnfOperator::Plus | EbnfOperator::LazyPlus => "plus",
        };
        let stem = format!("{}_{suffix}", self.namesake(owner, choice));
        let helper = self.helper(stem, Role::Spliced, span);
        self.nonterminals[helper].origin = Origin::Ebnf { operator, uses: vec![span] };
        let again = || [&[Symbol::Nonterminal(helper)], &choice[0][..]].concat();
        let right_sides = match operator {
            EbnfOperator::Group => choice.clone(),
            EbnfOperator::Optional | EbnfOperator::LazyOptional => {
                [&[Vec::new()], &choice[..]].concat()
            }
            EbnfOperator::Star | EbnfOperator::LazyStar => vec![Vec::new(), again()],
            EbnfOperator::Plus | EbnfOperator::LazyPlus => vec![choice[0].clone(), again()],
        };
        for rhs in right_sides {
            self.add_to_helper(helper, rhs)?;
        }
        self.helpers.insert(key, helper);
        Ok(vec![Symbol::Nonterminal(helper)])
    }

    /// A new nonterminal named `stem`, with a number after it if that name is taken.
    pub(super) fn helper(&mut self, stem: String, role: Role, span: Span) -> NonterminalId {
        let mut name = stem.clone();
        let number = self.helpers_with_stem.entry(stem.clone()).or_insert(1);
        while self.names.contains_key(&name) || self.reserved.contains(&name) {
            *number += 1;
            name = format!("{stem}{number}");
        }
        let helper = self.nonterminal(&name, span);
        self.nonterminals[helper].role = role;
        helper
    }

    pub(super) fn add_to_helper(
        &mut self,
        helper: NonterminalId,
        rhs: Vec<Symbol>,
    ) -> Result<(), LimitExceeded> {
        self.make_room(rhs.len())?;
        self.helper_productions.push(Production::new(helper, rhs, self.nonterminals[helper].span));
        Ok(())
    }

    /// Counts symbols that are about to be copied. The check in [`Builder::add`] would come too late,
    /// once they had taken their memory.
    pub(super) fn count_copies(&mut self, symbols: usize) -> Result<(), LimitExceeded> {
        self.copies = self.copies.saturating_add(symbols);
        SYMBOLS.check(self.copies)
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity == Severity::Error;
        let list = if is_error { &mut self.errors } else { &mut self.remarks };
        if list.len() < MAX_DIAGNOSTICS {
            list.push(diagnostic);
        } else if list.len() == MAX_DIAGNOSTICS {
            let kind = if is_error { "errors" } else { "warnings" };
            let message = format!("only the first {MAX_DIAGNOSTICS} {kind} are shown");
            list.push(Diagnostic::new(diagnostic.severity, message));
        }
    }

    pub(super) fn error_count(&self) -> usize {
        self.errors.len()
    }

    /// Whether to report that `name` is not defined: only once, and only if the error would be shown.
    pub(super) fn is_newly_undefined(&mut self, name: &str) -> bool {
        self.errors.len() <= MAX_DIAGNOSTICS && self.undefined.insert(name.into())
    }

    /// Whether a further warning would be shown, and so is worth a suggestion.
    pub(super) fn shows_warnings(&self) -> bool {
        self.errors.len() <= MAX_DIAGNOSTICS && self.remarks.len() <= MAX_DIAGNOSTICS
    }

    /// The names of the author's nonterminals.
    pub(super) fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.nonterminals.iter().filter(|it| it.role == Role::Node).map(|it| it.name.as_str())
    }

    /// A hint that offers the rule whose name is nearest to `name`.
    pub(super) fn suggestion(&self, name: &str) -> Option<String> {
        self.shows_warnings().then(|| suggest(name, self.rule_names())).flatten()
    }

    /// Applies the options, and gives the grammar unless an error was reported.
    pub(super) fn finish(
        mut self,
        format: Format,
        options: &ReadOptions,
    ) -> Result<ReadGrammar, Problem> {
        if let Some(name) = &options.start {
            self.start_at(name);
        }
        if let Some(tokens) = &options.tokens {
            tokens.apply(&mut self);
        }
        self.lexing.mode = options.lexer.unwrap_or(self.lexing.mode);
        super::declarer::apply(&mut self);
        if let Some(name) = &options.unknown {
            super::unknown::choose(&mut self, name);
        }
        self.prefer = options.prefer.or(self.prefer);
        if self.is_glr && self.prefer == Some(Preference::Shift) {
            self.prefer = Some(Preference::Longest);
        }
        if self.nonterminals.is_empty() {
            self.fail_on_errors()?;
            let example = match format {
                Format::Native => "S -> a S b | ε",
                Format::Bison => "s: 'a' s 'b' | %empty ;",
                Format::Abnf => r#"s = ["a" s "b"]"#,
                Format::Nltk => "S -> 'a' S 'b' |",
            };
            let error = Diagnostic::error("the grammar has no rules");
            return Err(error.hint(format!("a rule looks like this: {example}")).into());
        }
        let grammar = self.take_grammar();
        if !self.missing.is_empty() {
            let reachable = reachable(&grammar);
            let missing = take(&mut self.missing).into_iter().filter(|(id, _)| reachable[*id]);
            missing.for_each(|(_, error)| self.report(error));
        }
        self.fail_on_errors()?;
        Ok(ReadGrammar { grammar, format, diagnostics: in_source_order(self.remarks) })
    }

    pub(super) fn fail_on_errors(&mut self) -> Result<(), Problem> {
        if self.errors.is_empty() {
            return Ok(());
        }
        Err(Problem::Invalid(in_source_order(take(&mut self.errors))))
    }

    fn take_grammar(&mut self) -> Grammar {
        let start = self.start.unwrap_or(NonterminalId::new(0));
        // A spliced nonterminal has no node, but a tree needs one for its root.
        if self.nonterminals[start].role == Role::Spliced {
            self.nonterminals[start].role = Role::Node;
        }
        let fields = take(&mut self.fields).finish(&mut self.helper_productions);
        if self.prefer == Some(Preference::First) {
            self.enter_options_first();
        }
        self.productions.extend(take(&mut self.helper_productions));
        Grammar {
            nonterminals: take(&mut self.nonterminals),
            terminals: take(&mut self.terminals),
            productions: take(&mut self.productions),
            start,
            lexing: take(&mut self.lexing),
            prefer: self.prefer,
            table: self.table,
            fields,
        }
    }

    /// Where the order of productions decides, `x?` must be `x | ε` and not `ε | x`.
    fn enter_options_first(&mut self) {
        for productions in self.helper_productions.chunk_by_mut(|one, next| one.lhs == next.lhs) {
            if self.nonterminals[productions[0].lhs].operator() == Some(EbnfOperator::Optional) {
                productions.rotate_left(1);
            }
        }
    }

    fn start_at(&mut self, name: &str) {
        let bare = name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name);
        if let Some(Symbol::Nonterminal(start)) = self.lookup(name).or(self.lookup(bare)) {
            self.start = Some(start);
            return;
        }
        let mut error = Diagnostic::error(format!("the start symbol `{bare}` has no rule"));
        error.hints.extend(self.suggestion(bare));
        self.report(error);
    }

    /// What a helper is named after: `item` for `item*`; for anything longer, the rule that holds it.
    fn namesake(&self, owner: NonterminalId, choice: &Branches) -> &str {
        let only_branch = if let [only] = &choice[..] { &only[..] } else { &[] };
        match *only_branch {
            [only @ Symbol::Nonterminal(id)] if !self.is_helper(only) => {
                &self.nonterminals[id].name
            }
            [Symbol::Terminal(id)] if super::is_plain_name(&self.terminals[id].name) => {
                &self.terminals[id].name
            }
            _ => &self.nonterminals[owner].name,
        }
    }

    fn make_room(&mut self, symbols: usize) -> Result<(), LimitExceeded> {
        self.symbols_in_productions += symbols;
        let productions = self.productions.len() + self.helper_productions.len() + 1;
        check_size(productions, self.symbols_in_productions)
    }
}

/// Refuses a grammar with too many productions, or too many symbols on their right sides.
pub(crate) fn check_size(productions: usize, symbols: usize) -> Result<(), LimitExceeded> {
    PRODUCTIONS.check(productions)?;
    SYMBOLS.check(symbols)
}

/// A hint that offers the candidate nearest to `name`, if any is near enough to be meant.
pub(super) fn suggest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    let candidates: Vec<&str> = candidates.collect();
    let abbreviates =
        |short: &str, long: &str| short.len() >= 3 && short != long && long.starts_with(short);
    let nearest = nearest_name(name, candidates.iter().copied()).or_else(|| {
        let related =
            candidates.into_iter().filter(|it| abbreviates(it, name) || abbreviates(name, it));
        related.min_by_key(|candidate| candidate.len().abs_diff(name.len()))
    })?;
    Some(format!("did you mean `{nearest}`?"))
}

fn in_source_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|each| each.marks.first().map_or(u32::MAX, |mark| mark.span.start));
    diagnostics
}
