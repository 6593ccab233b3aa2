//! A token's regex: the `regex` crate's syntax, and Python's look-around and back-references.
//!
//! That crate's parser reports those as errors. Each is then covered by plain syntax of the same
//! length, `(?=` by `(?:` for example, so that other errors keep their places. In the tree it
//! becomes a capture group with a name that no user can write: a [`Mark`].

use std::ops::Range;

use hashbrown::HashMap;
use regex_syntax::ast::{self, Ast, ErrorKind, GroupKind};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Capture, Hir, HirKind};

/// The regex is parsed once more for each, so their number needs a bound.
const MAX_MARKS: usize = 1000;

/// What a node of the tree stands for, beyond the `regex` crate's syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// `(?=…)`, or negated `(?!…)`.
    Ahead { negated: bool },
    /// `(?<=…)`, or negated `(?<!…)`.
    Behind { negated: bool },
    /// A group that a back-reference names.
    Group(u32),
    /// `\1`. Its child is the letter `a`, which is a class if case is ignored there.
    Reference(u32),
    /// An alternative. Unmarked, `.*?a|.*?b` would be simplified to `.*?[ab]`, which stops sooner.
    Branch(u32),
}

impl Mark {
    /// The mark of a node, and its child.
    pub(crate) fn of(hir: &Hir) -> Option<(Self, &Hir)> {
        let HirKind::Capture(Capture { index, name, sub }) = hir.kind() else { return None };
        let mark = match name.as_deref()? {
            "=" => Self::Ahead { negated: *index == 1 },
            "<" => Self::Behind { negated: *index == 1 },
            "(" => Self::Group(*index),
            "\\" => Self::Reference(*index),
            "|" => Self::Branch(*index),
            _ => return None,
        };
        Some((mark, sub))
    }

    /// The node with this mark and child.
    pub(crate) fn on(self, sub: Hir) -> Hir {
        let (name, index) = self.as_capture();
        Hir::capture(Capture { index, name: Some(name.into()), sub: Box::new(sub) })
    }

    /// Whether the tree has a mark that passes the test.
    pub(crate) fn any(hir: &Hir, test: fn(Self) -> bool) -> bool {
        Self::of(hir).is_some_and(|it| test(it.0))
            || hir.kind().subs().iter().any(|sub| Self::any(sub, test))
    }

    fn as_capture(self) -> (&'static str, u32) {
        match self {
            Self::Ahead { negated } => ("=", negated.into()),
            Self::Behind { negated } => ("<", negated.into()),
            Self::Group(group) => ("(", group),
            Self::Reference(group) => ("\\", group),
            Self::Branch(place) => ("|", place),
        }
    }

    fn as_group(self, span: ast::Span) -> GroupKind {
        let (name, index) = self.as_capture();
        let name = ast::CaptureName { span, name: name.into(), index };
        GroupKind::CaptureName { starts_with_p: true, name }
    }
}

/// What is wrong with a regex, and in which of its bytes.
#[derive(Debug)]
pub(crate) struct RegexError {
    pub(crate) cause: String,
    pub(crate) place: Range<usize>,
}

impl RegexError {
    fn new(cause: impl ToString, span: &ast::Span) -> Self {
        Self { cause: cause.to_string(), place: span.start.offset..span.end.offset }
    }
}

/// The tree of a regex. It has marks only if the regex has look-around or a back-reference.
pub(crate) fn parse(regex: &str) -> Result<Hir, RegexError> {
    let (plain, ast) = marked(regex)?;
    let hir = Translator::new().translate(&plain, &ast);
    hir.map_err(|error| RegexError::new(error.kind(), error.span()))
}

/// The regex with a `?` after each quantifier that has none, except in look-around.
pub(crate) fn made_lazy(regex: &str) -> String {
    let Ok((_, mut ast)) = marked(regex) else { return regex.into() };
    let (mut ends, mut pending) = (Vec::new(), vec![&mut ast]);
    while let Some(ast) = pending.pop() {
        match &*ast {
            Ast::Repetition(it) if it.greedy => ends.push(it.span.end.offset),
            Ast::Group(it) => match &it.kind {
                GroupKind::CaptureName { name, .. } if matches!(&*name.name, "=" | "<") => continue,
                _ => {}
            },
            _ => {}
        }
        pending.extend(children(ast));
    }
    ends.sort_unstable();
    let mut lazy = regex.to_string();
    ends.into_iter().rev().for_each(|end| lazy.insert(end, '?'));
    lazy
}

/// The regex with its covers, and the syntax tree with its marks.
fn marked(regex: &str) -> Result<(String, Ast), RegexError> {
    let mut plain = regex.to_string();
    let mut marker = Marker::default();
    let mut ast = loop {
        let error = match ast::parse::Parser::new().parse(&plain) {
            Ok(ast) => break ast,
            Err(error) => error,
        };
        let Some((start, cover, written)) = extension(&plain, &error) else {
            let cause = match error.kind() {
                ErrorKind::UnsupportedBackreference => {
                    r"octal escapes are not supported; write the code in hex, as in `\x00`".into()
                }
                ErrorKind::UnsupportedLookAround => {
                    "a look-around cannot have a blank after its `(`".into()
                }
                other => other.to_string(),
            };
            return Err(RegexError::new(cause, error.span()));
        };
        if marker.covered.len() == MAX_MARKS {
            let cause = format!("it has more than {MAX_MARKS} look-arounds and back-references");
            return Err(RegexError::new(cause, error.span()));
        }
        plain.replace_range(start..start + cover.len(), &cover);
        marker.covered.insert(start, (written, cover.len()));
    };
    if !marker.covered.is_empty() {
        marker.mark(&mut ast, false)?;
        marker.mark_groups(&mut ast);
        if let Some((&start, (_, length))) = marker.covered.iter().min_by_key(|it| it.0) {
            let cause = "a back-reference cannot stand in a class".into();
            return Err(RegexError { cause, place: start..start + length });
        }
    }
    Ok((plain, ast))
}

/// Syntax that the `regex` crate lacks.
enum Written {
    Around(Mark),
    Number(u32),
    Name(String),
}

/// If the error is at such syntax: where that starts, what covers it, and what it says.
fn extension(regex: &str, error: &ast::Error) -> Option<(usize, String, Written)> {
    let start = error.span().start.offset;
    match error.kind() {
        ErrorKind::UnsupportedLookAround => {
            let (cover, mark) = match regex.as_bytes()[start..] {
                [_, b'?', b'<', sign, ..] => ("(?i:", Mark::Behind { negated: sign == b'!' }),
                [_, b'?', sign, ..] => ("(?:", Mark::Ahead { negated: sign == b'!' }),
                _ => return None,
            };
            Some((start, cover.into(), Written::Around(mark)))
        }
        ErrorKind::UnsupportedBackreference => {
            let digits = regex[start + 1..].bytes().take(3).take_while(u8::is_ascii_digit).count();
            // One character, as long as the reference. To Python, three digits are an octal escape.
            let cover = ["é", "€"].get(digits.checked_sub(1)?)?;
            let number = regex[start + 1..][..digits].parse().ok().filter(|&it| it > 0)?;
            Some((start, cover.to_string(), Written::Number(number)))
        }
        ErrorKind::FlagUnrecognized => {
            let start = start.checked_sub(2)?;
            let (name, _) = regex.get(start..)?.strip_prefix("(?P=")?.split_once(')')?;
            Some((start, format!("(?:{})", "a".repeat(name.len() + 1)), Written::Name(name.into())))
        }
        _ => None,
    }
}

/// Puts the marks into a tree. The parser bounds its depth.
#[derive(Default)]
struct Marker {
    /// What was written at each covered offset, and its length.
    covered: HashMap<usize, (Written, usize)>,
    /// The groups that have ended so far, each with whether a back-reference names it.
    groups: HashMap<u32, bool>,
    names: HashMap<String, u32>,
}

impl Marker {
    fn mark(&mut self, ast: &mut Ast, is_behind: bool) -> Result<(), RegexError> {
        let span = *ast.span();
        let is_cover = matches!(ast, Ast::Group(_) | Ast::Literal(_));
        let written = is_cover.then(|| self.covered.remove(&span.start.offset)).flatten();
        let group = match (written.map(|it| it.0), &mut *ast) {
            (Some(Written::Number(number)), _) => Some(number),
            (Some(Written::Name(name)), _) => self.names.get(&name).copied(),
            (Some(Written::Around(mark)), Ast::Group(group)) => {
                group.kind = mark.as_group(span);
                return self.mark(&mut group.ast, is_behind || matches!(mark, Mark::Behind { .. }));
            }
            _ => return self.mark_within(ast, is_behind),
        };
        let Some(group) = group.filter(|group| self.groups.contains_key(group)) else {
            return Err(RegexError::new("no such group ends before this back-reference", &span));
        };
        if is_behind {
            return Err(RegexError::new("a back-reference cannot stand in a look-behind", &span));
        }
        self.groups.insert(group, true);
        *ast = Ast::literal(ast::Literal { span, kind: ast::LiteralKind::Verbatim, c: 'a' });
        wrap(ast, Mark::Reference(group));
        Ok(())
    }

    fn mark_within(&mut self, ast: &mut Ast, is_behind: bool) -> Result<(), RegexError> {
        for child in children(ast) {
            self.mark(child, is_behind)?;
        }
        match ast {
            Ast::Repetition(it) if is_behind && !is_bounded(&it.op.kind) => {
                return Err(RegexError::new("a look-behind cannot repeat without bound", &it.span));
            }
            // The `regex` crate reads `c*+` as `(?:c*)+`, which to Python is another regex.
            Ast::Repetition(it)
                if it.op.kind == ast::RepetitionKind::OneOrMore
                    && matches!(*it.ast, Ast::Repetition(_)) =>
            {
                let cause = "possessive quantifiers are not supported; for `c*+`, write `c*(?!c)`";
                return Err(RegexError::new(cause, &it.op.span));
            }
            // A flag holds in the later alternatives too, so its own cannot become a group.
            Ast::Alternation(it) => {
                for branch in it.asts.iter_mut().filter(|branch| !sets_flags(branch)) {
                    wrap(branch, Mark::Branch(branch.span().start.offset as u32));
                }
            }
            Ast::Group(it) => {
                self.groups.extend(it.capture_index().map(|index| (index, false)));
                if let GroupKind::CaptureName { name, .. } = &it.kind {
                    self.names.insert(name.name.clone(), name.index);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn mark_groups(&self, ast: &mut Ast) {
        children(ast).iter_mut().for_each(|child| self.mark_groups(child));
        if let Ast::Group(group) = ast {
            let index = match &group.kind {
                GroupKind::CaptureIndex(index) => Some(index),
                GroupKind::CaptureName { name, .. } => self.names.get(&name.name),
                GroupKind::NonCapturing(_) => None,
            };
            if let Some(&index) = index.filter(|&index| self.groups[index]) {
                group.kind = Mark::Group(index).as_group(group.span);
            }
        }
    }
}

fn children(ast: &mut Ast) -> &mut [Ast] {
    match ast {
        Ast::Repetition(it) => std::slice::from_mut(&mut it.ast),
        Ast::Group(it) => std::slice::from_mut(&mut it.ast),
        Ast::Alternation(it) => &mut it.asts,
        Ast::Concat(it) => &mut it.asts,
        _ => &mut [],
    }
}

fn wrap(ast: &mut Ast, mark: Mark) {
    let span = *ast.span();
    let inner = Box::new(std::mem::replace(ast, Ast::empty(span)));
    *ast = Ast::group(ast::Group { span, kind: mark.as_group(span), ast: inner });
}

fn sets_flags(ast: &Ast) -> bool {
    matches!(ast, Ast::Flags(_)) || matches!(ast, Ast::Concat(it) if it.asts.iter().any(sets_flags))
}

fn is_bounded(kind: &ast::RepetitionKind) -> bool {
    use ast::RepetitionKind::{Range, ZeroOrOne};
    use ast::RepetitionRange::{Bounded, Exactly};
    matches!(kind, ZeroOrOne | Range(Exactly(_) | Bounded(..)))
}
