//! Messages as the user sees them.

use annotate_snippets::renderer::{self, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::excerpt::Excerpt;
use super::wording::{escape_except, escape_for_terminal};
use super::{Message, Severity};

/// Wide enough that the renderer never clips what is already clipped.
const WIDTH: usize = 1 << 20;

impl Message {
    /// `FILE:LINE:COLUMN: error: message`, then the marked lines, notes and hints, each line ended.
    /// With no mark, it starts `FILE: error:`.
    /// `colour` adds a terminal's colour codes.
    pub fn render(&self, colour: bool) -> String {
        self.headline(colour) + &self.body(colour)
    }

    fn headline(&self, colour: bool) -> String {
        let (word, style) = match self.severity {
            Severity::Error => ("error", renderer::DEFAULT_ERROR_STYLE),
            Severity::Warning => ("warning", renderer::DEFAULT_WARNING_STYLE),
            Severity::Note => ("note", renderer::DEFAULT_NOTE_STYLE),
        };
        let (style, bold) = if colour { (style, Style::new().bold()) } else { Default::default() };
        let name = escape_for_terminal(&self.source_name);
        let place = match self.places.first() {
            Some(place) => format!(":{}", place.position),
            None => String::new(),
        };
        let message = escape_for_terminal(&self.text);
        format!("{name}{place}: {style}{word}{style:#}: {bold}{message}{bold:#}\n")
    }

    fn body(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let numbers: Vec<usize> = self.excerpts.iter().map(|excerpt| excerpt.line).collect();
        let mut group = Group::with_level(level).elements(self.excerpts.iter().map(snippet));
        for (level, remarks) in [(Level::NOTE, &self.notes), (Level::HELP, &self.hints)] {
            let message = |remark| level.clone().message(escape_except(remark, &['\n']));
            group = group.elements(remarks.iter().map(String::as_str).map(message));
        }
        if group.is_empty() {
            return String::new();
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        join_snippets(&renderer.term_width(WIDTH).render(&[group]), &numbers)
    }
}

/// Each source line is a snippet of its own, so that the lines between cost nothing. The renderer
/// parts snippets as it would files, with a blank line and `:::`; this makes them one listing.
fn join_snippets(rendered: &str, line_numbers: &[usize]) -> String {
    let mut gaps = line_numbers.windows(2).map(|pair| pair[1] > pair[0] + 1);
    let mut lines = Vec::new();
    for line in rendered.lines() {
        let is_parting = line.contains(":::") && !line.contains('|');
        match is_parting.then(|| gaps.next()).flatten() {
            Some(has_gap) => {
                lines.pop();
                lines.extend(has_gap.then_some("..."));
            }
            None => lines.push(line),
        }
    }
    lines.into_iter().flat_map(|line| [line, "\n"]).collect()
}

fn snippet(excerpt: &Excerpt) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let annotations = excerpt.underlines.iter().map(|underline| {
        let kind =
            if underline.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        let label = (!underline.label.is_empty()).then(|| escape_for_terminal(&underline.label));
        kind.span(underline.range.clone()).label(label)
    });
    Snippet::source(&excerpt.text).line_start(excerpt.line).annotations(annotations)
}
