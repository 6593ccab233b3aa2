//! Questions about what may come next. None of them changes where the sweep stands.

use super::columns::Storage;
use super::ids::{Members, StateId};
use super::index::Effect;
use super::run::Sweep;
use super::sets::SetId;
use crate::datalog::RelationId;
use crate::engine::chain::Label;
use crate::source::LimitExceeded;

/// What [`Sweep::all_here`] has found out about whole sets.
#[derive(Debug, Default)]
pub struct Verdicts(hashbrown::HashMap<Members, bool>);

impl Sweep {
    /// The labels that the guards of the frontier's relations let pass: those that are expected, and
    /// perhaps more.
    pub fn admitted(&mut self) -> Result<Vec<Label>, LimitExceeded> {
        if self.frontier.scanned.is_empty() {
            return self.expected();
        }
        let (index, set) = (self.memo.index.clone(), self.frontier_relations());
        let relations = || self.memo.sets.get(set).iter().copied().map(RelationId::from_raw);
        let is_admitted = |label: &Label| relations().any(|it| index.admits(it, &[label.raw()]));
        Ok((0..index.label_count).map(Label::new).filter(is_admitted).collect())
    }

    /// A small number that is the same wherever [`Sweep::admitted`] has the same to go by.
    #[inline]
    pub fn situation(&mut self) -> usize {
        self.frontier_relations().index()
    }

    #[inline]
    fn frontier_relations(&mut self) -> SetId {
        let memo = &mut self.memo;
        let add = |all, &(_, state): &(_, StateId)| memo.union_of_sets(all, memo.states[state].1);
        self.frontier.scanned.iter().fold(SetId::EMPTY, add)
    }

    /// The labels that some span could read next, ascending.
    pub fn expected(&mut self) -> Result<Vec<Label>, LimitExceeded> {
        let storage = self.evaluate_before_any()?;
        let memo = &self.memo;
        let mut closures: Vec<_> = self.spans.iter().map(|span| span.closure()).collect();
        closures.sort_unstable();
        closures.dedup();
        let sets = closures.into_iter().map(|closure| memo.closure_members[closure]);
        let sets = sets.chain([memo.predictions[storage.prediction].relations]);
        let uses = sets.flat_map(|set| memo.relations(set)).flat_map(|r| memo.index.uses(r));
        let mut labels: Vec<Label> = uses
            .filter_map(|used| if let Effect::Steps(label, _) = used { Some(*label) } else { None })
            .collect();
        labels.sort_unstable();
        labels.dedup();
        Ok(labels)
    }

    /// Whether every relation that holds up to here passes a test, whatever comes next. The test is
    /// told whether the relation's span has a token in it. `known` is for one test and one sweep.
    pub fn all_here(
        &mut self,
        known: &mut Verdicts,
        test: impl Fn(RelationId, bool) -> bool,
    ) -> Result<bool, LimitExceeded> {
        let prediction = self.evaluate_before_any()?.prediction;
        let memo = &self.memo;
        let begun = self.spans.iter().map(|span| (memo.closure_members[span.closure()], true));
        let mut sets = begun.chain([(memo.predictions[prediction].relations, false)]);
        Ok(sets.all(|(set, is_begun)| {
            let passes = || memo.relations(set).all(|relation| test(relation, is_begun));
            *known.0.entry(set).or_insert_with(passes)
        }))
    }

    fn evaluate_before_any(&mut self) -> Result<Storage, LimitExceeded> {
        let labels = (0..self.memo.index.label_count).map(Label::new);
        let any = *self.any.get_or_insert_with(|| self.memo.lookahead(labels));
        self.evaluate(any)
    }
}
