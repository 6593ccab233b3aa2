//! Turtle, read by oxttl. Its terms are spelled as in N-Triples, but with language tags in lower
//! case.

#[cfg(feature = "turtle")]
pub(super) use reader::for_each;

#[cfg(not(feature = "turtle"))]
pub(super) fn for_each<T>(
    _: &mut dyn crate::source::Scan,
    _: impl FnMut([&str; 3]) -> std::ops::ControlFlow<T>,
) -> Result<Option<T>, crate::source::ScanError> {
    let error =
        crate::source::Diagnostic::error("this dlparse was built without a reader for Turtle");
    let hint = "build it with the cargo feature `turtle`, or convert the file to N-Triples";
    Err(crate::source::Remark::from(error.hint(hint)).into())
}

#[cfg(feature = "turtle")]
mod reader {
    use std::borrow::Cow;
    use std::fmt::{Display, Write};
    use std::ops::ControlFlow;

    use hashbrown::{HashMap, HashSet};
    use oxttl::{TurtleParser, TurtleSyntaxError};

    use crate::graph::edges::triples::canonical;
    use crate::source::{Diagnostic, Remark, Scan, ScanError, Span, TextReader, is_line_end};

    /// The base of a file that declares none. It is cut from the names again, so `<x>` stays `<x>`.
    /// oxttl's lenient mode needs no base, but lets an unclosed `<` or `"` swallow later statements.
    const NO_BASE: &str = "dlparse-no-base:";

    /// Visits each triple, until `visit` breaks off with a value.
    pub(in crate::graph::edges) fn for_each<T>(
        text: &mut dyn Scan,
        mut visit: impl FnMut([&str; 3]) -> ControlFlow<T>,
    ) -> Result<Option<T>, ScanError> {
        let mut parser = TurtleParser::new().with_base_iri(NO_BASE).expect("an IRI").low_level();
        let (mut names, mut terms) = (Names::default(), <[String; 3]>::default());
        let (mut start, mut idle) = (0, 0);
        while !parser.is_end() {
            // The parser starts an unfinished token anew each time that it is fed. Doubling what it
            // gets while it gives no triple keeps that linear.
            let piece = text.piece(start, idle)?;
            let least = piece.text.ceil_char_boundary(idle.max(TextReader::PIECE_BYTES));
            let more = piece.text[least..].find(is_line_end);
            let lines = &piece.text[..more.map_or(piece.text.len(), |more| least + more + 1)];
            names.note_labels(lines);
            parser.extend_from_slice(lines.as_bytes());
            if piece.is_last && lines.len() == piece.text.len() {
                parser.end();
            }
            (start, idle) = (piece.offset(lines.len()), idle + lines.len());
            while let Some(triple) = parser.parse_next() {
                let triple = triple.map_err(remark)?;
                let [from, label, to] = &mut terms;
                names.spell(&triple.subject, from);
                names.spell(&triple.predicate, label);
                names.spell(&triple.object, to);
                if let ControlFlow::Break(value) = visit([from, label, to]) {
                    return Ok(Some(value));
                }
                idle = 0;
            }
        }
        Ok(None)
    }

    /// Marks only where the error starts, as a quote that is never closed takes in all the file.
    fn remark(error: TurtleSyntaxError) -> Remark {
        let first_line = error.message().split(is_line_end).next().unwrap_or_default();
        let diagnostic = Diagnostic::error(first_line).note("the file is read as Turtle");
        Remark::new(error.location().start.offset, diagnostic.at(Span::default()))
    }

    /// oxttl labels the nodes of `[]` and `()` with 128 random bits, in hexadecimal. To make output
    /// repeat, they become `_:[1]`, `_:[2]` and so on, which no label in a file can be.
    #[derive(Default)]
    struct Names {
        /// The labels in the file that look like random ones.
        written: HashSet<u128>,
        numbers: HashMap<u128, usize>,
    }

    impl Names {
        fn note_labels(&mut self, lines: &str) {
            let labels = lines.match_indices("_:").map(|(at, _)| &lines[at + 2..]);
            let digits = |label: &str| label.bytes().take_while(u8::is_ascii_hexdigit).count();
            self.written.extend(labels.filter_map(|label| as_random(&label[..digits(label)])));
        }

        fn spell(&mut self, term: &impl Display, name: &mut String) {
            name.clear();
            write!(name, "{term}").expect("a string can be written to");
            // An IRI has no `<` in it, and ends its term: `<x>`, or `"1"^^<x>`.
            let iri = name.ends_with('>').then(|| name.rfind('<')).flatten();
            if let Some(at) = iri.filter(|at| name[at + 1..].starts_with(NO_BASE)) {
                name.drain(at + 1..=at + NO_BASE.len());
            }
            let random = name.strip_prefix("_:").and_then(as_random);
            if let Some(id) = random.filter(|id| !self.written.contains(id)) {
                let next = self.numbers.len() + 1;
                *name = format!("_:[{}]", self.numbers.entry(id).or_insert(next));
            } else if let Some(Cow::Owned(spelled)) = canonical(name) {
                *name = spelled;
            }
        }
    }

    /// A random label has fewer than 16 digits once in 2^68 times.
    fn as_random(label: &str) -> Option<u128> {
        u128::from_str_radix(label, 16).ok().filter(|_| label.len() >= 16)
    }
}
