//! Joins literals and regexes into one regex, in which each part means what it meant alone.
//!
//! Pasting their texts together would not do. In `(?i)a` + `b` the flag would reach the `b`, a comment
//! of flag `x` would swallow all that follows, and in `(a)\1` + `(b)\1` both would repeat the `a`.

use std::cmp::Reverse;

use regex_syntax::hir::{Hir, HirKind};

use crate::grammar::Pattern;
use crate::grammar::regex::{self, Mark};

/// One alternative of a regex under construction. It has no `|` and no flag outside brackets.
#[derive(Clone, Debug, Default)]
pub(super) struct Branch {
    pub(super) regex: String,
    pub(super) width: Width,
    /// The literal or regex that it is, if it is just one.
    pub(super) source: Option<Pattern>,
    /// How many groups capture. Only those of a regex with a back-reference do.
    groups: usize,
    /// Whether a quantifier may follow it without brackets.
    is_atom: bool,
}

/// The fewest and the most characters of a match. [`usize::MAX`] is no bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Width {
    pub(super) least: usize,
    pub(super) most: usize,
}

impl Branch {
    /// The alternatives of a literal or a regex.
    pub(super) fn all_of(pattern: &Pattern) -> Vec<Self> {
        let branch = match pattern {
            Pattern::Regex(regex) => Self::of_regex(regex),
            Pattern::Caseless(text) => {
                let exact = Self::of_text(text);
                Self { regex: format!("(?i:{})", exact.regex), is_atom: true, ..exact }
            }
            _ => return pattern.texts().iter().map(|text| Self::of_text(text)).collect(),
        };
        vec![Self { source: Some(pattern.clone()), ..branch }]
    }

    /// Each in turn.
    pub(super) fn sequence(parts: &[Self]) -> Self {
        let width = parts.iter().map(|it| it.width).fold(Width::default(), Width::then);
        Self { width, ..Self::joined(parts.iter(), "") }
    }

    /// Any one of these, of which there is at least one.
    pub(super) fn choice(mut branches: Vec<Self>) -> Self {
        if branches.len() == 1 {
            return branches.remove(0);
        }
        let bare = Self::alternation(&branches);
        Self { regex: format!("(?:{})", bare.regex), is_atom: true, ..bare }
    }

    /// Any one of these, as a whole regex that lists them as they come.
    pub(super) fn in_order<'b>(branches: impl IntoIterator<Item = &'b Self> + Clone) -> Self {
        let widths = branches.clone().into_iter().map(|it| it.width);
        let width = widths.reduce(Width::or).unwrap_or_default();
        Self { width, ..Self::joined(branches.into_iter(), "|") }
    }

    /// Any one of these, as a whole regex that prefers the longer ones.
    pub(super) fn alternation(branches: &[Self]) -> Self {
        // A lazy quantifier anywhere makes a regex take its first alternative that fits, and not the
        // longest. So `'<' | '<='` must become `<=|<`.
        let mut longest_first = Vec::from_iter(branches);
        longest_first.sort_by_key(|it| Reverse((it.width.most, it.width.least)));
        Self::in_order(longest_first)
    }

    /// With the quantifier `?`, `*` or `+`.
    pub(super) fn repeated(self, quantifier: char) -> Self {
        if self.regex.is_empty() {
            return self;
        }
        let most = if quantifier == '?' { 1 } else { usize::MAX };
        let width = self.width.times(usize::from(quantifier == '+'), most);
        let regex = match self.is_atom {
            true => format!("{}{quantifier}", self.regex),
            false => format!("(?:{}){quantifier}", self.regex),
        };
        Self { regex, width, source: None, groups: self.groups, is_atom: false }
    }

    /// Turns the quantifier that it ends in into a lazy one.
    pub(super) fn make_lazy(&mut self) {
        if !self.regex.is_empty() {
            self.regex.push('?');
        }
    }

    fn of_text(text: &str) -> Self {
        // A grammar file cannot hold these as they are, or not at the ends of a regex.
        let regex = [("\n", r"\n"), ("\r", r"\r"), ("\t", r"\t"), (" ", r"\x20")]
            .iter()
            .fold(regex_syntax::escape(text), |regex, (bare, escape)| regex.replace(bare, escape));
        let (width, source) = (Width::of_text(text), Some(Pattern::Literal(text.into())));
        Self { regex, width, source, groups: 0, is_atom: width.most == 1 }
    }

    fn of_regex(written: &str) -> Self {
        let parts = parts(written);
        let names = Vec::from_iter(parts.iter().filter_map(|(part, _)| match part {
            Part::Capture(name) => Some(*name),
            _ => None,
        }));
        let refers = parts.iter().any(|(part, _)| matches!(part, Part::Reference(_)));
        let (mut regex, mut depth, mut needs_brackets) = (String::new(), 0, false);
        for (part, text) in &parts {
            needs_brackets |= depth == 0 && matches!(part, Part::Flags | Part::Bar);
            depth += part.depth_change();
            match part {
                Part::Capture(_) => regex += if refers { "(" } else { "(?:" },
                // In brackets, lest a digit follow.
                Part::Reference(group) => {
                    let named = names.iter().position(|name| name == group).map(|it| it + 1);
                    regex += &format!(r"(?:\{})", named.or(group.parse().ok()).unwrap_or(0));
                }
                _ => regex += text,
            }
        }
        let hir = regex::parse(written);
        Self {
            regex: if needs_brackets { format!("(?:{regex})") } else { regex },
            width: hir.map_or(Width::ANY, |hir| Width::of(&hir)),
            source: None,
            groups: if refers { names.len() } else { 0 },
            is_atom: needs_brackets || parts.len() == 1,
        }
    }

    fn joined<'b>(branches: impl Iterator<Item = &'b Self>, separator: &str) -> Self {
        let mut all = Self::default();
        for (index, branch) in branches.enumerate() {
            all.regex += if index > 0 { separator } else { "" };
            if branch.groups == 0 {
                all.regex += &branch.regex;
                continue;
            }
            for (part, text) in parts(&branch.regex) {
                match part {
                    Part::Reference(group) => {
                        all.regex += &format!(r"\{}", group.parse().unwrap_or(0) + all.groups);
                    }
                    _ => all.regex += text,
                }
            }
            all.groups += branch.groups;
        }
        all
    }
}

impl Width {
    const ANY: Self = Self { least: 0, most: usize::MAX };

    fn of_text(text: &str) -> Self {
        let length = text.chars().count();
        Self { least: length, most: length }
    }

    fn of(hir: &Hir) -> Self {
        match Mark::of(hir) {
            Some((Mark::Ahead { .. } | Mark::Behind { .. }, _)) => return Self::default(),
            Some((Mark::Reference(_), _)) => return Self::ANY,
            _ => {}
        }
        let parts = hir.kind().subs().iter().map(Self::of);
        match hir.kind() {
            HirKind::Literal(bytes) => Self::of_text(&String::from_utf8_lossy(&bytes.0)),
            HirKind::Class(_) => Self { least: 1, most: 1 },
            HirKind::Repetition(it) => Self::of(&it.sub)
                .times(it.min as usize, it.max.map_or(usize::MAX, |most| most as usize)),
            HirKind::Alternation(_) => parts.reduce(Self::or).unwrap_or_default(),
            _ => parts.fold(Self::default(), Self::then),
        }
    }

    fn then(self, next: Self) -> Self {
        let least = self.least.saturating_add(next.least);
        Self { least, most: self.most.saturating_add(next.most) }
    }

    fn or(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    fn times(self, least: usize, most: usize) -> Self {
        Self { least: self.least.saturating_mul(least), most: self.most.saturating_mul(most) }
    }
}

/// A stretch of a regex, as far as joining cares.
#[derive(Clone, Copy, PartialEq)]
enum Part<'r> {
    /// `(`, or `(?P<name>` with its name.
    Capture(&'r str),
    /// `(?:`, `(?i:`, or `(?=` and its kin.
    Open,
    Close,
    /// `(?i)`
    Flags,
    Bar,
    /// `\1` or `(?P=name)`, with the number or the name.
    Reference(&'r str),
    /// A character, an escape or a class.
    Other,
}

impl Part<'_> {
    fn depth_change(self) -> isize {
        match self {
            Self::Capture(_) | Self::Open => 1,
            Self::Close => -1,
            _ => 0,
        }
    }
}

/// A valid regex in parts, each with its text. A comment at its end is left out.
fn parts(mut rest: &str) -> Vec<(Part<'_>, &str)> {
    let (mut parts, mut depth, mut is_verbose) = (Vec::new(), 0, false);
    // A regex is one line, so a comment inside brackets would have left them open.
    while !(rest.is_empty() || depth == 0 && is_verbose && rest.starts_with('#')) {
        let (part, length) = next_part(rest);
        let text;
        (text, rest) = rest.split_at(length);
        if part == Part::Flags && depth == 0 && text.contains('x') {
            is_verbose = text.find('-').is_none_or(|minus| text[..minus].contains('x'));
        }
        depth += part.depth_change();
        parts.push((part, text));
    }
    parts
}

fn next_part(rest: &str) -> (Part<'_>, usize) {
    let name_in = |opening: &str, closing: char| {
        let (name, _) = rest.strip_prefix(opening)?.split_once(closing)?;
        Some((name, opening.len() + name.len() + 1))
    };
    let length_of = |count: usize| rest.chars().take(count).map(char::len_utf8).sum();
    if let Some(look) = ["(?=", "(?!", "(?<=", "(?<!"].iter().find(|it| rest.starts_with(**it)) {
        return (Part::Open, look.len());
    }
    if let Some((name, length)) = name_in("(?P<", '>').or_else(|| name_in("(?<", '>')) {
        return (Part::Capture(name), length);
    }
    if let Some((name, length)) = name_in("(?P=", ')') {
        return (Part::Reference(name), length);
    }
    match rest.as_bytes() {
        [b'(', b'?', after @ ..] => {
            let flags = after.iter().take_while(|it| it.is_ascii_alphabetic() || **it == b'-');
            let flags = flags.count();
            let part = if after.get(flags) == Some(&b')') { Part::Flags } else { Part::Open };
            (part, length_of(flags + 3))
        }
        [b'(', ..] => (Part::Capture(""), 1),
        [b')', ..] => (Part::Close, 1),
        [b'|', ..] => (Part::Bar, 1),
        [b'[', ..] => (Part::Other, class_length(rest.as_bytes())),
        [b'\\', b'1'..=b'9', after @ ..] => {
            let length = 2 + after.iter().take_while(|it| it.is_ascii_digit()).count();
            (Part::Reference(&rest[1..length]), length)
        }
        [b'\\', ..] => (Part::Other, length_of(2)),
        _ => (Part::Other, length_of(1)),
    }
}

/// The length of the class that starts here. Classes nest, and a first `]` is a member.
fn class_length(class: &[u8]) -> usize {
    let (mut at, mut depth) = (0, 0);
    while at < class.len() {
        depth += isize::from(class[at] == b'[') - isize::from(class[at] == b']');
        at += match class[at..] {
            [b'[', b'^', b']', ..] => 3,
            [b'[', b']', ..] | [b'\\', ..] => 2,
            _ => 1,
        };
        if depth == 0 {
            break;
        }
    }
    at.min(class.len())
}
