//! The source lines that a diagnostic shows, clipped around its marks and safe to print.

use std::collections::BTreeMap;
use std::ops::Range;

use super::wording::escape_except;
use super::{Mark, Source};

/// A line of up to this many bytes is shown whole.
const WHOLE_LINE: usize = 120;
/// Of a longer line, this many bytes are shown on each side of a mark's two ends.
const CONTEXT: usize = 40;
const ELLIPSIS: &str = "...";

/// One source line, as it is to be printed.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    pub(super) line: usize,
    pub(super) text: String,
    pub(super) underlines: Vec<Underline>,
}

/// The part of a mark that lies on one line.
#[derive(Clone, Debug)]
pub(super) struct Underline {
    pub(super) range: Range<usize>,
    pub(super) label: String,
    pub(super) is_primary: bool,
}

/// The marked lines, in order. A mark over several lines shows its first and its last.
/// Once the source is indexed, the time does not depend on the length of lines or marks.
pub(super) fn excerpts(source: &Source, marks: &[Mark]) -> Vec<Excerpt> {
    let (text, index) = (source.text(), source.line_index());
    let mut by_line = BTreeMap::<usize, Vec<Underline>>::new();
    for (number, mark) in marks.iter().enumerate() {
        let start = text.floor_char_boundary(mark.span.start as usize);
        let end = text.ceil_char_boundary(mark.span.end as usize).max(start);
        let first = index.line_of(start);
        let last = index.line_of(end.saturating_sub(1)).max(first);
        let mut underline = |line, label: &str| {
            let whole = index.line_range(text, line);
            let range = start.clamp(whole.start, whole.end)..end.clamp(whole.start, whole.end);
            by_line.entry(line).or_default().push(Underline {
                range,
                label: label.into(),
                is_primary: number == 0,
            });
        };
        if first < last {
            underline(first, "");
        }
        underline(last, &mark.label);
    }
    let clipped = |(line, underlines)| {
        clip(text, source.lines_before + line, index.line_range(text, line), underlines)
    };
    by_line.into_iter().map(clipped).collect()
}

/// Copies what is near the underlines' ends, and moves the underlines onto the copy.
fn clip(source: &str, line: usize, whole: Range<usize>, mut underlines: Vec<Underline>) -> Excerpt {
    let context = if whole.len() <= WHOLE_LINE { WHOLE_LINE } else { CONTEXT };
    let mut ends: Vec<&mut usize> =
        underlines.iter_mut().flat_map(|it| [&mut it.range.start, &mut it.range.end]).collect();
    ends.sort_unstable();

    let mut text = String::new();
    let mut copied = whole.start;
    for (number, end) in ends.into_iter().enumerate() {
        let head = if number == 0 { 0 } else { context };
        push_clipped(&mut text, &source[copied..*end], head, context);
        copied = std::mem::replace(end, text.len());
    }
    push_clipped(&mut text, &source[copied..whole.end], context, 0);
    Excerpt { line, text, underlines }
}

/// Appends about `head` bytes from the start of `stretch` and `tail` from its end.
fn push_clipped(out: &mut String, stretch: &str, head: usize, tail: usize) {
    let printable = |text| escape_except(text, &['\t']);
    if stretch.len() <= head + tail + ELLIPSIS.len() {
        out.push_str(&printable(stretch));
    } else {
        out.push_str(&printable(&stretch[..stretch.floor_char_boundary(head)]));
        out.push_str(ELLIPSIS);
        out.push_str(&printable(&stretch[stretch.ceil_char_boundary(stretch.len() - tail)..]));
    }
}
