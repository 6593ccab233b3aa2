//! Recipes: how a node was expanded, kept to expand the nodes like it without asking the forest.
//!
//! # The problem
//!
//! A tree is read off an Earley chart from the root down. For each node, the forest tries the
//! productions until it finds those that derive the span, and then searches for where the children
//! start. That is many look-ups a node, yet a long input has only a few sorts of node.
//!
//! # The idea
//!
//! For each span, the sweep stores the number of a *closure*: all the relations that hold over it.
//! That number is the span's *kind*. Spans of one kind hold the same relations, though spans of
//! different kinds may too. Which productions derive a nonterminal over a span depends on those
//! relations alone, so the forest is asked once for each pair of kind and nonterminal, and the
//! answer is kept as a *recipe*. One recipe covers a whole chain of unit productions.
//!
//! A recipe holds no positions. It says how to find where each child starts, from right to left:
//!
//! - If only terminals come before the child, by counting them.
//! - Otherwise by the *cause* of its *prefix*. The prefix is the span from the parent's start to
//!   the child's end; its cause is the sweep's back pointer to the child whose completion made it.
//! - If the child or all before it can be empty, the prefix's kind first tells whether either is.
//!
//! # An example
//!
//! ```text
//! L -> L , V | V       input:     n , n , n , n
//! V -> N               position: 0 1 2 3 4 5 6 7
//! N -> n
//! ```
//!
//! The forest always expands the root: `L(0,7)` is `L(0,5) , V(6,7)`. The rest go right to left:
//!
//! | node | its kind | what happens |
//! |---|---|---|
//! | `V(6,7)` | new | Learn recipe 1: the chain `V -> N -> n`, with no child left to expand. |
//! | `L(0,5)` | new | Learn recipe 2: `L -> L , V`. `V` starts where its prefix's cause does, here at 4. `L` ends one token before that, and starts with its parent. |
//! | `V(4,5)` | new | Learn recipe 3. It reads as 1 does, but a kind depends on the next token too, which here is `,` and not the end. |
//! | `L(0,3)` | as `L(0,5)` | Follow recipe 2. This span's cause starts at 2. |
//! | `V(2,3)` | as `V(4,5)` | Follow recipe 3. |
//! | `L(0,1)` | new | Learn recipe 4: the chain `L -> V -> N -> n`. |
//!
//! A longer list needs no more recipes. Each further node costs one look-up in a hash table, and
//! one more for each child that the last rule applies to. A span that no cause leads to must also
//! be searched for in its column.
//!
//! # What recipes leave to the forest
//!
//! A recipe never chooses between readings, so the tree is the same with recipes or without. A node
//! goes back to the forest if several productions derive it, or if it needs a cause that the sweep
//! did not keep: there were several, or the one lay more than seven records back. So it does if a
//! span is not in the [`SpanTable`], as where the sweep took a shortcut or stored rows of bits.
//! Other engines have no such table, and recipes are used on strings only.
//!
//! This file keeps and follows recipes. `build` asks the forest for what they lack.

use super::constituent::Constituent;
use super::derivation::{DerivationBuilder, Shown, Slot, Unexpanded};
use super::guide::{Guide, item};
use crate::compile::Layout;
use crate::engine::chain::Position;
use crate::engine::{MemoTable, SpanId, SpanKind, SpanTable};
use crate::grammar::{Grammar, NonterminalId, Origin, ProductionId, Role, Symbol};

/// The recipes learnt so far. A sweep keeps its kinds from one input to the next, so they hold for
/// all its charts.
#[derive(Debug)]
pub struct Recipes {
    /// From a kind and a nonterminal to an index into `recipes`, or [`NO_RECIPE`].
    of_node: MemoTable,
    /// From a kind and the relation of an item to a [`Placement`]. See [`Start::ByKind`].
    of_item: MemoTable,
    recipes: Vec<Recipe>,
    recipe_bytes: usize,
}

/// How to expand a node: by a chain of productions over its span, from `top` down to `foot`. All
/// but the foot are unit productions, and the chain may be a single production.
#[derive(Clone, Debug)]
pub(super) struct Recipe {
    top: ProductionId,
    foot: ProductionId,
    /// The highest production that leaves a trace in the tree. Only those get slots.
    first: ProductionId,
    /// A slot for each such production under the first. Each one's `children` is an offset from where
    /// `below[0]` will be put.
    below: Box<[Slot]>,
    /// The foot's nonterminals, from the right.
    children: Box<[Child]>,
    /// How many new slots `below` and `children` take.
    slots: u32,
    /// What the chain adds to the size and depth of the tree as it is shown.
    adds: Shown,
}

/// A nonterminal on the right of a production.
#[derive(Clone, Copy, Debug)]
struct Child {
    nonterminal: NonterminalId,
    /// How many terminals come right after it.
    terminals_after: u32,
    start: Start,
}

/// How to tell where a child starts, once its end is known. Its *prefix* is the span from the
/// parent's start to that end, which the child and the symbols before it derive.
#[derive(Clone, Copy, Debug)]
enum Start {
    /// So many tokens after the parent's start, as only terminals come before it.
    Fixed(u32),
    /// Where the prefix's cause does. Neither the child nor what comes before it can be empty.
    ByCause,
    /// One of the two can be empty, and a cause only tells of a split strictly inside a span. So
    /// the forest is asked once for each kind of prefix which [`Placement`] it has. `item` is the
    /// relation of the item whose `dot` is before the child.
    ByKind { item: u32, dot: u32 },
}

/// Where a child starts within all prefixes of one kind. These are numbers, to fit a [`MemoTable`].
struct Placement;

impl Placement {
    /// All that comes before the child is empty.
    const AT_START: u32 = 0;
    /// Strictly inside: where the prefix's cause starts.
    const INSIDE: u32 = 1;
    /// The child is empty.
    const AT_END: u32 = 2;
    /// More than one of those, so the node is ambiguous.
    const SEVERAL: u32 = 3;
}

/// Why [`Recipes::follow`] stopped. The node in question is left on top of the builder's stack.
pub(super) enum Setback {
    /// Nothing is wrong: the stack is empty, or the batch is done.
    Pause,
    /// Only the forest can expand the node.
    Unsettled,
    /// The forest has not been asked about this nonterminal over this kind of span.
    NewNode(SpanKind),
    /// Nor where the child after `dot` starts in this kind of prefix, which here ends at `end`.
    NewItem { kind: SpanKind, production: ProductionId, dot: u32, end: Position },
}

/// Marks a kind and nonterminal that several productions derive.
const NO_RECIPE: u32 = u32::MAX;
/// The kind of every empty span, and of no other. A nonterminal derives ε in the same ways
/// everywhere. Guards remove none of them: in a tree, the next token is one that can follow the
/// nonterminal, and so passes the guard of every item that derives ε for it.
const EMPTY: SpanKind = SpanKind(0);
/// A table with this many entries is cleared, which keeps it to 24 MiB.
const MAX_ENTRIES: usize = 1 << 20;
/// How many recipes are followed between two looks at the budget: enough to hide the cost of
/// reading the clock.
const BATCH: usize = 1 << 14;

impl Default for Recipes {
    fn default() -> Self {
        let (of_node, of_item) = (MemoTable::new(MAX_ENTRIES), MemoTable::new(MAX_ENTRIES));
        Self { of_node, of_item, recipes: Vec::new(), recipe_bytes: 0 }
    }
}

impl Recipes {
    /// The memory that they hold.
    pub fn bytes(&self) -> usize {
        self.of_node.bytes() + self.of_item.bytes() + self.recipe_bytes
    }

    /// Answers a [`Setback::NewNode`].
    pub(super) fn learn_node(&mut self, kind: SpanKind, of: NonterminalId, recipe: Option<Recipe>) {
        let number = recipe.map_or(NO_RECIPE, |recipe| {
            self.recipe_bytes +=
                size_of::<Recipe>() + size_of_val(&*recipe.below) + size_of_val(&*recipe.children);
            self.recipes.push(recipe);
            self.recipes.len() as u32 - 1
        });
        self.of_node.insert(kind.0, of.raw(), number);
    }

    /// Answers a [`Setback::NewItem`], with all the places where the child may start in its prefix.
    pub(super) fn learn_item(
        &mut self,
        (kind, item): (SpanKind, u32),
        (from, end): (Position, Position),
        starts: &[Position],
    ) {
        let split = match *starts {
            [only] if only == from => Placement::AT_START,
            [only] if only == end => Placement::AT_END,
            _ if starts.contains(&from) || starts.contains(&end) => Placement::SEVERAL,
            // If there are several, this span keeps no cause. Another of its kind may have one.
            _ => Placement::INSIDE,
        };
        self.of_item.insert(kind.0, item, split);
    }

    /// The production that a recipe would give the node, if there is one.
    pub(super) fn production(&self, table: SpanTable, node: Constituent) -> Option<ProductionId> {
        let Constituent { nonterminal, from, to } = node;
        let kind = if from < to { table.kind(table.find(from, to)?) } else { EMPTY };
        Some(self.recipes.get(self.of_node.get(kind.0, nonterminal.raw())? as usize)?.top)
    }

    /// Expands pending nodes until it must stop. Says how many it expanded, and why it stopped.
    pub(super) fn follow(
        &self,
        table: SpanTable,
        builder: &mut DerivationBuilder,
    ) -> (usize, Setback) {
        // Moved into locals, so that the compiler can keep their lengths in registers.
        let mut stack = std::mem::take(&mut builder.pending);
        let mut slots = std::mem::take(&mut builder.built.slots);
        let (mut nodes, mut deepest) = (builder.built.nodes, builder.built.depth);
        // `next` is the real top of the stack: a last child is expanded without a push and a pop.
        let (mut setback, mut next, mut left) = (Setback::Pause, None, BATCH);
        while left > 0 {
            let Some(top) = next.take().or_else(|| stack.pop()) else { break };
            let (height, filled) = (stack.len(), slots.len());
            match self.expand(table, top, &mut stack, &mut slots) {
                Ok((recipe, last_child)) => {
                    next = last_child;
                    recipe.adds.count(top.depth, &mut nodes, &mut deepest);
                }
                Err(why) => {
                    // Some children may have been placed before the one that could not be.
                    stack.truncate(height);
                    slots.truncate(filled);
                    (setback, next) = (why, Some(top));
                    break;
                }
            }
            left -= 1;
        }
        stack.extend(next);
        (builder.pending, builder.built.slots) = (stack, slots);
        (builder.built.nodes, builder.built.depth) = (nodes, deepest);
        (BATCH - left, setback)
    }

    /// Does for a whole recipe what [`DerivationBuilder::expand`] does for one reading, but returns
    /// the last child and pushes only the others. Both must leave the nodes in the same order,
    /// since the order in which forks are met decides the order in which trees are listed.
    #[inline(always)]
    fn expand(
        &self,
        table: SpanTable,
        Unexpanded { node, slot, depth, span }: Unexpanded,
        stack: &mut Vec<Unexpanded>,
        slots: &mut Vec<Slot>,
    ) -> Result<(&Recipe, Option<Unexpanded>), Setback> {
        let Constituent { nonterminal, from, to } = node;
        let find = |end| table.find(from, end).ok_or(Setback::Unsettled);
        debug_assert!(
            span.is_none_or(|span| from < to && find(to).ok().is_none_or(|it| it == span)),
            "the span that a parent hands down is the child's own"
        );
        let span = match span {
            None if from < to => Some(find(to)?),
            known => known,
        };
        let kind = span.map_or(EMPTY, |span| table.kind(span));
        debug_assert_eq!(kind == EMPTY, from == to, "only empty spans have the kind `EMPTY`");
        let number = self.of_node.get(kind.0, nonterminal.raw()).ok_or(Setback::NewNode(kind))?;
        let recipe = self.recipes.get(number as usize).ok_or(Setback::Unsettled)?;

        let base = slots.len() as u32;
        slots[slot as usize] = Slot { production: recipe.first, end: to, children: base };
        for &Slot { production, children, .. } in &recipe.below {
            slots.push(Slot { production, end: to, children: base + children });
        }
        let depth = recipe.adds.below(depth);
        let (mut slot, mut end, mut last) = (base + recipe.slots, to, None);
        for child in &recipe.children {
            slots.push(Slot::VACANT);
            slot -= 1;
            end -= child.terminals_after;
            let (start, span) = match child.start {
                Start::Fixed(offset) => {
                    // In `A -> t B`, the completion of `B` made the parent's span. So the parent's
                    // cause, if it has one, leads to the span of `B`, and saves a search for it.
                    let is_cause = end == to && offset > 0 && from + offset < end;
                    let cause = span.filter(|_| is_cause).and_then(|it| table.inner_split(it));
                    (from + offset, cause.map(|(_, child)| child))
                }
                _ if end == from => (from, None),
                start => {
                    let prefix = span.filter(|_| end == to).map_or_else(|| find(end), Ok)?;
                    self.split(table, start, recipe.foot, (from, prefix, end))?
                }
            };
            debug_assert!(from <= start && start <= end, "a child lies within its parent");
            let node = Constituent { nonterminal: child.nonterminal, from: start, to: end };
            match last {
                None => last = Some(Unexpanded { node, slot, depth, span }),
                Some(_) => stack.push(Unexpanded { node, slot, depth, span }),
            }
            end = start;
        }
        debug_assert_eq!(slots.len() as u32, base + recipe.slots, "each child has its slot");
        // They were pushed from the right, but the rightmost belongs on top.
        if recipe.children.len() > 2 {
            let first = stack.len() + 1 - recipe.children.len();
            stack[first..].reverse();
        }
        Ok((recipe, last))
    }

    /// Where the child that ends a prefix starts, and its span if that takes no search.
    #[inline(always)]
    fn split(
        &self,
        table: SpanTable,
        start: Start,
        production: ProductionId,
        (from, prefix, end): (Position, SpanId, Position),
    ) -> Result<(Position, Option<SpanId>), Setback> {
        let split = match start {
            Start::ByKind { item, dot } => {
                let kind = table.kind(prefix);
                let new = Setback::NewItem { kind, production, dot, end };
                self.of_item.get(kind.0, item).ok_or(new)?
            }
            _ => Placement::INSIDE,
        };
        match split {
            Placement::INSIDE => {
                let (start, child) = table.inner_split(prefix).ok_or(Setback::Unsettled)?;
                debug_assert!(
                    from < start && start < end,
                    "a cause leads strictly inside its span"
                );
                Ok((start, Some(child)))
            }
            Placement::AT_START => Ok((from, Some(prefix))),
            Placement::AT_END => Ok((end, None)),
            _ => Err(Setback::Unsettled),
        }
    }
}

impl Recipe {
    /// The recipe for a chain of productions, from the top. An empty chain gives none.
    pub(super) fn new(
        chain: &[ProductionId],
        layout: &Layout,
        guide: &Guide,
        table: SpanTable,
    ) -> Option<Self> {
        let (&top, &foot) = chain.first().zip(chain.last())?;
        let grammar = &guide.shown;
        let rhs = &grammar.productions[foot].rhs;
        let leading = rhs.iter().take_while(|it| matches!(it, Symbol::Terminal(_))).count();
        let (mut children, mut terminals_after) = (Vec::new(), 0);
        for (dot, &symbol) in rhs.iter().enumerate().rev() {
            let Symbol::Nonterminal(nonterminal) = symbol else {
                terminals_after += 1;
                continue;
            };
            let before = item(layout, foot, dot);
            let start = if dot == leading {
                Start::Fixed(dot as u32)
            } else if table.may_be_empty(before) || table.may_be_empty(layout.relation[nonterminal])
            {
                Start::ByKind { item: before.raw(), dot: dot as u32 }
            } else {
                Start::ByCause
            };
            let terminals_after = std::mem::take(&mut terminals_after);
            children.push(Child { nonterminal, terminals_after, start });
        }
        let slot = |(&production, children)| Slot { production, end: 0, children };
        let roles = chain.iter().map(|&it| grammar.nonterminals[grammar.productions[it].lhs].role);
        let mut kept = Vec::from_iter(chain.iter().copied());
        kept.retain(|&it| it == foot || !only_passes_on(grammar, it));
        Some(Self {
            top,
            foot,
            first: kept[0],
            below: kept[1..].iter().zip(1..).map(slot).collect(),
            slots: (kept.len() - 1 + children.len()) as u32,
            children: children.into(),
            adds: roles.fold(Shown::default(), Shown::and),
        })
    }
}

/// Whether a unit production does nothing but lead from a spliced rule to another rule, as a level
/// of precedence does. The child can then stand in its slot.
fn only_passes_on(grammar: &Grammar, unit: ProductionId) -> bool {
    let production = &grammar.productions[unit];
    let is_rule = |id: NonterminalId| grammar.nonterminals[id].origin == Origin::Rule;
    grammar.nonterminals[production.lhs].role == Role::Spliced
        && production.namings.is_empty()
        && is_rule(production.lhs)
        && production.nonterminals().all(is_rule)
}
