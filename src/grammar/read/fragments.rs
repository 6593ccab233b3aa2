//! Turns rules that stand for one token into its pattern: the regex that they spell out, or
//! [`Nested`] if they recur.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::delimited;
use super::joined::Branch;
use crate::datalog::components;
use crate::grammar::{Nested, NestedRuleId, Pattern, Shape, regex};
use crate::source::{Diagnostic, LimitExceeded, Problem, SizeLimit, Span};

// Each of `a -> b b`, `b -> c c` and so on doubles the regex.
const REGEX_BYTES: SizeLimit =
    SizeLimit { what: "bytes in the regex that a token's rules spell out", most: 100_000 };
const ALL_BYTES: SizeLimit =
    SizeLimit { what: "bytes of patterns that tokens' rules spell out", most: 64 << 20 };

/// A rule that is a token, or part of one.
pub(super) struct Fragment {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) shape: Shape,
    /// Whether it stands for `x*?` or its kin, and its shape is then `x*`.
    pub(super) is_lazy: bool,
}

type ByRule<T> = IndexVec<NestedRuleId, T>;
type Calls = ByRule<SmallVec<[NestedRuleId; 4]>>;

/// Rules that call only each other. No pass recurses along their calls, which may form a long chain.
pub(super) struct Fragments {
    rules: ByRule<Fragment>,
    calls: Calls,
    /// Each rule's place in an order that has it after those it calls, cycles aside.
    rank: ByRule<usize>,
    /// Whether a rule leads to a cycle.
    recurs: ByRule<bool>,
    /// The alternatives of each rule that has been spelled out.
    spelled: ByRule<Option<Vec<Branch>>>,
    pieces: HashMap<Pattern, Vec<Branch>>,
    /// What is wrong with a rule on a cycle, and a hint.
    faults: ByRule<Option<(&'static str, &'static str)>>,
    bytes: usize,
}

impl Fragments {
    pub(super) fn new(rules: ByRule<Fragment>) -> Self {
        let (mut calls, mut pieces) = (index_vec![SmallVec::new(); rules.len()], HashMap::new());
        for (id, rule) in rules.iter_enumerated() {
            for_each_leaf(&rule.shape, &mut |leaf| match leaf {
                Shape::Call(callee) => calls[id].push(*callee),
                Shape::Piece(piece) if !pieces.contains_key(piece) => {
                    pieces.insert(piece.clone(), Branch::all_of(piece));
                }
                _ => {}
            });
        }
        let rank = components(&calls);
        let mut order = Vec::from_iter(rules.indices());
        order.sort_by_key(|&id| rank[id]);
        let mut recurs = index_vec![false; rules.len()];
        for &id in &order {
            recurs[id] = calls[id].iter().any(|&it| rank[it] == rank[id] || recurs[it]);
        }
        let (spelled, faults) = (index_vec![None; rules.len()], index_vec![None; rules.len()]);
        let mut fragments = Self { rules, calls, rank, recurs, spelled, pieces, faults, bytes: 0 };
        fragments.find_faults(&order);
        fragments
    }

    /// The pattern of the token that `root` stands for.
    pub(super) fn pattern(&mut self, root: NestedRuleId) -> Result<Pattern, Problem> {
        if self.recurs[root] {
            return self.nested(root);
        }
        let mut missing = Vec::from_iter(self.reach(root, |id| self.spelled[id].is_none()));
        missing.sort_by_key(|&id| self.rank[id]);
        for id in missing {
            let shape = std::mem::replace(&mut self.rules[id].shape, Shape::Sequence(Vec::new()));
            let branches = self.spell(&shape);
            self.rules[id].shape = shape;
            let mut branches = branches?;
            if self.rules[id].is_lazy {
                branches.iter_mut().for_each(Branch::make_lazy);
            }
            self.spelled[id] = Some(branches);
        }
        let branches = self.spelled[root].as_deref().unwrap_or_default();
        if let [Branch { source: Some(only), width, .. }] = branches
            && width.most > 0
        {
            return Ok(only.clone());
        }
        let texts = branches.iter().map(|branch| match &branch.source {
            Some(Pattern::Literal(text)) => Some(text.clone()),
            _ => None,
        });
        if let Some(texts) = texts.collect::<Option<IndexSet<_>>>() {
            let mut texts = Vec::from_iter(texts);
            let is_one = texts.len() == 1;
            return Ok(if is_one {
                Pattern::Literal(texts.remove(0))
            } else {
                Pattern::Literals(texts)
            });
        }
        let Branch { regex, width, .. } = Branch::alternation(branches);
        REGEX_BYTES.check(regex.len())?;
        if width.most == 0 {
            return Err(self.error(
                root,
                "can only be empty",
                "a token has at least one character",
            ));
        }
        // Its parts are valid, but together they may nest too deeply, for example.
        if let Err(error) = regex::parse(&regex) {
            let fault = format!("spells out a regex that is not valid: {}", error.cause);
            return Err(self.error(root, &fault, "build it from fewer parts"));
        }
        Ok(Pattern::Regex(regex))
    }

    fn error(&self, rule: NestedRuleId, fault: &str, hint: &str) -> Problem {
        let Fragment { name, span, .. } = &self.rules[rule];
        Diagnostic::error(format!("the token rule `{name}` {fault}")).at(*span).hint(hint).into()
    }

    /// `root`, and after it the rules that it leads to through those that are `wanted`.
    fn reach(
        &self,
        root: NestedRuleId,
        wanted: impl Fn(NestedRuleId) -> bool,
    ) -> IndexSet<NestedRuleId> {
        let (mut reached, mut done) = (IndexSet::from([root]), 0);
        while let Some(&rule) = reached.get_index(done) {
            reached.extend(self.calls[rule].iter().copied().filter(|&callee| wanted(callee)));
            done += 1;
        }
        reached
    }

    fn nested(&mut self, root: NestedRuleId) -> Result<Pattern, Problem> {
        let reached = self.reach(root, |_| true);
        if let Some(lazy) = reached.iter().map(|&rule| &self.rules[rule]).find(|it| it.is_lazy) {
            let error = Diagnostic::error("a recursive token cannot have a lazy operator");
            let hint = "drop the last `?`: a closer wins where it is the longest piece that fits";
            return Err(error.at(lazy.span).hint(hint).into());
        }
        if let Some((rule, (fault, hint))) =
            reached.iter().find_map(|&rule| Some((rule, self.faults[rule]?)))
        {
            return Err(self.error(rule, fault, hint));
        }
        let (mut rules, delimiters) = (IndexVec::new(), self.delimiter_starts(&reached));
        for Fragment { name, shape, .. } in reached.iter().map(|&rule| &self.rules[rule]) {
            self.bytes += name.len();
            for_each_leaf(shape, &mut |leaf| {
                let text =
                    if let Shape::Piece(piece) = leaf { size(&self.pieces[piece]) } else { 0 };
                self.bytes += size_of::<Shape>() + text;
            });
            ALL_BYTES.check(self.bytes)?;
            rules.push((name.clone(), renumbered(shape, &reached, &delimiters)));
        }
        Ok(Pattern::Nested(Arc::new(Nested { rules })))
    }

    /// The alternatives of a shape whose callees have been spelled out.
    fn spell(&mut self, shape: &Shape) -> Result<Vec<Branch>, LimitExceeded> {
        let branches = match shape {
            Shape::Piece(piece) => self.pieces[piece].clone(),
            Shape::Call(callee) => self.spelled[*callee].clone().unwrap_or_default(),
            Shape::Choice(shapes) => {
                let each = shapes.iter().map(|shape| self.spell(shape));
                return Ok(each.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect());
            }
            Shape::Sequence(shapes) => {
                let parts = shapes.iter().map(|shape| self.spell(shape).map(Branch::choice));
                let mut sequence = Branch::sequence(&parts.collect::<Result<Vec<_>, _>>()?);
                REGEX_BYTES.check(sequence.regex.len())?;
                if let Some([_, closer]) = self.delimiters(shape)
                    && sequence.width.least < sequence.width.most
                {
                    delimited::stop_at_closer(&mut sequence, closer);
                }
                vec![sequence]
            }
            Shape::Optional(inner) => vec![Branch::choice(self.spell(inner)?).repeated('?')],
            Shape::Star(inner) => vec![Branch::choice(self.spell(inner)?).repeated('*')],
            Shape::Plus(inner) => vec![Branch::choice(self.spell(inner)?).repeated('+')],
        };
        if let [only] = &branches[..] {
            REGEX_BYTES.check(only.regex.len())?;
        }
        self.bytes += size(&branches);
        ALL_BYTES.check(self.bytes)?;
        Ok(branches)
    }

    /// The literals that a sequence begins and ends with.
    fn delimiters<'s>(&'s self, sequence: &'s Shape) -> Option<[&'s Pattern; 2]> {
        const MAX_DEPTH: usize = 100;
        let literal = |end: fn(&[Shape]) -> Option<&Shape>| {
            let inner = |shape: &&'s Shape| match shape {
                Shape::Sequence(parts) => end(parts),
                Shape::Call(rule) => Some(&self.rules[*rule].shape),
                _ => None,
            };
            match std::iter::successors(Some(sequence), inner).take(MAX_DEPTH).last()? {
                Shape::Piece(piece) if piece.texts().len() == 1 => Some(piece),
                _ => None,
            }
        };
        Some([literal(<[Shape]>::first)?, literal(<[Shape]>::last)?])
    }

    /// The first characters of the rules' openers and closers, but for words such as `end`.
    fn delimiter_starts(&self, rules: &IndexSet<NestedRuleId>) -> Vec<char> {
        let mut pending = Vec::from_iter(rules.iter().map(|&rule| &self.rules[rule].shape));
        let mut starts = IndexSet::new();
        while let Some(shape) = pending.pop() {
            if matches!(shape, Shape::Sequence(_)) {
                let literals = self.delimiters(shape).into_iter().flatten();
                starts.extend(literals.filter_map(|it| it.texts()[0].chars().next()));
            }
            pending.extend(parts(shape));
        }
        starts.into_iter().filter(|it| !it.is_alphanumeric()).collect()
    }

    fn find_faults(&mut self, order: &[NestedRuleId]) {
        if !self.recurs.iter().any(|&recurs| recurs) {
            return;
        }
        let may_be_empty =
            |piece: &Pattern| self.pieces[piece].iter().any(|it| it.width.least == 0);
        let ends = self.deriving(order, &|_| true);
        let empty = self.deriving(order, &may_be_empty);
        let is_empty = |shape: &Shape| derives(shape, &may_be_empty, &empty);
        let mut first_calls: Calls = index_vec![SmallVec::new(); self.rules.len()];
        for (rule, calls) in self.rules.iter().zip(&mut first_calls) {
            add_first_calls(&rule.shape, &is_empty, calls);
        }
        let cycle = components(&first_calls);
        for id in self.rules.indices() {
            self.faults[id] = if first_calls[id].iter().any(|&it| cycle[it] == cycle[id]) {
                Some(("is left-recursive", "repeat with `*` or `+`: digits -> DIGIT+"))
            } else if !ends[id] && self.calls[id].iter().any(|&it| self.rank[it] == self.rank[id]) {
                Some(("never ends", "give it an alternative that does not lead back to it"))
            } else {
                None
            };
        }
    }

    /// Which rules derive a sequence of pieces that are all `wanted`.
    fn deriving(&self, order: &[NestedRuleId], wanted: &impl Fn(&Pattern) -> bool) -> ByRule<bool> {
        let mut callers = index_vec![Vec::new(); self.rules.len()];
        for (id, callees) in self.calls.iter_enumerated() {
            callees.iter().for_each(|&callee| callers[callee].push(id));
        }
        let (mut known, mut waits) =
            (index_vec![false; order.len()], index_vec![true; order.len()]);
        let mut queue = VecDeque::from_iter(order.iter().copied());
        while let Some(id) = queue.pop_front() {
            waits[id] = false;
            if !known[id] && derives(&self.rules[id].shape, wanted, &known) {
                known[id] = true;
                queue.extend(
                    callers[id].iter().filter(|&&it| !std::mem::replace(&mut waits[it], true)),
                );
            }
        }
        known
    }
}

fn size(branches: &[Branch]) -> usize {
    branches.iter().map(|it| size_of::<Branch>() + it.regex.len()).sum()
}

fn parts(shape: &Shape) -> &[Shape] {
    match shape {
        Shape::Piece(_) | Shape::Call(_) => &[],
        Shape::Sequence(parts) | Shape::Choice(parts) => parts,
        Shape::Optional(part) | Shape::Star(part) | Shape::Plus(part) => std::slice::from_ref(part),
    }
}

fn for_each_leaf(shape: &Shape, visit: &mut impl FnMut(&Shape)) {
    match shape {
        Shape::Piece(_) | Shape::Call(_) => visit(shape),
        _ => parts(shape).iter().for_each(|part| for_each_leaf(part, visit)),
    }
}

fn derives(shape: &Shape, wanted: &impl Fn(&Pattern) -> bool, known: &ByRule<bool>) -> bool {
    let mut parts = parts(shape).iter();
    match shape {
        Shape::Piece(piece) => wanted(piece),
        Shape::Call(callee) => known[*callee],
        Shape::Optional(_) | Shape::Star(_) => true,
        Shape::Choice(_) => parts.any(|part| derives(part, wanted, known)),
        Shape::Sequence(_) | Shape::Plus(_) => parts.all(|part| derives(part, wanted, known)),
    }
}

/// Adds the rules that `shape` may call before it has read a character.
fn add_first_calls(
    shape: &Shape,
    is_empty: &impl Fn(&Shape) -> bool,
    calls: &mut SmallVec<[NestedRuleId; 4]>,
) {
    if let Shape::Call(callee) = shape {
        calls.push(*callee);
    }
    for part in parts(shape) {
        add_first_calls(part, is_empty, calls);
        if matches!(shape, Shape::Sequence(_)) && !is_empty(part) {
            break;
        }
    }
}

/// `shape`, with each callee numbered by its place among `kept`, and no run that hides a delimiter.
fn renumbered(shape: &Shape, kept: &IndexSet<NestedRuleId>, delimiters: &[char]) -> Shape {
    let all =
        |parts: &[Shape]| parts.iter().map(|part| renumbered(part, kept, delimiters)).collect();
    let one = |part: &Shape| Box::new(renumbered(part, kept, delimiters));
    match shape {
        Shape::Piece(piece) => {
            delimited::by_characters(piece, delimiters).unwrap_or_else(|| shape.clone())
        }
        Shape::Call(callee) => Shape::Call(kept.get_index_of(callee).unwrap_or(0).into()),
        Shape::Sequence(parts) => Shape::Sequence(match &parts[..] {
            // A line comment, `'#' /.*/`, has no closer to give way to, and hides those in it.
            [Shape::Piece(opener), .., last @ Shape::Piece(_)] if !opener.texts().is_empty() => {
                let before: Vec<_> = all(&parts[..parts.len() - 1]);
                [before, vec![last.clone()]].concat()
            }
            _ => all(parts),
        }),
        Shape::Choice(parts) => Shape::Choice(all(parts)),
        Shape::Optional(part) => Shape::Optional(one(part)),
        Shape::Star(part) => Shape::Star(one(part)),
        Shape::Plus(part) => Shape::Plus(one(part)),
    }
}
