//! Carries out [`Declarations`]: their names become terminals, and each misuse is reported.

use hashbrown::{HashMap, HashSet};

use super::builder::{Builder, suggest};
use super::declarations::{Declaration, Declarations, Mention, Verb};
use super::modes::Modes;
use crate::grammar::{Fate, LexerMode, Lines, Pattern, Symbol, Terminal, TerminalId, quote_regex};
use crate::source::{Diagnostic, Span};

/// Carries out the declarations, and reports those that make no sense.
pub(super) fn apply(builder: &mut Builder) {
    let Declarations { list, ignored, .. } = &mut builder.declarations;
    let (list, ignored) = (std::mem::take(list), std::mem::take(ignored));
    if list.is_empty() {
        return;
    }
    let mut declarer = Declarer::new(builder, ignored);
    list.iter().for_each(|line| declarer.prepare(line));
    let mut modes = Modes::default();
    // `%indent` and `%brackets` add to what `%newline` makes, wherever that stands.
    let (first, rest): (Vec<_>, Vec<_>) =
        list.iter().partition(|line| matches!(line.verb, Verb::Newline(_)));
    for line in first.into_iter().chain(rest) {
        if let Err(error) = declarer.carry_out(line, &mut modes) {
            declarer.builder.report(error);
        }
    }
    modes.finish(builder);
    check_lexer(&list, builder);
    doubt_unreachable_tokens(builder);
}

struct Declarer<'b> {
    builder: &'b mut Builder,
    ignored: HashMap<String, (Pattern, Span)>,
    /// The named terminals by their texts: in a token file, `'('` also stands for `LPAREN = '('`.
    by_text: HashMap<String, TerminalId>,
    next_rank: u32,
}

impl<'b> Declarer<'b> {
    fn new(builder: &'b mut Builder, ignored: HashMap<String, (Pattern, Span)>) -> Self {
        let mut by_text = HashMap::new();
        for (id, terminal) in builder.terminals.iter_enumerated().rev() {
            by_text.extend(terminal.pattern.texts().iter().map(|text| (text.clone(), id)));
        }
        Self { builder, ignored, by_text, next_rank: 0 }
    }

    /// Makes the terminals that this line brings about, since an earlier line may name them.
    fn prepare(&mut self, line: &Declaration) {
        for mention in line.supplied().iter().filter(|it| it.is_loose) {
            // In textbook notation, the name that `%rename` gives is a word of the language.
            if matches!(line.verb, Verb::Rename(_)) && line.elsewhere.is_none() {
                continue;
            }
            let name = &mention.name;
            if let Some(id) = self.named(mention) {
                let terminal = &mut self.builder.terminals[id];
                if matches!(&terminal.pattern, Pattern::Literal(text) if *text == terminal.name)
                    || line.elsewhere.is_some() && matches!(line.verb, Verb::End | Verb::Indent)
                {
                    (terminal.named, terminal.pattern) = (true, Pattern::Supplied);
                }
            } else if self.builder.lookup(name).is_none() {
                self.builder.token(name, Pattern::Supplied, span_of(line, mention));
            }
        }
        if !matches!(line.verb, Verb::Mode(_) | Verb::On { .. } | Verb::Order) {
            return;
        }
        for mention in line.subjects.iter().filter(|it| it.pattern.is_none()) {
            let Some((pattern, span)) = self.ignored.remove(&mention.name) else { continue };
            let ignore = &mut self.builder.lexing.ignore;
            if let Some(index) = ignore.iter().position(|it| it.0 == pattern) {
                ignore.remove(index);
            }
            let id = self.builder.token(&mention.name, pattern.clone(), span);
            let terminal = &mut self.builder.terminals[id];
            (terminal.pattern, terminal.rule.fate) = (pattern, Fate::Skipped);
        }
    }

    fn carry_out<'d>(
        &mut self,
        line: &'d Declaration,
        modes: &mut Modes<'d>,
    ) -> Result<(), Diagnostic> {
        if matches!(line.verb, Verb::NoSkip) {
            return line.subjects.iter().try_for_each(|rule| self.no_skip(line, rule));
        }
        if let Verb::Mode(mode) | Verb::On { within: Some(mode), .. } = &line.verb {
            modes.declare(line, mode);
        }
        let named = line.supplied().first().map(|it| self.terminal(line, it)).transpose()?;
        if let (Verb::Newline(mention), Some(newline)) = (&line.verb, named) {
            let earlier = self.builder.lexing.lines.as_ref().filter(|it| it.newline == newline);
            if earlier.is_some_and(|it| it.after.is_empty() != line.subjects.is_empty()) {
                let message = "one %newline has `after`, and another has not".into();
                let hint = "without `after` it follows every token: keep one of the two";
                return Err(line.error(mention.span, message, hint));
            }
            let (after, brackets) = Default::default();
            let lines = Lines { newline, after, indent: None, brackets };
            if self.builder.lexing.lines.get_or_insert(lines).newline != newline {
                let message = "the token for a line end is declared twice".into();
                return Err(line.error(
                    mention.span,
                    message,
                    "name the same one in each %newline",
                ));
            }
        }
        let ids = line.subjects.iter().map(|mention| self.terminal(line, mention));
        let ids: Vec<TerminalId> = ids.collect::<Result<_, _>>()?;
        let mut subjects = line.subjects.iter().zip(ids.iter().copied());
        match &line.verb {
            Verb::Unknown => super::unknown::declare(self.builder, line, ids[0]),
            Verb::End => self.end(line, ids[0]),
            Verb::Indent => self.indent(line, [ids[0], ids[1]]),
            Verb::Brackets => self.brackets(line, &ids),
            Verb::Newline(_) => {
                self.lines(line, "newline")?.after.extend(ids);
                Ok(())
            }
            _ => subjects.try_for_each(|(mention, id)| {
                self.describe(line, mention, id, named)?;
                modes.note(line, mention, id);
                Ok(())
            }),
        }
    }

    /// Says what `line` says of one token that the lexer matches.
    fn describe(
        &mut self,
        line: &Declaration,
        mention: &Mention,
        id: TerminalId,
        new_name: Option<TerminalId>,
    ) -> Result<(), Diagnostic> {
        let terminal = &mut self.builder.terminals[id];
        let shown = show(terminal);
        let fault =
            |fault: &str, hint| Err(line.error(mention.span, format!("{shown} {fault}"), hint));
        let rule = &mut terminal.rule;
        match line.verb {
            _ if matches!(terminal.pattern, Pattern::Supplied | Pattern::Error) => {
                return fault("has no text of its own", "name a token that the lexer matches");
            }
            Verb::Reserve if !terminal.pattern.texts().is_empty() => {
                let hint =
                    "name the token for identifiers: the literals that it matches become keywords";
                return fault("is a literal, so it reserves nothing", hint);
            }
            Verb::Reserve => rule.reserves = true,
            Verb::Order if rule.rank.is_some() => {
                return fault("is in the order twice", "all %order lines make one list");
            }
            Verb::Order => {
                rule.rank = Some(self.next_rank);
                self.next_rank += 1;
            }
            Verb::Rename(_) if new_name == Some(id) => {
                return fault("is renamed as itself", "leave it out");
            }
            Verb::Join | Verb::Rename(_) => {
                if let Some(earlier) = describe_fate(rule.fate) {
                    let hint = "a token takes only one of %ignore, %join and %rename";
                    return fault(&format!("is already {earlier}"), hint);
                }
                rule.fate = new_name.map_or(Fate::Joined, Fate::Renamed);
            }
            _ => {}
        }
        Ok(())
    }

    fn no_skip(
        &mut self,
        line: &Declaration,
        Mention { name, span, .. }: &Mention,
    ) -> Result<(), Diagnostic> {
        let Some(Symbol::Nonterminal(rule)) = self.builder.lookup(name) else {
            let hint = self.builder.suggestion(name);
            let hint = hint.as_deref().unwrap_or("name a rule; nothing is ever skipped in a token");
            return Err(line.error(*span, format!("`{name}` has no rule"), hint));
        };
        if let Err(index) = self.builder.lexing.no_skip.binary_search(&rule) {
            self.builder.lexing.no_skip.insert(index, rule);
        }
        Ok(())
    }

    fn end(&mut self, line: &Declaration, end: TerminalId) -> Result<(), Diagnostic> {
        if self.builder.lexing.at_end.replace(end).is_some() {
            let message = "the token for the end of the input is declared twice".into();
            return Err(line.error(line.span, message, "keep one %end"));
        }
        self.refuse_text(line, &[end])
    }

    fn indent(&mut self, line: &Declaration, pair: [TerminalId; 2]) -> Result<(), Diagnostic> {
        if self.lines(line, "indent")?.indent.replace(pair).is_some() {
            let message = "the tokens for indentation are declared twice".into();
            return Err(line.error(line.span, message, "keep one %indent"));
        }
        self.refuse_text(line, &pair)?;
        refuse_twins(line, &pair)
    }

    fn brackets(&mut self, line: &Declaration, ids: &[TerminalId]) -> Result<(), Diagnostic> {
        let (pairs, odd) = ids.as_chunks();
        if !odd.is_empty() {
            let (last, message) = (&line.subjects[ids.len() - 1], "this bracket has no partner");
            let hint = "list each opening bracket, then its closing one: %brackets '(' ')' '[' ']'";
            return Err(line.error(last.span, message.into(), hint));
        }
        self.lines(line, "brackets")?.brackets.extend(pairs);
        refuse_twins(line, ids)
    }

    fn lines(&mut self, line: &Declaration, directive: &str) -> Result<&mut Lines, Diagnostic> {
        self.builder.lexing.lines.as_mut().ok_or_else(|| {
            let hint = "name the token for a line end: %newline NEWLINE";
            line.error(line.span, format!("%{directive} needs %newline"), hint)
        })
    }

    fn refuse_text(&self, line: &Declaration, ids: &[TerminalId]) -> Result<(), Diagnostic> {
        let has_text = |&id: &TerminalId| self.builder.terminals[id].pattern != Pattern::Supplied;
        let Some(index) = ids.iter().position(has_text) else { return Ok(()) };
        let Mention { name, span, .. } = &line.subjects[index];
        let hint = "this directive defines an empty token: remove the other definition";
        Err(line.error(*span, format!("`{name}` has a text of its own"), hint))
    }

    /// The terminal that a name stands for.
    fn named(&self, mention: &Mention) -> Option<TerminalId> {
        match self.builder.lookup(&mention.name) {
            Some(Symbol::Terminal(id)) => Some(id),
            Some(Symbol::Nonterminal(_)) => None,
            // A token file gives a literal a name and another text, but it stays known as a literal.
            None => self
                .builder
                .known_literal(&mention.name)
                .filter(|&id| mention.is_loose || self.builder.terminals[id].named),
        }
    }

    fn terminal(
        &mut self,
        line: &Declaration,
        mention: &Mention,
    ) -> Result<TerminalId, Diagnostic> {
        let Mention { name, pattern, span, .. } = mention;
        let first_mention = span_of(line, mention);
        let builder = &mut *self.builder;
        if let Some(pattern) = pattern {
            let known = match pattern {
                Pattern::Regex(regex) => {
                    return Ok(builder.token(&quote_regex(regex), pattern.clone(), first_mention));
                }
                Pattern::Caseless(_) => builder.known_caseless(name),
                _ => builder.known_literal(name),
            };
            let alias = self.by_text.get(name).copied().filter(|_| line.elsewhere.is_some());
            return Ok(known.or(alias).unwrap_or_else(|| match pattern {
                Pattern::Caseless(_) => builder.caseless(name, first_mention),
                _ => builder.literal(name, first_mention),
            }));
        }
        if let Some(id) = self.named(mention) {
            return Ok(id);
        }
        let (fault, hint) = if self.builder.lookup(name).is_some()
            || self.builder.declarations.fragments.contains(name)
        {
            ("is a rule, not a token", format!("to make it one token, declare it: %token {name}"))
        } else if self.ignored.contains_key(name) {
            ("is ignored", "of an ignored token, only %mode, %on and %order can speak".into())
        } else {
            let tokens = self.builder.terminals.iter().filter(|it| it.named).map(|it| &*it.name);
            let nearest = self.builder.shows_warnings().then(|| suggest(name, tokens)).flatten();
            let hint = || format!("define it, as in {name} = /…/, or quote it to match its text");
            ("is not a token", nearest.unwrap_or_else(hint))
        };
        Err(line.error(*span, format!("`{name}` {fault}"), &hint))
    }
}

/// The place of a mention in the grammar's own text, if it has one.
fn span_of(line: &Declaration, mention: &Mention) -> Span {
    if line.elsewhere.is_some() { Span::default() } else { mention.span }
}

fn refuse_twins(line: &Declaration, ids: &[TerminalId]) -> Result<(), Diagnostic> {
    let Some(pair) = ids.chunks(2).position(|pair| pair[0] == pair[1]) else { return Ok(()) };
    let message = "one token cannot both open and close".into();
    Err(line.error(line.subjects[2 * pair + 1].span, message, "name two different tokens"))
}

/// Reports the directives that the chosen lexer cannot heed.
fn check_lexer(list: &[Declaration], builder: &mut Builder) {
    let mode = builder.lexing.mode;
    let lexer = mode.keyword();
    let no_skip = list.iter().find(|line| matches!(line.verb, Verb::NoSkip));
    if let Some(line) = no_skip.filter(|_| mode != LexerMode::Context) {
        let message = format!("%no-skip with a rule has no effect under the lexer `{lexer}`");
        let warning = line.place(Diagnostic::warning(message), line.span);
        builder.report(warning.hint("it needs %lexer context"));
    }
    if matches!(mode, LexerMode::Longest | LexerMode::Context) {
        return;
    }
    let needs_sequence = |line: &Declaration| {
        let directive = match line.verb {
            Verb::Mode(_) => "mode",
            Verb::On { .. } => "on",
            Verb::Join => "join",
            Verb::Newline(_) => "newline",
            Verb::End => "end",
            Verb::Order if mode == LexerMode::Chars => "order",
            Verb::Rename(_) if mode == LexerMode::Chars => "rename",
            _ => return None,
        };
        let message = format!("%{directive} does not work with the lexer `{lexer}`");
        Some(line.error(line.span, message, "it needs the lexer `longest` or `context`"))
    };
    if let Some(error) = list.iter().find_map(needs_sequence) {
        builder.report(error);
    }
}

/// Warns of each token that a rule waits for, though its matches never reach the parser.
fn doubt_unreachable_tokens(builder: &mut Builder) {
    let terminals = &builder.terminals;
    let new_names = terminals.iter().filter_map(|terminal| match terminal.rule.fate {
        Fate::Renamed(name) => Some(name),
        _ => None,
    });
    let newline = builder.lexing.lines.as_ref().map(|lines| lines.newline);
    let mut settled: HashSet<_> = new_names.chain(newline).chain(builder.lexing.unknown).collect();
    let mut warnings = Vec::new();
    for production in builder.productions() {
        for &symbol in &production.rhs {
            let Symbol::Terminal(id) = symbol else { continue };
            let Some(fate) = describe_fate(terminals[id].rule.fate) else { continue };
            if settled.insert(id) {
                let message = format!("this never matches: {} is {fate}", show(&terminals[id]));
                let hint = "the parser never gets that token; take it out of the rule";
                warnings.push(Diagnostic::warning(message).at(production.span).hint(hint));
            }
        }
    }
    warnings.into_iter().for_each(|warning| builder.report(warning));
}

fn describe_fate(fate: Fate) -> Option<&'static str> {
    match fate {
        Fate::Token => None,
        Fate::Renamed(_) => Some("renamed"),
        Fate::Joined => Some("joined to the next token"),
        Fate::Skipped => Some("ignored"),
    }
}

fn show(terminal: &Terminal) -> String {
    if terminal.named { format!("`{terminal}`") } else { terminal.to_string() }
}
