//! Plain regexes that stand in for a pattern which no DFA matches.
//!
//! Its *outline* matches all that it does, and more. Its *gate* matches a beginning of each of its
//! matches, so the pattern need only be tried where the DFA finds the gate. For Lua's long bracket
//! `\[(=*)\[(?s:.)*?\]\1\]` the outline is `\[=*\[(?s:.)*?\]=*\]`, and the gate is `\[=*\[`.

use hashbrown::HashMap;
use regex_syntax::hir::{Class, ClassUnicode, Dot, Hir, HirKind, Repetition};

use super::pattern;
use crate::grammar::regex::Mark;

/// Whether the pattern has look-around or a back-reference.
pub(super) fn looks_around(hir: &Hir) -> bool {
    Mark::any(hir, |mark| !matches!(mark, Mark::Group(_) | Mark::Branch(_)))
}

/// Whether the pattern might match the empty text.
pub(super) fn may_be_empty(hir: &Hir) -> bool {
    match (Mark::of(hir), hir.kind()) {
        (Some((Mark::Ahead { .. } | Mark::Behind { .. } | Mark::Reference(_), _)), _) => true,
        (_, HirKind::Literal(_) | HirKind::Class(_)) => false,
        (_, HirKind::Repetition(it)) if it.min == 0 => true,
        (_, HirKind::Alternation(subs)) => subs.iter().any(may_be_empty),
        (_, other) => other.subs().iter().all(may_be_empty),
    }
}

/// Makes outlines and gates for the parts of one pattern.
pub(super) struct Outliner<'a> {
    /// The groups that back-references name.
    groups: HashMap<u32, &'a Hir>,
}

impl<'a> Outliner<'a> {
    pub(super) fn new(hir: &'a Hir) -> Self {
        let (mut groups, mut pending) = (HashMap::new(), vec![hir]);
        while let Some(hir) = pending.pop() {
            if let Some((Mark::Group(group), sub)) = Mark::of(hir) {
                groups.insert(group, sub);
            }
            pending.extend(hir.kind().subs());
        }
        Self { groups }
    }

    /// The part without its anchors and look-around, and with a group for each reference to it.
    pub(super) fn outline(&self, hir: &Hir) -> Hir {
        let all = |subs: &[Hir]| subs.iter().map(|sub| self.outline(sub)).collect();
        match (Mark::of(hir), hir.kind()) {
            (Some((Mark::Ahead { .. } | Mark::Behind { .. }, _)), _) => Hir::empty(),
            (Some((Mark::Reference(group), letter)), _) => match self.groups.get(&group) {
                None => Hir::fail(),
                // Copies of copies could be exponentially many.
                Some(sub) if Mark::any(sub, |it| matches!(it, Mark::Reference(_))) => {
                    let sub = Box::new(Hir::dot(Dot::AnyChar));
                    Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub })
                }
                Some(sub) if ignores_case(letter) => in_any_case(&self.outline(sub)),
                Some(sub) => self.outline(sub),
            },
            (_, HirKind::Look(_)) => Hir::empty(),
            (_, HirKind::Capture(capture)) => self.outline(&capture.sub),
            (_, HirKind::Repetition(it)) => Hir::repetition(it.with(self.outline(&it.sub))),
            (_, HirKind::Concat(subs)) => Hir::concat(all(subs)),
            (_, HirKind::Alternation(subs)) => Hir::alternation(all(subs)),
            _ => hir.clone(),
        }
    }

    /// The gate of the whole pattern. It does not match the empty text.
    pub(super) fn gate(&self, hir: &Hir) -> Hir {
        let (gate, _) = self.beginning(hir, true);
        if !may_be_empty(&gate) {
            return gate;
        }
        let mut first = ClassUnicode::empty();
        add_first_characters(&self.outline(hir), &mut first);
        Hir::class(Class::Unicode(first))
    }

    /// The outline up to where it could run on far past the match, and whether that is all of it.
    /// If the part is the pattern's last, what it looks ahead for counts too.
    fn beginning(&self, hir: &Hir, is_last: bool) -> (Hir, bool) {
        match (Mark::of(hir), hir.kind()) {
            (Some((Mark::Ahead { negated: false }, sub)), _) if is_last => {
                self.beginning(sub, true)
            }
            (Some((Mark::Ahead { .. } | Mark::Behind { .. }, _)), _) => (Hir::empty(), true),
            (Some((Mark::Reference(_), _)), _) => (Hir::empty(), false),
            (_, HirKind::Capture(capture)) => self.beginning(&capture.sub, is_last),
            (_, HirKind::Repetition(it)) => match self.beginning(&it.sub, false) {
                (_, true) if it.max.is_some() || it.greedy && !looks_around(&it.sub) => {
                    (self.outline(hir), true)
                }
                (once, _) => (if it.min > 0 { once } else { Hir::empty() }, false),
            },
            (_, HirKind::Concat(subs)) => {
                let mut parts = Vec::new();
                let is_whole = subs.iter().enumerate().all(|(index, sub)| {
                    let (part, is_whole) = self.beginning(sub, is_last && index + 1 == subs.len());
                    parts.push(part);
                    is_whole
                });
                (Hir::concat(parts), is_whole)
            }
            (_, HirKind::Alternation(subs)) => {
                let parts = subs.iter().map(|sub| self.beginning(sub, is_last));
                let (parts, are_whole): (_, Vec<bool>) = parts.unzip();
                (Hir::alternation(parts), !are_whole.contains(&false))
            }
            _ => (self.outline(hir), true),
        }
    }
}

/// Whether the back-reference with this child ignores case.
pub(super) fn ignores_case(child: &Hir) -> bool {
    matches!(child.kind(), HirKind::Class(_))
}

fn in_any_case(hir: &Hir) -> Hir {
    let folded = |mut class: ClassUnicode| {
        class.case_fold_simple();
        Hir::class(Class::Unicode(class))
    };
    pattern::map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Class(class) => folded(pattern::characters(class)),
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            Hir::concat(text.chars().map(pattern::only).map(folded).collect())
        }
        _ => leaf.clone(),
    })
}

fn add_first_characters(outline: &Hir, first: &mut ClassUnicode) {
    match outline.kind() {
        HirKind::Class(class) => first.union(&pattern::characters(class)),
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            text.chars().take(1).for_each(|it| first.union(&pattern::only(it)));
        }
        kind => {
            for sub in kind.subs() {
                add_first_characters(sub, first);
                if matches!(kind, HirKind::Concat(_)) && !may_be_empty(sub) {
                    break;
                }
            }
        }
    }
}
