//! A terminal's pattern as a regex syntax tree, the rewrites that fit it for the DFA, and its NFA.

use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look,
};
use regex_syntax::utf8::Utf8Sequences;

use super::outline;
use crate::grammar::regex::{self, Mark};
use crate::grammar::{Pattern, Shape};
use crate::source::{Diagnostic, LimitExceeded, SizeLimit, Span};

/// Counted repetition can make a short pattern huge, so the NFA needs a bound.
pub(super) const NFA_BYTES: SizeLimit =
    SizeLimit { what: "bytes of compiled token patterns", most: 64 << 20 };

/// The most ranges of a small class: enough for white space or `[^"]`, and far below `\w`.
pub(super) const SMALL_CLASS: usize = 16;

/// The syntax tree of a pattern. The regex parser bounds its depth, so the rewrites may recurse.
pub(crate) fn parse(pattern: &Pattern, span: Span) -> Result<Hir, Diagnostic> {
    let literal = |text: &String| Hir::literal(text.as_bytes());
    match pattern {
        Pattern::Literal(text) => Ok(literal(text)),
        Pattern::Literals(texts) => Ok(Hir::alternation(texts.iter().map(literal).collect())),
        Pattern::Caseless(text) => {
            parse(&Pattern::Regex(format!("(?i){}", regex_syntax::escape(text))), span)
        }
        Pattern::Regex(regex) => regex::parse(regex)
            .map_err(|error| Diagnostic::error("invalid regex").at(span).note(error.cause)),
        Pattern::Nested(_) | Pattern::Supplied | Pattern::Error => Ok(Hir::fail()),
    }
}

/// Whether the pattern mentions a carriage return. Its author then deals with line ends, so `\n` is
/// taken literally.
pub(crate) fn names_carriage_return(pattern: &Pattern) -> bool {
    const SPELLINGS: [&str; 7] = ["\r", r"\r", r"\x0d", r"\x{d}", r"\x{0d}", r"\u000d", r"\u{d}"];
    match pattern {
        Pattern::Regex(regex) => {
            let escapes = regex.replace(r"\\", "").to_ascii_lowercase();
            SPELLINGS.iter().any(|spelling| escapes.contains(spelling))
        }
        Pattern::Nested(nested) => nested.rules.iter().any(|rule| has_carriage_return(&rule.1)),
        _ => pattern.texts().iter().any(|text| text.contains('\r')),
    }
}

fn has_carriage_return(shape: &Shape) -> bool {
    match shape {
        Shape::Piece(piece) => names_carriage_return(piece),
        Shape::Call(_) => false,
        Shape::Sequence(parts) | Shape::Choice(parts) => parts.iter().any(has_carriage_return),
        Shape::Optional(part) | Shape::Star(part) | Shape::Plus(part) => has_carriage_return(part),
    }
}

/// Whether the pattern has an anchor, look-around or a back-reference.
pub(crate) fn sees_context(hir: &Hir) -> bool {
    !hir.properties().look_set().is_empty() || outline::looks_around(hir)
}

/// Whether the pattern is beyond the `regex` crate's DFA, which cannot stop a lazy quantifier and
/// test an anchor too.
pub(super) fn is_extended(hir: &Hir) -> bool {
    outline::looks_around(hir) || is_lazy(hir) && sees_context(hir)
}

/// The most bytes before its start that the pattern may look at.
pub(super) fn look_behind(hir: &Hir) -> usize {
    match Mark::of(hir) {
        // The length takes in that of any look-behind within.
        Some((Mark::Behind { .. }, sub)) => sub.properties().maximum_len().unwrap_or(0),
        _ => hir.kind().subs().iter().map(look_behind).max().unwrap_or(0),
    }
}

/// The pattern with look-around in place of its anchors and word boundaries.
pub(super) fn without_anchors(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| {
        let HirKind::Look(look) = leaf.kind() else { return leaf.clone() };
        let around = match look {
            Look::Start => r"(?<!(?s:.))",
            Look::End => r"(?!(?s:.))",
            Look::StartLF => r"(?<![^\n])",
            Look::EndLF => r"(?![^\n])",
            Look::StartCRLF => r"(?<![^\r\n])(?:(?<!\r)|(?!\n))",
            Look::EndCRLF => r"(?![^\r\n])(?:(?!\n)|(?<!\r))",
            Look::WordAscii | Look::WordUnicode => r"(?<=\w)(?!\w)|(?<!\w)(?=\w)",
            Look::WordAsciiNegate | Look::WordUnicodeNegate => r"(?<=\w)(?=\w)|(?<!\w)(?!\w)",
            Look::WordStartAscii | Look::WordStartUnicode => r"(?<!\w)(?=\w)",
            Look::WordEndAscii | Look::WordEndUnicode => r"(?<=\w)(?!\w)",
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => r"(?<!\w)",
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => r"(?!\w)",
        };
        let flags = if leaf.properties().look_set().contains_word_ascii() { "(?-u)" } else { "" };
        regex::parse(&format!("{flags}{around}")).expect("each of these is valid")
    })
}

/// Whether the pattern has a lazy quantifier, such as `*?`.
pub(crate) fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(it) if !it.greedy && it.max != Some(it.min))
        || hir.kind().subs().iter().any(is_lazy)
}

/// The characters of a class.
pub(crate) fn characters(class: &Class) -> ClassUnicode {
    match class {
        Class::Unicode(class) => class.clone(),
        // The parser refuses a class of bytes that are not ASCII.
        Class::Bytes(class) => class.to_unicode_class().unwrap_or_else(ClassUnicode::empty),
    }
}

/// The class of one character.
pub(super) fn only(character: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(character, character)])
}

/// Whether the class has the character.
pub(crate) fn contains(class: &ClassUnicode, character: char) -> bool {
    let ranges = class.ranges();
    ranges
        .get(ranges.partition_point(|range| range.end() < character))
        .is_some_and(|it| it.start() <= character)
}

/// One white-space character, as [`char::is_whitespace`] has it.
pub(crate) fn white_space() -> Hir {
    let ranges = [('\t', '\r'), ('\u{2000}', '\u{200a}'), ('\u{2028}', '\u{2029}')];
    let singles = " \u{85}\u{a0}\u{1680}\u{202f}\u{205f}\u{3000}".chars().map(|it| (it, it));
    let ranges = singles.chain(ranges).map(|(low, high)| ClassUnicodeRange::new(low, high));
    Hir::class(Class::Unicode(ClassUnicode::new(ranges)))
}

/// Makes the pattern take CRLF and CR wherever it takes LF, and nowhere else.
pub(crate) fn fold_line_ends(hir: &Hir) -> Hir {
    // A lone CR must not be the first half of a CRLF, or `\n\n` would match one CRLF; the anchor
    // says so. A plain lazy pattern does without, since it prefers the earlier alternative, CRLF.
    let anchor = match is_extended(hir) {
        true => Mark::Ahead { negated: true }.on(Hir::literal(*b"\n")),
        false if is_lazy(hir) => Hir::empty(),
        false => Hir::look(Look::StartCRLF),
    };
    let lone_return = Hir::concat(vec![Hir::literal(*b"\r"), anchor]);
    let or_returns = |with_feed: Hir| {
        Hir::alternation(vec![with_feed, Hir::literal(*b"\r\n"), lone_return.clone()])
    };
    map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Literal(literal) => {
            let line_end = || or_returns(Hir::literal(*b"\n"));
            let lines = literal.0.split(|&byte| byte == b'\n');
            Hir::concat(lines.flat_map(|line| [line_end(), Hir::literal(line)]).skip(1).collect())
        }
        HirKind::Class(class) => {
            let mut class = characters(class);
            match (contains(&class, '\n'), contains(&class, '\r')) {
                (true, false) => or_returns(leaf.clone()),
                (false, true) => {
                    class.difference(&only('\r'));
                    Hir::class(Class::Unicode(class))
                }
                _ => leaf.clone(),
            }
        }
        HirKind::Look(Look::StartLF) => Hir::look(Look::StartCRLF),
        HirKind::Look(Look::EndLF) => Hir::look(Look::EndCRLF),
        _ => leaf.clone(),
    })
}

/// The pattern over bytes. Word boundaries become ASCII ones, which are all that a DFA can test.
pub(crate) fn to_bytes(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Class(Class::Unicode(class)) => small_class(class).unwrap_or_else(|| leaf.clone()),
        HirKind::Look(look) => Hir::look(match look {
            Look::WordUnicode => Look::WordAscii,
            Look::WordUnicodeNegate => Look::WordAsciiNegate,
            Look::WordStartUnicode => Look::WordStartAscii,
            Look::WordEndUnicode => Look::WordEndAscii,
            Look::WordStartHalfUnicode => Look::WordStartHalfAscii,
            Look::WordEndHalfUnicode => Look::WordEndHalfAscii,
            other => *other,
        }),
        _ => leaf.clone(),
    })
}

/// A small class as alternatives of byte ranges. The NFA compiler would do better with a large
/// one, but setting up its tables costs more than all the rest of a small lexer.
fn small_class(class: &ClassUnicode) -> Option<Hir> {
    if class.is_ascii() || class.ranges().len() > SMALL_CLASS {
        return None;
    }
    let mut ascii = Vec::new();
    let mut alternatives = Vec::new();
    let bytes = |ranges| Hir::class(Class::Bytes(ClassBytes::new::<Vec<_>>(ranges)));
    for sequence in class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end())) {
        let ranges = sequence.as_slice().iter().map(|it| ClassBytesRange::new(it.start, it.end));
        match sequence.len() {
            1 => ascii.extend(ranges),
            _ => alternatives.push(Hir::concat(ranges.map(|it| bytes(vec![it])).collect())),
        }
    }
    alternatives.push(bytes(ascii));
    Some(Hir::alternation(alternatives))
}

/// Rebuilds the tree, without its unmarked captures, around new literals, classes and anchors.
pub(crate) fn map_leaves(hir: &Hir, map: &impl Fn(&Hir) -> Hir) -> Hir {
    let all = |subs: &[Hir]| subs.iter().map(|sub| map_leaves(sub, map)).collect();
    match hir.kind() {
        HirKind::Repetition(it) => Hir::repetition(it.with(map_leaves(&it.sub, map))),
        HirKind::Capture(capture) => match Mark::of(hir) {
            Some((Mark::Reference(_), _)) => hir.clone(),
            Some((mark, sub)) => mark.on(map_leaves(sub, map)),
            None => map_leaves(&capture.sub, map),
        },
        HirKind::Concat(subs) => Hir::concat(all(subs)),
        HirKind::Alternation(subs) => Hir::alternation(all(subs)),
        _ => map(hir),
    }
}

/// The NFA of one pattern.
pub(super) fn compile(hir: &Hir, captures: WhichCaptures) -> Result<NFA, LimitExceeded> {
    let config = NFA::config().utf8(false).which_captures(captures);
    thompson::Compiler::new()
        .configure(config.nfa_size_limit(Some(NFA_BYTES.most)))
        .build_from_hir(hir)
        .map_err(too_large)
}

/// Size is all that can fail once a pattern has parsed.
pub(super) fn too_large<E>(_: E) -> LimitExceeded {
    NFA_BYTES.exceeded()
}
