//! One input, and the messages about it.

use dlparse::internal::forest::Derivation;
use dlparse::internal::parse::{AmbiguityContext, Evaluation};
use dlparse::internal::source::{
    Diagnostic, LimitExceeded, Severity, Source, Span, escape_for_terminal,
};

use super::Sink;

/// One input: a file, or a line of it.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub source: &'a Source,
    span: Span,
    pub is_line: bool,
}

impl<'a> Text<'a> {
    pub(super) fn whole(source: &'a Source) -> Self {
        Self { source, span: Span::new(0, source.text().len()), is_line: false }
    }

    pub(super) fn line(source: &'a Source, span: Span) -> Self {
        Self { source, span, is_line: true }
    }

    pub fn input(self) -> dlparse::Input<'a> {
        match self.is_line {
            true => self.source.lines().nth(self.source.position(self.start()).line - 1).unwrap(),
            false => self.source.into(),
        }
    }

    pub fn as_str(self) -> &'a str {
        &self.source.text()[self.span.range()]
    }

    /// Where in its source it starts.
    pub fn start(self) -> usize {
        self.span.start as usize
    }

    /// The file's name, and the line's number if it is a line.
    pub fn name(self) -> String {
        let file = escape_for_terminal(self.source.name());
        if !self.is_line {
            return file.into_owned();
        }
        format!("{file}:{}", self.source.position(self.start()).line)
    }

    /// Reports a diagnostic whose places count from the start of this text.
    pub fn report(self, mut diagnostic: Diagnostic, sink: &mut Sink) {
        for mark in &mut diagnostic.marks {
            mark.span.start += self.span.start;
            mark.span.end += self.span.start;
        }
        sink.report(&diagnostic, self.source);
    }

    /// The first tree of its evaluation, and if there is another, a warning that says where.
    /// `grammar` is the grammar's text.
    pub fn first_tree(
        self,
        run: &mut Evaluation,
        grammar: &Source,
    ) -> Result<Option<(Derivation, Option<Diagnostic>)>, LimitExceeded> {
        let mut forest = run.forest();
        let Some(first) = forest.first_tree()? else { return Ok(None) };
        let ambiguity = forest.ambiguity(&first)?;
        let context = AmbiguityContext {
            grammar: &run.route.written,
            grammar_source: grammar,
            text: self.as_str(),
            span: &|from, to| run.span(from, to),
        };
        Ok(Some((first, ambiguity.map(|it| context.describe(&it, Severity::Warning)))))
    }
}
