//! The lexemes of textbook notation, where whatever has no rule stands for its own text.

use hashbrown::{HashMap, HashSet};

use super::lexeme::{
    Kind, Lexeme, Operand, is_bar, is_empty_word, is_name_character, is_prime, scan_bracketed_name,
    scan_keyword, scan_name, with_straight_primes,
};
use super::outline::{FileOutline, Rule};
use crate::grammar::read::builder::Builder;
use crate::grammar::read::cursor::{Cursor, closing_quotes};
use crate::source::{Diagnostic, Severity, Span, is_blank, is_line_end};

/// What some books write for the empty string.
const EMPTY_ELSEWHERE: [&str; 7] = ["λ", "Λ", "lambda", "eps", "∈", "Є", "є"];

/// Scans with the knowledge of which names have rules. It gives those as [`Operand::Name`], and all
/// other symbols as [`Operand::Literal`].
pub(super) struct Textbook<'a> {
    text: &'a str,
    /// The names that have rules, and whether the rule writes them in angle brackets.
    defined: HashMap<&'a str, bool>,
    longest_name: usize,
    letter_by_letter: bool,
    /// Whether all names are single capitals, but some with a number: `S`, `A1`, `B₂`.
    has_numbered_capitals: bool,
    /// The terminals that have had their warning.
    doubted: HashSet<String>,
}

impl<'a> Textbook<'a> {
    pub(super) fn new(text: &'a str, outline: &'a FileOutline<'a>, builder: &mut Builder) -> Self {
        let defined: HashMap<_, _> =
            outline.rules.iter().map(|rule| (&*rule.name, rule.bracketed)).collect();
        let longest_name = defined.keys().map(|name| name.len()).max().unwrap_or(0);
        let is_numbered_capital = |name: &&str| {
            let rest = name.strip_prefix(char::is_uppercase);
            rest.is_some_and(|rest| {
                rest.chars().all(|next| next.is_numeric() || "_'".contains(next))
            })
        };
        let has_numbered_capitals = defined.keys().all(is_numbered_capital)
            && defined.keys().any(|name| name.contains(char::is_numeric));
        let (letter_by_letter, doubted) = Default::default();
        let mut textbook =
            Self { text, defined, longest_name, letter_by_letter, has_numbered_capitals, doubted };
        if let Some(word) = textbook.find_joined_letters(outline) {
            textbook.letter_by_letter = true;
            let letters = textbook.lexemes(Cursor::within(text, word), true);
            let letters: Vec<&str> = letters.iter().map(|each| &text[each.span.range()]).collect();
            builder.report(
                Diagnostic::new(Severity::Note, "this grammar is read letter by letter")
                    .mark(word, format!("read as `{}`", letters.join(" ")))
                    .hint("to keep words whole, put spaces between all symbols"),
            );
        }
        textbook
    }

    /// The lexemes of a rule's body, with warnings where the author may have meant otherwise.
    pub(super) fn scan_rule(&mut self, rule: &Rule<'_>, builder: &mut Builder) -> Vec<Lexeme<'a>> {
        let lexemes = self.lexemes(Cursor::within(self.text, rule.body), self.letter_by_letter);
        for index in 0..lexemes.len() {
            let doubts = [
                self.doubt_symbol(&lexemes, index, builder),
                self.doubt_run(&lexemes[index..], rule),
            ];
            doubts.into_iter().flatten().for_each(|doubt| builder.report(doubt));
        }
        lexemes
    }

    /// The lexemes of a directive, whose words are always whole.
    pub(super) fn scan_directive(&self, body: Span) -> Vec<Lexeme<'a>> {
        self.lexemes(Cursor::within(self.text, body), false)
    }

    fn lexemes(&self, mut cursor: Cursor<'a>, letter_by_letter: bool) -> Vec<Lexeme<'a>> {
        let mut lexemes: Vec<Lexeme<'a>> = Vec::new();
        loop {
            cursor.skip_trivia('#');
            let start = cursor.position();
            let Some(next) = cursor.peek() else { return lexemes };
            let is_argument =
                lexemes.last().is_some_and(|last| matches!(last.kind, Kind::Prec | Kind::Dprec));
            let kind = if is_name_character(next) {
                self.scan_word(&mut cursor, letter_by_letter && !is_argument)
            } else {
                self.scan_marked(&mut cursor).unwrap_or_else(|| self.scan_punctuation(&mut cursor))
            };
            lexemes.push(Lexeme { kind, span: cursor.span_from(start) });
        }
    }

    fn scan_word(&self, cursor: &mut Cursor<'a>, letter_by_letter: bool) -> Kind<'a> {
        let start = cursor.position();
        // `eps` is not split into letters, so that it can be warned of as a mistaken `ε`.
        let is_eps = || {
            !cursor.previous().is_some_and(is_name_character) && { *cursor }
                .eat_while(is_name_character)
                == "eps"
        };
        if letter_by_letter && !is_eps() {
            if !cursor.eat("epsilon") && cursor.bump().is_some_and(char::is_uppercase) {
                cursor.eat_while(is_prime);
            }
        } else {
            self.skip_whole_word(cursor);
        }
        let word = with_straight_primes(cursor.text_from(start));
        if self.defined.contains_key(&*word) {
            Kind::Operand(Operand::Name(word))
        } else if is_empty_word(&word) {
            Kind::Empty
        } else {
            Kind::Operand(Operand::Literal(word))
        }
    }

    /// A hyphen joins words only into a name that has a rule, so that `E-E` is three symbols.
    fn skip_whole_word(&self, cursor: &mut Cursor<'a>) {
        let start = cursor.position();
        let mut ahead = *cursor;
        let mut longest_defined = None;
        while !ahead.eat_while(is_name_character).is_empty() {
            ahead.eat_while(is_prime);
            let word = with_straight_primes(ahead.text_from(start));
            if self.defined.contains_key(&*word) {
                longest_defined = Some(ahead);
            }
            if word.len() >= self.longest_name || !ahead.eat("-") {
                break;
            }
        }
        match longest_defined {
            Some(after) => *cursor = after,
            None => drop(cursor.eat_while(|next| is_name_character(next) || is_prime(next))),
        }
    }

    /// Punctuation that is notation, and not a terminal: a bar, a keyword, `""` or `<name>`.
    fn scan_marked(&self, cursor: &mut Cursor<'a>) -> Option<Kind<'a>> {
        let mut ahead = *cursor;
        let next = ahead.bump()?;
        let kind = if is_bar(next) {
            Kind::Bar
        } else if let Some(closing) = closing_quotes(next) {
            ahead.bump().filter(|second| closing.contains(second)).map(|_| Kind::Empty)?
        } else if next == '%' {
            return scan_keyword(cursor);
        } else {
            ahead = *cursor;
            let name = scan_bracketed_name(&mut ahead)?;
            if self.defined.contains_key(&*name) {
                Kind::Operand(Operand::Name(name))
            } else if is_empty_word(&name) || name == "empty" {
                Kind::Empty
            } else if is_phrase(&name) {
                Kind::Operand(Operand::Literal(name))
            } else {
                return None;
            }
        };
        *cursor = ahead;
        Some(kind)
    }

    fn scan_punctuation(&self, cursor: &mut Cursor<'a>) -> Kind<'a> {
        let is_bracket = |character| "()[]{}".contains(character);
        let ends_run = |next| is_bracket(next) || is_blank(next) || is_name_character(next);
        let start = cursor.position();
        if !cursor.bump().is_some_and(is_bracket) {
            while cursor.peek().is_some_and(|next| !ends_run(next) && next != '#')
                && self.scan_marked(&mut { *cursor }).is_none()
            {
                cursor.bump();
            }
        }
        Kind::Operand(Operand::Literal(cursor.text_from(start).into()))
    }

    /// The first word like `aSb`, which shows that symbols are written without spaces. That needs
    /// all nonterminals to be single capitals. One capital of the word may lack a rule, unless the
    /// author puts spaces between symbols elsewhere: then `EOF` is one word, though `E` and `F` have rules.
    fn find_joined_letters(&self, outline: &FileOutline<'_>) -> Option<Span> {
        let is_capital = |rule: &Rule<'_>| {
            let mut letters = rule.name.trim_end_matches('\'').chars();
            !rule.bracketed
                && letters.next().is_some_and(char::is_uppercase)
                && letters.next().is_none()
        };
        if !outline.rules.iter().all(is_capital) {
            return None;
        }
        let is_spaced = |rule: &Rule<'_>| {
            let lines = self.text[rule.body.range()].split(is_line_end);
            let mut alternatives =
                lines.filter_map(|line| line.split('#').next()).flat_map(|line| line.split(is_bar));
            alternatives.any(|alternative| alternative.trim().contains(is_blank))
        };
        let without_rule = usize::from(!outline.rules.iter().any(is_spaced));
        let is_joined = |word: Span| {
            let written = &self.text[word.range()];
            let letters = self.lexemes(Cursor::within(self.text, word), true);
            let names =
                letters.iter().filter(|each| matches!(each.kind, Kind::Operand(Operand::Name(_))));
            let (names, capitals) = (names.count(), written.matches(char::is_uppercase).count());
            letters.len() > 1
                && names > 0
                && capitals <= names + without_rule
                && !written.contains('_')
        };
        outline.rules.iter().find_map(|rule| {
            let mut cursor = Cursor::within(self.text, rule.body);
            loop {
                cursor.skip_trivia('#');
                let start = cursor.position();
                if let Some(keyword) = scan_keyword(&mut cursor) {
                    if keyword == Kind::Prec {
                        cursor.skip_blanks();
                        scan_name(&mut cursor);
                    }
                } else if cursor
                    .eat_while(|next| is_name_character(next) || is_prime(next))
                    .is_empty()
                {
                    cursor.bump()?;
                } else if is_joined(cursor.span_from(start)) {
                    return Some(cursor.span_from(start));
                }
            }
        })
    }

    /// A warning about a symbol that was probably meant as another.
    fn doubt_symbol(
        &mut self,
        lexemes: &[Lexeme<'a>],
        index: usize,
        builder: &Builder,
    ) -> Option<Diagnostic> {
        let Lexeme { kind: Kind::Operand(atom), span } = &lexemes[index] else { return None };
        let written = &self.text[span.range()];
        let before = index.checked_sub(1).map(|before| &lexemes[before].kind);
        if before == Some(&Kind::Prec) || self.doubted.contains(written) {
            return None;
        }
        let after = lexemes.get(index + 1).map(|after| &after.kind);
        let stands_alone =
            [before, after].iter().all(|kind| matches!(kind, None | Some(Kind::Bar)));
        let (message, hint) = match atom {
            Operand::Name(name) if written.starts_with('<') && !self.defined[&**name] => (
                format!("`{written}` is read as the name `{name}`"),
                format!("to match the brackets, put spaces inside them: < {name} >"),
            ),
            Operand::Literal(text) if stands_alone && EMPTY_ELSEWHERE.contains(&&**text) => (
                format!("`{text}` is read as a terminal"),
                "the empty string is `ε`, `epsilon`, `%empty`, or nothing at all".into(),
            ),
            Operand::Literal(text) if stands_alone && matches!(&**text, "..." | "…" | "⋯") => (
                format!("`{text}` is read as a terminal"),
                "write out the alternatives that it stands for".into(),
            ),
            Operand::Literal(text)
                if text == "\\" && starts_latex(&self.text[span.end as usize..]) =>
            {
                (
                    "LaTeX is read as terminals".into(),
                    r"write `|` for \mid, and `ε` for \epsilon".into(),
                )
            }
            Operand::Literal(text) if self.hides_numbered_names(text) => (
                format!("`{text}` is read as one terminal"),
                "a grammar with numbered names needs spaces between all symbols".into(),
            ),
            Operand::Literal(text) if self.looks_like_nonterminal(text, written) => (
                format!("`{written}` has no rule, so it is a terminal that matches `{text}`"),
                builder
                    .suggestion(text)
                    .unwrap_or_else(|| "if it is a nonterminal, give it a rule".into()),
            ),
            _ => return None,
        };
        self.doubted.insert(written.into());
        Some(Diagnostic::warning(message).at(*span).hint(hint))
    }

    /// Whether it is a word like `aS1b` or `AB`, in a grammar that only its numbered names, such as
    /// `S1`, keep from being read letter by letter.
    fn hides_numbered_names(&self, word: &str) -> bool {
        let starts_name = |(at, _): (usize, &str)| {
            let rest = &word[at..];
            let mut ends =
                (1..=rest.len().min(self.longest_name)).filter_map(|end| rest.get(..end));
            ends.any(|name| self.defined.contains_key(name))
        };
        self.has_numbered_capitals
            && word.contains(char::is_uppercase)
            && word.match_indices(char::is_uppercase).all(starts_name)
    }

    fn looks_like_nonterminal(&self, text: &str, written: &str) -> bool {
        let is_bracketed = text != written && written.starts_with(['<', '⟨']);
        let is_capital = text.starts_with(char::is_uppercase);
        is_bracketed || (is_capital && (self.letter_by_letter || text.ends_with('\'')))
    }

    /// Whether the first lexeme looks like the start of a comment, as in `E -> T  // a term`: it has
    /// a blank before it, and after it a word that has no rule.
    fn starts_comment(&self, run: &[Lexeme<'a>]) -> bool {
        let span = run[0].span;
        let mut after = Cursor::within(self.text, Span::new(span.end as usize, self.text.len()));
        after.skip_blanks();
        let before = &self.text[..span.start as usize];
        let word = after.eat_while(is_name_character);
        before.ends_with(is_blank)
            && word.len() > 1
            && !self.defined.contains_key(word)
            && !before.trim_end().ends_with(word)
    }

    /// A warning about lexemes that mean something else in another notation.
    fn doubt_run(&self, run: &[Lexeme<'a>], rule: &Rule<'_>) -> Option<Diagnostic> {
        let written = |index: usize| run.get(index).map(|each| &self.text[each.span.range()]);
        let ends_at = |index: usize| run.get(index).is_none_or(|each| each.kind == Kind::Bar);
        let is_word = |index: usize| {
            matches!(run.get(index).map(|each| &each.kind), Some(Kind::Operand(Operand::Literal(word)))
                if word.len() > 1 && word.starts_with(is_name_character))
        };
        let (length, message, hint) = match written(0)? {
            "|" if written(1) == Some("|") && run[0].span.end == run[1].span.start => (
                2,
                "`||` is read as two bars around an empty alternative",
                "to match it, write '||' and quote the other terminals too",
            ),
            "=>" if is_word(1) && ends_at(2) => (
                2,
                "this is read as two terminals, and not as a label",
                "labels need quoted notation: quote the terminals",
            ),
            "//" | "/*" if self.starts_comment(run) => {
                (1, "this is read as a terminal", "a comment starts with `#`")
            }
            ";" | "," | "." if rule.arrow != "=" && written(2) == Some(rule.arrow) => {
                (3, "this is read as more of the same rule", "start each rule on a line of its own")
            }
            _ => return None,
        };
        Some(Diagnostic::warning(message).at(run[0].span.to(run[length - 1].span)).hint(hint))
    }
}

/// Whether text between `<` and `>` looks like a name, and not like the middle of `E<E | E>E`.
fn is_phrase(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && !text.ends_with(' ')
        && text.chars().all(|next| is_name_character(next) || "- '".contains(next))
}

/// Whether the text after a backslash starts with a word that LaTeX sets grammars with.
fn starts_latex(text: &str) -> bool {
    let word = Cursor::new(text).eat_while(|next| next.is_ascii_alphabetic());
    ["mid", "epsilon", "varepsilon", "lambda"].contains(&word)
}
