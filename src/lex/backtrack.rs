//! Matches a regex that has no DFA, with `fancy-regex`. It takes the first match, as Python does.
//!
//! That crate tells neither how much work a match took, nor whether it looked at the end of the
//! text, past which a stream may go on. Both are found out here.
//!
//! Each character `x` of the pattern is written `(?:\z|x)`. An attempt that gets to the end of the
//! text then matches up to there, whatever is left of the pattern. Only in that case is the pattern
//! matched again, with `\z` switched off. It also makes each character that is read one step of
//! backtracking, and the steps are counted by trying ever higher limits on them.

use std::sync::OnceLock;

use fancy_regex::{Error, Regex, RegexBuilder, RegexInput, RuntimeError};
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Repetition};

use super::effort::{Effort, Found, STEPS};
use super::outline::{self, Outliner};
use super::pattern;
use crate::grammar::regex::Mark;
use crate::source::{Diagnostic, LimitExceeded, Problem, SizeLimit, Span};

/// The limits on steps that are tried in turn are this one, and then each [`GROWTH`] times the last,
/// up to [`STEPS`]. So the steps of a match are known to within that factor.
const FIRST_LIMIT: usize = 1 << 6;
const GROWTH: usize = 4;
const TIERS: usize = 1 + (STEPS.most / FIRST_LIMIT).ilog(GROWTH) as usize;

/// Counted repetitions may be written out, which can make a short pattern huge.
const PARTS: SizeLimit =
    SizeLimit { what: "parts in a regex that is matched by backtracking", most: 250_000 };

/// A fixed limit of `fancy-regex`. Each round of a greedy repetition leaves one or more.
const CHOICES: SizeLimit = SizeLimit { what: "open choices in backtracking", most: 1_000_000 };

/// What is charged for each byte of an attempt that runs to the end of the text in vain. It is above
/// the true cost, so that a text of many unclosed brackets is soon refused.
const STEPS_OF_A_WASTED_BYTE: usize = 32;

/// One regex, compiled.
#[derive(Clone, Debug)]
pub(super) struct Backtracker {
    source: String,
    pub(super) is_lazy: bool,
    /// For each limit, compiled when first needed.
    regexes: [OnceLock<Regex>; TIERS],
}

impl Backtracker {
    /// Compiles a pattern whose anchors are written as look-around.
    pub(super) fn new(hir: &Hir, span: Span) -> Result<Self, Problem> {
        PARTS.check(parts(hir))?;
        let mut writer =
            Writer { out: String::new(), outliner: Outliner::new(hir), groups: Vec::new() };
        writer.write(hir, Part::Ahead);
        let (source, is_lazy) = (writer.out, pattern::is_lazy(hir));
        let mut matcher = Self { source, is_lazy, regexes: Default::default() };
        let first = matcher.compile(FIRST_LIMIT).map_err(|error| {
            Diagnostic::error("this regex cannot be compiled").at(span).note(error.to_string())
        })?;
        matcher.regexes[0] = first.into();
        Ok(matcher)
    }

    pub(super) fn find(
        &self,
        text: &str,
        start: usize,
        effort: &mut Effort,
    ) -> Result<Found, LimitExceeded> {
        let input = RegexInput::new(text).from_pos(start).anchored(true);
        let mut tier = 0;
        let end = self.run(&input, &mut tier, effort)?;
        if end != Some(text.len()) {
            return Ok(Found { end, reach: end.unwrap_or(start) });
        }
        let end = self.run(&input.end_text(false), &mut tier, effort)?;
        effort.spend((text.len() - end.unwrap_or(start)).saturating_mul(STEPS_OF_A_WASTED_BYTE))?;
        Ok(Found { end, reach: text.len() })
    }

    fn run(
        &self,
        input: &RegexInput<str>,
        tier: &mut usize,
        effort: &mut Effort,
    ) -> Result<Option<usize>, LimitExceeded> {
        while *tier < TIERS {
            let limit = FIRST_LIMIT * GROWTH.pow(*tier as u32);
            let compile = || self.compile(limit).expect("it has compiled with another limit");
            match self.regexes[*tier].get_or_init(compile).find_input(input.clone()) {
                Ok(found) => {
                    return charge(effort, limit / GROWTH).map(|()| found.map(|it| it.end()));
                }
                Err(Error::RuntimeError(RuntimeError::StackOverflow)) => {
                    return Err(CHOICES.exceeded());
                }
                Err(_) => charge(effort, limit)?,
            }
            *tier += 1;
        }
        Err(STEPS.exceeded())
    }

    fn compile(&self, limit: usize) -> Result<Regex, Error> {
        RegexBuilder::new(&self.source)
            .allow_input_assertion_overrides(true)
            .optimize(false)
            .backtrack_limit(limit)
            .build()
    }
}

fn charge(effort: &mut Effort, steps: usize) -> Result<(), LimitExceeded> {
    effort.work += steps;
    effort.spend(steps)
}

/// The size of a pattern with its counted repetitions written out.
fn parts(hir: &Hir) -> usize {
    let below = hir.kind().subs().iter().map(parts).fold(1, usize::saturating_add);
    match hir.kind() {
        HirKind::Repetition(it) => below.saturating_mul(it.max.unwrap_or(it.min).max(1) as usize),
        _ => below,
    }
}

/// Any run of the characters that a pattern has, up to its greatest length.
fn run_of_characters(hir: &Hir) -> Hir {
    let (mut all, mut pending) = (ClassUnicode::empty(), vec![hir]);
    while let Some(part) = pending.pop() {
        match part.kind() {
            HirKind::Literal(literal) => {
                String::from_utf8_lossy(&literal.0)
                    .chars()
                    .for_each(|it| all.union(&pattern::only(it)));
            }
            HirKind::Class(class) => all.union(&pattern::characters(class)),
            other => pending.extend(other.subs()),
        }
    }
    let max = hir.properties().maximum_len().and_then(|bytes| bytes.try_into().ok());
    let sub = Hir::class(Class::Unicode(all)).into();
    Hir::repetition(Repetition { min: 0, max, greedy: true, sub })
}

/// How a part of the pattern is written.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// So that it also matches if the text ends within it.
    Ahead,
    /// As it is, within a look-behind.
    Behind,
    /// As `Ahead`, but only to see whether it could get to the end. It may match too much.
    Probe,
}

/// Writes a pattern in the syntax of `fancy-regex`.
struct Writer<'a> {
    out: String,
    outliner: Outliner<'a>,
    /// The groups written so far.
    groups: Vec<u32>,
}

impl Writer<'_> {
    fn write(&mut self, hir: &Hir, part: Part) {
        if let Some((mark, sub)) = Mark::of(hir) {
            return self.marked(hir, mark, sub, part);
        }
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => {
                for character in String::from_utf8_lossy(&literal.0).chars() {
                    self.character(&pattern::only(character), part);
                }
            }
            HirKind::Class(class) => self.character(&pattern::characters(class), part),
            HirKind::Capture(capture) => self.write(&capture.sub, part),
            HirKind::Concat(subs) => subs.iter().for_each(|sub| self.write(sub, part)),
            HirKind::Alternation(subs) => {
                for (index, sub) in subs.iter().enumerate() {
                    self.out += if index == 0 { "(?:" } else { "|" };
                    self.write(sub, part);
                }
                self.out += ")";
            }
            HirKind::Repetition(it) => {
                // The crate refuses to repeat a bare look-around, or nothing.
                let is_solid = !outline::may_be_empty(&it.sub);
                self.group(
                    &if is_solid { "(?:".into() } else { format!("(?:{NOTHING}|") },
                    &it.sub,
                    part,
                );
                let max = it.max.map(|max| max.to_string()).unwrap_or_default();
                let is_greedy = it.greedy || it.max == Some(it.min);
                self.out += &format!("{{{},{max}}}{}", it.min, if is_greedy { "" } else { "?" });
            }
        }
    }

    fn marked(&mut self, hir: &Hir, mark: Mark, sub: &Hir, part: Part) {
        let opener = match mark {
            Mark::Group(group) if part != Part::Probe => {
                self.groups.push(group);
                return self.group("(", sub, part);
            }
            Mark::Group(_) | Mark::Branch(_) => return self.write(sub, part),
            Mark::Reference(_) if part == Part::Probe => {
                return self.write(&run_of_characters(&self.outliner.outline(hir)), part);
            }
            Mark::Reference(group) => {
                // The probe comes second, since it may match more than the group did.
                let number = self.groups.iter().position(|&it| it == group);
                let flag = if outline::ignores_case(sub) { "i" } else { "" };
                let same = number.map_or(NOTHING.into(), |it| format!(r"(?{flag}:\{})", it + 1));
                self.out += &format!("(?:{same}|(?!{same})");
                self.group("(?>", hir, Part::Probe);
                return self.out += r"\z)";
            }
            Mark::Ahead { negated } => ["(?=", "(?!"][usize::from(negated)],
            Mark::Behind { negated } => ["(?<=", "(?<!"][usize::from(negated)],
        };
        if part == Part::Behind {
            return self.group(opener, sub, part);
        }
        // A look-around that could see the end of the text goes there.
        self.out += "(?:";
        let is_ahead = matches!(mark, Mark::Ahead { .. });
        if is_ahead {
            // A probe that matches no more than the look-ahead goes the same way, so its first match
            // tells. Trying its others too could take exponential time.
            let is_exact = !Mark::any(sub, |it| !matches!(it, Mark::Group(_) | Mark::Branch(_)));
            self.group(if is_exact { "(?>" } else { "(?:" }, sub, Part::Probe);
        } else if Mark::any(sub, |it| matches!(it, Mark::Ahead { .. })) {
            self.out += &format!("(?s:.){{0,{}}}", sub.properties().maximum_len().unwrap_or(0));
        }
        self.out += r"\z|";
        if part == Part::Ahead {
            self.group(opener, sub, if is_ahead { Part::Ahead } else { Part::Behind });
        }
        self.out += ")";
    }

    fn group(&mut self, opener: &str, sub: &Hir, part: Part) {
        self.out += opener;
        self.write(sub, part);
        self.out += ")";
    }

    fn character(&mut self, class: &ClassUnicode, part: Part) {
        let show = |it: char| format!(r"\x{{{:x}}}", it as u32);
        let ranges = class.iter().map(|it| format!("{}-{}", show(it.start()), show(it.end())));
        let class = match class.ranges() {
            [] => NOTHING.into(),
            [only] if only.start() == only.end() => show(only.start()),
            [all] if (all.start(), all.end()) == (char::MIN, char::MAX) => "(?s:.)".into(),
            _ => format!("[{}]", ranges.collect::<String>()),
        };
        self.out += &if part == Part::Behind { class } else { format!(r"(?:\z|{class})") };
    }
}

const NOTHING: &str = r"[^\s\S]";
