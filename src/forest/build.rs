//! The loop that builds a derivation: by recipes where they apply, and by the forest elsewhere.

use smallvec::SmallVec;

use super::constituent::{Constituent, Reading};
use super::derivation::{Derivation, DerivationBuilder};
use super::guide::item;
use super::reading::Forest;
use super::recipes::{Recipe, Recipes, Setback};
use crate::grammar::Symbol;
use crate::source::LimitExceeded;

impl Forest<'_> {
    /// Builds the derivation in which `choose` gives each node its reading, and says whether the
    /// node has another. It is asked about a node before its children, and about those from right
    /// to left. A node with only one reading may be expanded without asking.
    pub(super) fn derive(
        &mut self,
        root: Constituent,
        choose: impl FnMut(&mut Self, Constituent) -> Result<(Reading, bool), LimitExceeded>,
    ) -> Result<Derivation, LimitExceeded> {
        let Some(recipes) = self.recipes.take() else {
            return self.derive_by(&mut Recipes::default(), root, choose);
        };
        let derivation = self.derive_by(recipes, root, choose);
        self.recipes = Some(recipes);
        derivation
    }

    fn derive_by(
        &mut self,
        recipes: &mut Recipes,
        root: Constituent,
        mut choose: impl FnMut(&mut Self, Constituent) -> Result<(Reading, bool), LimitExceeded>,
    ) -> Result<Derivation, LimitExceeded> {
        let mut builder = DerivationBuilder::new(&self.guide.shown, root, self.input.is_string());
        while let Some(pending) = builder.next() {
            let (reading, is_fork) = choose(self, pending.node)?;
            if is_fork {
                builder.built.forks.push(pending.node);
            }
            builder.expand(pending, &reading);
            loop {
                let table = self.chart.span_table().filter(|_| self.input.is_string());
                let (followed, setback) =
                    table.map_or((0, Setback::Unsettled), |it| recipes.follow(it, &mut builder));
                self.spend(1 + followed, builder.bytes()? + recipes.bytes())?;
                match (builder.pending.last(), setback) {
                    (None, _) | (_, Setback::Unsettled) => break,
                    (Some(top), setback) => self.teach(recipes, top.node, setback),
                }
            }
            debug_assert!(
                builder.pending.last().is_none_or(|top| self.agrees_with(recipes, top.node)),
                "spans of one kind are derived by the same productions"
            );
        }
        Ok(builder.finish())
    }

    /// Gives the recipes what they lacked to expand the node.
    fn teach(&mut self, recipes: &mut Recipes, node: Constituent, setback: Setback) {
        debug_assert!(self.agrees_with(recipes, node));
        match setback {
            Setback::Pause | Setback::Unsettled => {}
            Setback::NewNode(kind) => recipes.learn_node(kind, node.nonterminal, self.recipe(node)),
            Setback::NewItem { kind, production, dot, end } => {
                let (dot, prefix, mut starts) = (dot as usize, (node.from, end), Vec::new());
                self.splits(production, dot, prefix, &mut starts);
                recipes.learn_item(
                    (kind, item(self.layout, production, dot).raw()),
                    prefix,
                    &starts,
                );
            }
        }
    }

    /// Follows unit productions down from the node, for as long as just one production derives it.
    fn recipe(&mut self, mut node: Constituent) -> Option<Recipe> {
        let mut chain = SmallVec::<[_; 24]>::new();
        // The chart holds the node, so it has a finite derivation. Some node on any cycle thus has
        // a second production that leads out of it, and this ends.
        while let [production] = self.productions(node)[..] {
            chain.push(production);
            let &[Symbol::Nonterminal(child)] = self.rhs(production) else { break };
            node.nonterminal = child;
        }
        Recipe::new(&chain, self.layout, self.guide, self.chart.span_table()?)
    }

    /// Whether the node's recipe, if it has one, names the only production that derives it.
    fn agrees_with(&mut self, recipes: &Recipes, node: Constituent) -> bool {
        let table = self.chart.span_table().filter(|_| self.input.is_string());
        let known = table.and_then(|table| recipes.production(table, node));
        known.is_none_or(|production| self.productions(node)[..] == [production])
    }
}
