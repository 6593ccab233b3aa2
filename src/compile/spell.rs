//! Mode `chars`: terminals longer than a character become nonterminals over single characters.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::grammar::{
    Grammar, Nonterminal, NonterminalId, Origin, Pattern, Precedence, Production, Role, Symbol,
    Terminal, TerminalId, check_size,
};
use crate::lex::char_dfa::CharDfa;
use crate::lex::pattern;
use crate::lex::stand_in::StandIn;
use crate::source::{Diagnostic, Problem, Span};

/// The same language, with every terminal one character long.
///
/// A longer terminal becomes a [`Role::Leaf`] nonterminal of the same display name, which derives
/// each of its texts in one way: `'if'` by `'i' 'f'`, and a regex by a left-recursive grammar of
/// its DFA. Only its first character takes its precedence, so the declarations leave the same
/// trees. Nonterminals and productions keep their ids, and productions their precedence; terminals
/// are renumbered.
pub fn spell_out(grammar: &Grammar) -> Result<Grammar, Problem> {
    let mut speller = Speller::new(grammar);
    let mut errors = Vec::new();
    let mut long = Vec::new();
    let mut symbols: IndexVec<TerminalId, Symbol> = IndexVec::new();
    for terminal in &grammar.terminals {
        let hir = pattern::parse(&terminal.pattern, terminal.span)?;
        let stand_in = StandIn::new(&terminal.pattern, terminal.span)?;
        if !hir.properties().look_set().is_empty() {
            errors.push(anchor_in_chars(terminal));
        } else if stand_in.as_ref().is_some_and(|it| !it.is_exact) {
            errors.push(beyond_chars(terminal));
        }
        symbols.push(if stand_in.is_none() && is_one_character(&hir) {
            speller.keep(terminal)
        } else {
            let leaf = speller.nonterminal(terminal.to_string(), Role::Leaf, terminal.span);
            long.push((terminal, hir, stand_in, leaf));
            Symbol::Nonterminal(leaf)
        });
    }
    if !errors.is_empty() {
        return Err(Problem::Invalid(errors));
    }
    speller.grammar.lexing.end = None;
    for production in &mut speller.grammar.productions {
        let precedence = grammar.precedence_of(production);
        for symbol in &mut production.rhs {
            if let Symbol::Terminal(terminal) = *symbol {
                *symbol = symbols[terminal];
            }
        }
        let last_kept = production.rhs.iter().rev().find_map(|symbol| match *symbol {
            Symbol::Terminal(id) => Some(speller.grammar.terminals[id].precedence),
            Symbol::Nonterminal(_) => None,
        });
        if last_kept.flatten() != precedence {
            production.prec = precedence.or(Some(Precedence::NONE));
        }
    }
    for (terminal, hir, stand_in, leaf) in long {
        match (&terminal.pattern, stand_in) {
            (Pattern::Literal(text), _) => speller.spell_text(terminal, leaf, text),
            (_, Some(exact)) => speller.spell_dfa(terminal, leaf, &exact.dfa),
            _ => speller.spell_dfa(terminal, leaf, &CharDfa::new(&hir)?),
        }
        check_size(speller.grammar.productions.len(), 0)?;
    }
    Ok(speller.grammar)
}

struct Speller {
    grammar: Grammar,
    names: HashSet<String>,
    /// The terminals made so far, so that all uses of one character or class share a terminal.
    characters: HashMap<(Pattern, Option<Precedence>), TerminalId>,
}

impl Speller {
    fn new(grammar: &Grammar) -> Self {
        Self {
            grammar: Grammar { terminals: IndexVec::new(), ..grammar.clone() },
            names: grammar.nonterminals.iter().map(|it| it.name.clone()).collect(),
            characters: HashMap::new(),
        }
    }

    fn keep(&mut self, terminal: &Terminal) -> Symbol {
        let id = self.grammar.terminals.push(terminal.clone());
        if !terminal.named || matches!(terminal.pattern, Pattern::Regex(_)) {
            self.characters.entry((terminal.pattern.clone(), terminal.precedence)).or_insert(id);
        }
        Symbol::Terminal(id)
    }

    fn spell_text(&mut self, terminal: &Terminal, leaf: NonterminalId, text: &str) {
        let mut precedence = terminal.precedence;
        let rhs =
            text.chars().map(|it| self.character(it, precedence.take(), terminal.span)).collect();
        self.grammar.productions.push(Production::new(leaf, rhs, terminal.span));
    }

    /// Each state that has steps both in and out gets a helper nonterminal, which derives the texts
    /// that lead to it. A step from P to Q over a class `c` becomes `Q -> P c`, and if Q accepts,
    /// `LEAF -> P c` as well.
    fn spell_dfa(&mut self, terminal: &Terminal, leaf: NonterminalId, dfa: &CharDfa) {
        let mut helpers = vec![None; dfa.states.len()];
        for &(_, state) in dfa.states.iter().flat_map(|state| &state.steps) {
            if helpers[state].is_none() && !dfa.states[state].steps.is_empty() {
                let name = format!("{}_{state}", terminal.name);
                helpers[state] = Some(self.nonterminal(name, Role::Spliced, terminal.span));
            }
        }
        for (source, state) in dfa.states.iter().enumerate() {
            let from_start = (source == 0).then_some(None);
            let prefixes = [from_start, helpers[source].map(|it| Some(Symbol::Nonterminal(it)))];
            for (class, target) in &state.steps {
                let owners = [helpers[*target], dfa.states[*target].accepts.then_some(leaf)];
                for lhs in owners.into_iter().flatten() {
                    for prefix in prefixes.into_iter().flatten() {
                        let precedence = terminal.precedence.filter(|_| prefix.is_none());
                        let last = self.class(class, precedence, terminal.span);
                        let rhs = prefix.into_iter().chain([last]).collect();
                        self.grammar.productions.push(Production::new(lhs, rhs, terminal.span));
                    }
                }
            }
        }
    }

    fn nonterminal(&mut self, mut name: String, role: Role, span: Span) -> NonterminalId {
        while !self.names.insert(name.clone()) {
            name.push('_');
        }
        self.grammar.nonterminals.push(Nonterminal { name, role, origin: Origin::Token, span })
    }

    fn class(
        &mut self,
        class: &ClassUnicode,
        precedence: Option<Precedence>,
        span: Span,
    ) -> Symbol {
        if let [range] = class.ranges()
            && range.len() == 1
        {
            return self.character(range.start(), precedence, span);
        }
        let regex = class_regex(class);
        self.terminal(Terminal::new(abridge(&regex), true, Pattern::Regex(regex), span), precedence)
    }

    fn character(&mut self, character: char, precedence: Option<Precedence>, span: Span) -> Symbol {
        let pattern = Pattern::Literal(character.into());
        self.terminal(Terminal::new(character.into(), false, pattern, span), precedence)
    }

    fn terminal(&mut self, mut terminal: Terminal, precedence: Option<Precedence>) -> Symbol {
        terminal.precedence = precedence;
        if let Some(&id) = self.characters.get(&(terminal.pattern.clone(), terminal.precedence)) {
            return Symbol::Terminal(id);
        }
        while terminal.named && !self.names.insert(terminal.name.clone()) {
            terminal.name.push('_');
        }
        self.keep(&terminal)
    }
}

/// A pattern that matches nothing counts too: it needs no spelling.
fn is_one_character(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).chars().count() == 1,
        HirKind::Class(_) => true,
        HirKind::Capture(_) | HirKind::Alternation(_) => {
            hir.kind().subs().iter().all(is_one_character)
        }
        _ => false,
    }
}

/// The class as a regex. One that reaches the last character is shown negated, as in `[^"]`.
fn class_regex(class: &ClassUnicode) -> String {
    // Not `negate`, which sees a gap between ranges that meet at the surrogates.
    let mut others = ClassUnicode::new([ClassUnicodeRange::new(char::MIN, char::MAX)]);
    others.difference(class);
    let negated = class.iter().any(|it| it.end() == char::MAX) && !others.ranges().is_empty();
    let show = |it: char| match it {
        '!'..='~' => regex_syntax::escape(&it.to_string()),
        _ if it.is_alphanumeric() => it.to_string(),
        _ => format!("\\x{{{:x}}}", it as u32),
    };
    let ranges = if negated { &others } else { class }.iter().map(|range| match range.len() {
        1 => show(range.start()),
        _ => format!("{}-{}", show(range.start()), show(range.end())),
    });
    format!("[{}{}]", if negated { "^" } else { "" }, ranges.collect::<String>())
}

/// A class such as `\w` has hundreds of ranges: too many for a name.
fn abridge(regex: &str) -> String {
    const MAX_CHARACTERS: usize = 40;
    match regex.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…]", &regex[..end]),
        None => regex.to_string(),
    }
}

fn anchor_in_chars(terminal: &Terminal) -> Diagnostic {
    Diagnostic::error(format!(
        "{terminal} has an anchor or word boundary, which lexer mode `chars` cannot test"
    ))
    .at(terminal.span)
    .hint("remove it, or use `%lexer all`")
}

fn beyond_chars(terminal: &Terminal) -> Diagnostic {
    let (fault, hint) = match terminal.pattern {
        Pattern::Nested(_) => ("is recursive", "make it an ordinary rule, or use `%lexer all`"),
        _ => ("looks outside its own text or has a back-reference", "use `%lexer all`"),
    };
    let message = format!("{terminal} {fault}, which lexer mode `chars` cannot match in a token");
    Diagnostic::error(message).at(terminal.span).hint(hint)
}
