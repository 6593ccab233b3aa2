//! Line ends and indentation, told from the text that the lexer skips.
//!
//! ```text
//! if x:        IF NAME ':' NEWLINE
//!     f(a,     INDENT NAME '(' NAME ','     no NEWLINE inside brackets
//!   b)         NAME ')' NEWLINE             and no indentation either
//!   # note                                  a line without a token counts for nothing
//! y            DEDENT NAME NEWLINE
//! ```

use std::cmp::Ordering;
use std::ops::Range;

use super::classes::Fault;
use super::stacks::{Stack, Stacks};

/// How far a line is indented, by two measures. As in Python, lines have to compare alike by both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Width {
    /// With a tab stop at every eighth column.
    columns: u32,
    /// With a tab as one column.
    characters: u32,
}

/// An open block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Level {
    width: Width,
    /// Whether it closes without a DEDENT, as the parser was given no INDENT for it.
    is_silent: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    /// In the blanks at the start of a line.
    #[default]
    Measuring,
    /// Past them, and before the line's first token.
    Measured,
    /// The line's indentation has been dealt with.
    Within,
}

/// What the lexer knows of the current line. The default is the start of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Line {
    /// Whether the last token is one after which a line end counts.
    pub(super) awaits_end: bool,
    phase: Phase,
    width: Width,
    levels: Stack,
}

/// What a line's indentation says about the blocks.
pub(super) enum Change {
    Indent,
    Dedent,
    Fault(Fault),
}

impl Line {
    pub(super) fn is_measuring(&self) -> bool {
        self.phase == Phase::Measuring
    }

    /// Whether the next token would be the first of its line.
    pub(super) fn is_fresh(&self) -> bool {
        self.phase != Phase::Within
    }

    /// Goes on measuring the indentation, and gives the number of bytes that belong to it.
    pub(super) fn measure(&mut self, text: &str) -> usize {
        for (length, character) in text.char_indices() {
            let Width { columns, characters } = self.width;
            let characters = characters.wrapping_add(1);
            self.width = match character {
                ' ' => Width { columns: columns.saturating_add(1), characters },
                '\t' => Width { columns: (columns | 7).saturating_add(1), characters },
                // Some editors part pages by a form feed, which takes no room.
                '\x0C' => Width::default(),
                // Such as the no-break space, which text that is copied from a page is indented with.
                other if !other.is_ascii() && other.is_whitespace() => {
                    Width { columns: columns.saturating_add(1), characters }
                }
                _ => {
                    self.phase = Phase::Measured;
                    return length;
                }
            };
        }
        text.len()
    }

    /// Takes note of skipped text. If a line ends in it, gives the bytes that a token for that takes.
    #[inline]
    pub(super) fn skip(&mut self, text: &str, piece: Range<usize>) -> Option<Range<usize>> {
        let bytes = &text.as_bytes()[piece.clone()];
        let first = match bytes {
            [b' '] => return None,
            [b'\n'] => 0,
            _ => memchr::memchr2(b'\n', b'\r', bytes)?,
        };
        // A line end at the end of other text, as after a backslash, joins two lines. The text
        // before it may still hold some, as a comment does.
        let solid = text[piece.clone()].trim_end().as_bytes();
        let is_blank = solid.is_empty();
        let last = memchr::memrchr2(b'\n', b'\r', if is_blank { bytes } else { solid })?;
        (self.phase, self.width) = (Phase::Measuring, Width::default());
        self.measure(&text[piece.start + last + 1..piece.end]);
        let start = piece.start + first;
        Some(match is_blank {
            true => start..start + if text[start..].starts_with("\r\n") { 2 } else { 1 },
            false => piece.start..piece.start,
        })
    }

    /// Whether a token that came next would open or close a block, or be at fault.
    pub(super) fn differs(&self, levels: &Stacks<Level>) -> bool {
        self.width != self.innermost(levels).width
    }

    /// The next thing to say before the line's first token. Ask until there is none.
    pub(super) fn change(&mut self, levels: &mut Stacks<Level>) -> Option<Change> {
        loop {
            let (Level { width, is_silent }, own) = (self.innermost(levels), self.width);
            let order = own.columns.cmp(&width.columns);
            if order == Ordering::Less {
                self.levels = levels.pop(self.levels).unwrap_or_default().1;
                if own.columns > self.innermost(levels).width.columns {
                    // The line is taken to be in the block that it fails to leave, so that the
                    // lines after it give no errors of their own.
                    self.levels = levels.push(self.levels, Level { width: own, is_silent });
                    self.phase = Phase::Within;
                    return Some(Change::Fault(Fault::Dedent));
                } else if is_silent {
                    continue;
                }
                return Some(Change::Dedent);
            }
            self.phase = Phase::Within;
            if own.characters.cmp(&width.characters) != order {
                return Some(Change::Fault(Fault::Tabs));
            } else if order == Ordering::Equal {
                return None;
            }
            self.levels = levels.push(self.levels, Level { width: own, is_silent: false });
            return Some(Change::Indent);
        }
    }

    /// Notes that the line has its first token.
    pub(super) fn begin(&mut self) {
        self.phase = Phase::Within;
    }

    /// Closes the innermost block at the end of the text, if there is one.
    pub(super) fn close(&mut self, levels: &Stacks<Level>) -> bool {
        while let Some((level, below)) = levels.pop(self.levels) {
            self.levels = below;
            if !level.is_silent {
                return true;
            }
        }
        false
    }

    /// For a repair that leaves the parser with so many more open blocks than the text has: sees that
    /// it gets as many DEDENTs as it needs.
    pub(super) fn amend(&mut self, levels: &mut Stacks<Level>, mut surplus: isize) {
        let mut silenced = Vec::new();
        while let Some((level, below)) = levels.pop(self.levels).filter(|_| surplus < 0) {
            surplus += isize::from(!level.is_silent);
            silenced.push(Level { is_silent: true, ..level });
            self.levels = below;
        }
        let again = Level { is_silent: false, ..self.innermost(levels) };
        for level in silenced.into_iter().rev().chain((0..surplus).map(|_| again)) {
            self.levels = levels.push(self.levels, level);
        }
    }

    fn innermost(&self, levels: &Stacks<Level>) -> Level {
        levels.pop(self.levels).unwrap_or_default().0
    }
}
