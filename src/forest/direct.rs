//! Expands the nodes that have one reading straight from a chart's outline.
//!
//! The forest is asked once for each shape of span, and its answer kept as a recipe. Any node that
//! a recipe does not settle goes back to the forest, so the tree is the same either way.

use smallvec::SmallVec;

use super::Forest;
use super::derivation::{DerivationBuilder, HIDDEN, Slot, Unexpanded};
use super::guide::item;
use super::reading::Constituent;
use crate::engine::chain::Position;
use crate::engine::sweep::{MemoTable, SpanId, SpanKind, SpanTable};
use crate::grammar::{NonterminalId, ProductionId, Role, Symbol};

/// What has been learnt from the nodes so far. It holds for every chart of one sweep.
#[derive(Debug)]
pub struct Recipes {
    /// From a shape and a nonterminal to an index into `recipes`, or [`NO_RECIPE`].
    of_node: MemoTable,
    /// From a shape and the relation of an item to a [`Cut`].
    of_item: MemoTable,
    recipes: Vec<Recipe>,
    recipe_bytes: usize,
}

/// A chain of unit productions over one span, and the production at its foot.
#[derive(Clone, Debug)]
struct Recipe {
    top: ProductionId,
    foot: ProductionId,
    /// The chain under the top, with slots counted from the first new one.
    below: Box<[Slot]>,
    /// From the right.
    children: Box<[Child]>,
    /// How many new slots those two take.
    slots: u32,
    /// How many of the chain's nodes show.
    shown: u32,
    /// That, or [`HIDDEN`] if the children are inside a leaf.
    deepens: u32,
}

/// A nonterminal on the right of a production.
#[derive(Clone, Copy, Debug)]
struct Child {
    nonterminal: NonterminalId,
    /// How many terminals come right after it.
    terminals_after: u32,
    start: Start,
}

/// How to tell where a child starts.
#[derive(Clone, Copy, Debug)]
enum Start {
    /// After so many terminals.
    Fixed(u32),
    /// At the split inside the span, since neither it nor what precedes it can be empty.
    Inside,
    /// As the shape says for the item of this relation, whose dot is before the child.
    ByShape { item: u32, dot: u32 },
}

/// Where a join splits the spans of one shape.
struct Cut;

impl Cut {
    const AT_START: u32 = 0;
    const INSIDE: u32 = 1;
    const AT_END: u32 = 2;
    const SEVERAL: u32 = 3;
}

/// Why the node on top of the stack was not expanded.
enum Setback {
    /// Nothing is wrong: the stack is empty, or the batch is done.
    Pause,
    /// It needs the forest.
    Unsettled,
    /// Its shape is new.
    NewNode(SpanKind),
    /// So is the shape of the span from its start to `end`, for one of its items.
    NewItem { shape: SpanKind, production: ProductionId, dot: u32, end: Position },
}

const NO_RECIPE: u32 = u32::MAX;
/// Stands for every empty span: what derives one is the same everywhere.
const EMPTY: SpanKind = SpanKind(0);
/// The entries of a table before it starts afresh.
const MAX_ENTRIES: usize = 1 << 20;
/// How many recipes are followed between two looks at the budget.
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

    fn add(&mut self, recipe: Recipe) -> u32 {
        self.recipe_bytes +=
            size_of::<Recipe>() + size_of_val(&*recipe.below) + size_of_val(&*recipe.children);
        self.recipes.push(recipe);
        self.recipes.len() as u32 - 1
    }

    fn follow(&self, outline: SpanTable, builder: &mut DerivationBuilder) -> Setback {
        // As locals, their lengths stay in registers.
        let mut stack = std::mem::take(&mut builder.pending);
        let mut slots = std::mem::take(&mut builder.built.slots);
        let (mut nodes, mut deepest) = (builder.built.nodes, builder.built.depth);
        let (mut setback, mut next) = (Setback::Pause, None);
        for _ in 0..BATCH {
            let Some(top) = next.take().or_else(|| stack.pop()) else { break };
            let (height, filled) = (stack.len(), slots.len());
            match self.expand(outline, top, &mut stack, &mut slots) {
                Ok((recipe, last_child)) => {
                    next = last_child;
                    if top.depth != HIDDEN {
                        nodes += recipe.shown as usize;
                        deepest = deepest.max(top.depth + recipe.shown);
                    }
                }
                Err(why) => {
                    stack.truncate(height);
                    slots.truncate(filled);
                    (setback, next) = (why, Some(top));
                    break;
                }
            }
        }
        stack.extend(next);
        (builder.pending, builder.built.slots) = (stack, slots);
        (builder.built.nodes, builder.built.depth) = (nodes, deepest);
        setback
    }

    /// Fills the node's slots, pushes its children but the last, and gives that one. Nodes are
    /// taken right to left here too, since the order of their forks is the order of all trees.
    #[inline(always)]
    fn expand(
        &self,
        outline: SpanTable,
        Unexpanded { node, slot, depth, spot }: Unexpanded,
        stack: &mut Vec<Unexpanded>,
        slots: &mut Vec<Slot>,
    ) -> Result<(&Recipe, Option<Unexpanded>), Setback> {
        let Constituent { nonterminal, from, to } = node;
        let find = |end| outline.find(from, end).ok_or(Setback::Unsettled);
        let spot = match spot {
            None if from < to => Some(find(to)?),
            known => known,
        };
        let shape = spot.map_or(EMPTY, |spot| outline.kind(spot));
        let number = self.of_node.get(shape.0, nonterminal.raw()).ok_or(Setback::NewNode(shape))?;
        let recipe = self.recipes.get(number as usize).ok_or(Setback::Unsettled)?;

        let base = slots.len() as u32;
        slots[slot as usize] = Slot { production: recipe.top, end: to, children: base };
        for link in &recipe.below {
            slots.push(Slot {
                production: link.production,
                end: to,
                children: base + link.children,
            });
        }
        let depth = depth.saturating_add(recipe.deepens);
        let (mut slot, mut end, mut last) = (base + recipe.slots, to, None);
        for child in &recipe.children {
            slots.push(Slot::VACANT);
            slot -= 1;
            end -= child.terminals_after;
            let (start, spot) = match child.start {
                Start::Fixed(offset) => {
                    // It was joined into this span, which mostly remembers it.
                    let is_joined = end == to && offset > 0 && from + offset < end;
                    let right = spot.filter(|_| is_joined).and_then(|it| outline.inner_split(it));
                    (from + offset, right.map(|right| right.1))
                }
                _ if end == from => (from, None),
                start => {
                    let whole = spot.filter(|_| end == to).map_or_else(|| find(end), Ok)?;
                    self.split(outline, start, recipe.foot, (from, whole, end))?
                }
            };
            let node = Constituent { nonterminal: child.nonterminal, from: start, to: end };
            match last {
                None => last = Some(Unexpanded { node, slot, depth, spot }),
                Some(_) => stack.push(Unexpanded { node, slot, depth, spot }),
            }
            end = start;
        }
        if recipe.children.len() > 2 {
            let first = stack.len() + 1 - recipe.children.len();
            stack[first..].reverse();
        }
        Ok((recipe, last))
    }

    /// Where the child that ends a prefix starts, and its span if that is at hand.
    #[inline(always)]
    fn split(
        &self,
        outline: SpanTable,
        start: Start,
        production: ProductionId,
        (from, prefix, end): (Position, SpanId, Position),
    ) -> Result<(Position, Option<SpanId>), Setback> {
        let cut = match start {
            Start::ByShape { item, dot } => {
                let shape = outline.kind(prefix);
                let new = Setback::NewItem { shape, production, dot, end };
                self.of_item.get(shape.0, item).ok_or(new)?
            }
            _ => Cut::INSIDE,
        };
        match cut {
            Cut::INSIDE => {
                let (split, right) = outline.inner_split(prefix).ok_or(Setback::Unsettled)?;
                Ok((split, Some(right)))
            }
            Cut::AT_START => Ok((from, Some(prefix))),
            Cut::AT_END => Ok((end, None)),
            _ => Err(Setback::Unsettled),
        }
    }
}

impl Forest<'_> {
    /// Expands pending nodes for as long as recipes settle them, but only a batch. Returns about
    /// how many, or `None` if none is left or the next needs the forest.
    pub(super) fn expand_directly(
        &mut self,
        recipes: &mut Recipes,
        builder: &mut DerivationBuilder,
    ) -> Option<usize> {
        let outline = self.chart.span_table().filter(|_| self.input.is_string())?;
        let setback = recipes.follow(outline, builder);
        let node = builder.pending.last()?.node;
        match setback {
            Setback::Pause => return Some(BATCH),
            Setback::Unsettled => return None,
            Setback::NewNode(shape) => {
                let number = self.learn_recipe(node).map_or(NO_RECIPE, |it| recipes.add(it));
                recipes.of_node.insert(shape.0, node.nonterminal.raw(), number);
            }
            Setback::NewItem { shape, production, dot, end } => {
                let cut = self.learn_cut(production, dot as usize, (node.from, end));
                recipes.of_item.insert(
                    shape.0,
                    item(self.layout, production, dot as usize).raw(),
                    cut,
                );
            }
        }
        Some(1)
    }

    fn learn_recipe(&mut self, mut node: Constituent) -> Option<Recipe> {
        let (mut chain, mut shown, mut hides) = (SmallVec::<[_; 24]>::new(), 0, false);
        // A cycle of unit productions has a node with two, so the chain ends.
        while let [production] = self.productions(node)[..] {
            chain.push(production);
            match self.guide.shown.nonterminals[node.nonterminal].role {
                Role::Node => shown += u32::from(!hides),
                Role::Leaf => hides = true,
                Role::Spliced => {}
            }
            let &[Symbol::Nonterminal(child)] = self.rhs(production) else { break };
            node.nonterminal = child;
        }
        let (&top, &foot) = chain.first().zip(chain.last())?;
        let link = |(&production, children)| Slot { production, end: 0, children };
        let children = self.children_of(foot);
        Some(Recipe {
            top,
            foot,
            below: chain[1..].iter().zip(1..).map(link).collect(),
            slots: (chain.len() - 1 + children.len()) as u32,
            children: children.into(),
            shown,
            deepens: if hides { HIDDEN } else { shown },
        })
    }

    fn children_of(&self, production: ProductionId) -> Vec<Child> {
        let rhs = self.rhs(production);
        let leading = rhs.iter().take_while(|it| matches!(it, Symbol::Terminal(_))).count();
        let (mut children, mut terminals_after) = (Vec::new(), 0);
        for (dot, &symbol) in rhs.iter().enumerate().rev() {
            let Symbol::Nonterminal(nonterminal) = symbol else {
                terminals_after += 1;
                continue;
            };
            let before = item(self.layout, production, dot);
            let may_be_empty =
                |relation| self.chart.span_table().is_none_or(|it| it.may_be_empty(relation));
            let start = if dot == leading {
                Start::Fixed(dot as u32)
            } else if may_be_empty(before) || may_be_empty(self.layout.relation[nonterminal]) {
                Start::ByShape { item: before.raw(), dot: dot as u32 }
            } else {
                Start::Inside
            };
            let terminals_after = std::mem::take(&mut terminals_after);
            children.push(Child { nonterminal, terminals_after, start });
        }
        children
    }

    fn learn_cut(
        &mut self,
        production: ProductionId,
        dot: usize,
        span: (Position, Position),
    ) -> u32 {
        let mut splits = Vec::new();
        self.splits(production, dot, span, &mut splits);
        match splits[..] {
            [only] if only == span.0 => Cut::AT_START,
            [only] if only == span.1 => Cut::AT_END,
            _ if splits.contains(&span.0) || splits.contains(&span.1) => Cut::SEVERAL,
            _ => Cut::INSIDE,
        }
    }
}
