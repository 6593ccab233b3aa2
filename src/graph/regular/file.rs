//! Automaton files: a transition on each line, and lines that name the start and accepting states.

use hashbrown::HashMap;

use super::nfa::{Nfa, NfaState};
use crate::graph::edges::EdgeColumns;
use crate::graph::terminals::{Glossary, Terminals};
use crate::source::table::{Field, Fields, RowSyntax};
use crate::source::{Diagnostic, Problem, Span, TextPiece, escape_for_terminal, nearest_name};

/// More errors than this would scroll the first off the screen.
const MAX_ERRORS: usize = 20;

const FORM: &str = "a line is `FROM LABEL TO`, `start STATE...` or `accept STATE...`";

impl Nfa {
    /// Reads an automaton whose labels are the grammar's terminals.
    pub(crate) fn of_file(text: &str, mut glossary: Glossary) -> Result<Nfa, Problem> {
        let lines = Lines::read(text, &mut glossary)?;
        let label_at = lines.label_column(&mut glossary);
        let mut builder = NfaBuilder::default();
        for fields in &lines.transitions {
            let (label, ends) = (&fields[label_at], [&fields[0], &fields[3 - label_at]]);
            let (from, to) = (builder.state(&ends[0].text)?, builder.state(&ends[1].text)?);
            match reads(label, &mut glossary) {
                Some(terminals) => builder.nfa.add_move(from, terminals, to),
                None if builder.errors.len() < MAX_ERRORS => {
                    builder.errors.push(glossary.unknown(&label.text, label.span));
                }
                None => break,
            }
        }
        glossary.check()?;
        if lines.transitions.is_empty() {
            for start in &lines.starts {
                builder.state(&start.text)?;
            }
        }
        builder.finish(&lines)
    }
}

/// A file's lines, sorted by kind.
#[derive(Default)]
struct Lines<'t> {
    transitions: Vec<Fields<'t>>,
    starts: Vec<Field<'t>>,
    accepting: Vec<Field<'t>>,
    /// Whether an accepting state stands alone on a line, as in AT&T's format.
    has_lone_state: bool,
}

impl<'t> Lines<'t> {
    fn read(text: &'t str, glossary: &mut Glossary) -> Result<Self, Diagnostic> {
        let syntax = RowSyntax::of_edges(&mut { text }, |word| !glossary.label(word).is_empty());
        let syntax = syntax.expect("a text in memory can be read");
        let mut row = syntax.rows(TextPiece { text, start: 0, is_last: true });
        let mut lines = Lines::default();
        while row.advance() {
            if lines.read_declaration(text, row.span) {
                continue;
            }
            row.drop_comment(3);
            let fields = &mut row.fields;
            match fields.len() {
                0 => {}
                1 => {
                    lines.has_lone_state = true;
                    lines.accepting.extend(fields.drain(..));
                }
                3 if lines.transitions.is_empty() && is_header(fields) => {}
                3 => lines.transitions.push(fields.clone()),
                count => {
                    let message = format!("expected 3 fields for a transition, but found {count}");
                    return Err(Diagnostic::error(message).at(row.span).hint(FORM));
                }
            }
        }
        Ok(lines)
    }

    /// Takes a line such as `accept 1 3` or `Final: q1, q3`.
    fn read_declaration(&mut self, text: &'t str, line: Span) -> bool {
        let written = text[line.range()].trim_start_matches('%');
        let (keyword, rest) =
            written.split_at(written.bytes().take_while(u8::is_ascii_alphabetic).count());
        let states = match keyword.to_ascii_lowercase().as_str() {
            "start" | "initial" => &mut self.starts,
            "accept" | "accepting" | "final" => &mut self.accepting,
            _ => return false,
        };
        let is_gap = |next: char| next.is_whitespace() || ":=,;".contains(next);
        let list = rest.trim_start_matches(is_gap);
        if list.len() == rest.len() || list.is_empty() {
            return false;
        }
        let start = line.end as usize - list.len();
        let list = &list[..list.find(" #").or(list.find("\t#")).unwrap_or(list.len())];
        let separator = list.bytes().find(|next| b",;".contains(next)).unwrap_or(b' ');
        let (list, mut fields) = (Span::new(start, start + list.len()), Fields::new());
        RowSyntax { separator, ..RowSyntax::BLANKS }.split(text, list, &mut fields);
        states.extend(fields);
        true
    }

    /// The middle, unless the last column has more labels that make sense. In a tie, a state alone
    /// on a line shows AT&T's format, which has them last.
    fn label_column(&self, glossary: &mut Glossary) -> usize {
        let [middle, last] = [1, 2].map(|column| {
            self.transitions
                .iter()
                .filter(|fields| reads(&fields[column], glossary).is_some())
                .count()
        });
        if last > middle || (last == middle && self.has_lone_state) { 2 } else { 1 }
    }
}

/// Whether the line names columns, as in `from,label,to`. States may be called `s` or `p`.
fn is_header(fields: &Fields) -> bool {
    let names = || fields.iter().map(|field| &*field.text);
    names().all(|name| name.len() > 1) && EdgeColumns::of_header(names()).is_some()
}

/// What a label reads: one of some terminals, or nothing. `None` if it makes no sense.
fn reads(label: &Field, glossary: &mut Glossary) -> Option<Option<Terminals>> {
    match &*label.text {
        "." if !label.is_quoted => Some(Some(glossary.all())),
        "ε" | "epsilon" | "<eps>" | "%empty" if !label.is_quoted => Some(None),
        text => Some(glossary.label(text)).filter(|terminals| !terminals.is_empty()).map(Some),
    }
}

#[derive(Default)]
struct NfaBuilder<'t> {
    nfa: Nfa,
    states: HashMap<&'t str, NfaState>,
    errors: Vec<Diagnostic>,
}

impl<'t> NfaBuilder<'t> {
    fn state(&mut self, name: &'t str) -> Result<NfaState, Problem> {
        if let Some(&known) = self.states.get(name) {
            return Ok(known);
        }
        let state = self.nfa.add_state()?;
        self.nfa.names.push(name.into());
        self.states.insert(name, state);
        Ok(state)
    }

    fn finish(mut self, lines: &Lines) -> Result<Nfa, Problem> {
        if self.errors.is_empty() {
            self.nfa.starts = self.declared(&lines.starts);
            self.nfa.accepting = self.declared(&lines.accepting).into_iter().collect();
        }
        if lines.accepting.is_empty() {
            let error =
                Diagnostic::error("the automaton has no accepting state").at(Span::default());
            self.errors.push(error.hint("add a line `accept STATE...`"));
        }
        if lines.starts.is_empty() {
            self.nfa.starts.push(0);
        }
        self.errors.sort_by_key(|error| error.marks[0].span);
        if self.errors.is_empty() { Ok(self.nfa) } else { Err(Problem::Invalid(self.errors)) }
    }

    /// A declared state that no transition mentions is most likely a slip.
    fn declared(&mut self, names: &[Field]) -> Vec<NfaState> {
        let mut states = Vec::new();
        for name in names {
            match self.states.get(&*name.text) {
                Some(&state) => states.push(state),
                None if self.errors.len() < MAX_ERRORS => self.errors.push(self.unknown(name)),
                None => break,
            }
        }
        states
    }

    fn unknown(&self, name: &Field) -> Diagnostic {
        let message = format!("no transition has a state `{}`", escape_for_terminal(&name.text));
        let hint = match nearest_name(&name.text, self.nfa.names.iter().map(String::as_str)) {
            Some(nearest) => format!("did you mean `{}`?", escape_for_terminal(nearest)),
            None => format!("{FORM}; quote a state that is itself named like a keyword"),
        };
        Diagnostic::error(message).at(name.span).hint(hint)
    }
}
