//! Brings the wanted facts together at process 0, with just the texts that they mention.

use std::sync::Arc;

use hashbrown::HashSet;
use timely::worker::Worker;

use super::answer::{Gather, Gathered};
use super::datum::{Datum, Tagged, is_integer};
use super::task::{Abandoned, Task};

impl Task {
    /// Sends what matches among this worker's facts. Worker 0 gets those of all.
    pub(super) fn gather(
        self: &Arc<Self>,
        worker: &mut Worker,
        mut facts: Vec<Tagged>,
    ) -> Result<Option<Gathered>, Abandoned> {
        let (selection, mut counts) = (&self.program.selection, vec![0; self.program.patterns]);
        let triggers = selection.triggers();
        facts.retain(|fact| {
            let mut is_wanted = false;
            selection.trigger(&triggers, fact, |result| {
                if let Ok(pattern) = result {
                    counts[pattern.tag as usize] += 1;
                    is_wanted = true;
                }
            });
            is_wanted && self.gather == Gather::Facts
        });
        let all_counts = self.send_to_first(worker, vec![counts])?;
        let sum = |pattern| all_counts.iter().map(|counts: &Vec<u64>| counts[pattern]).sum();
        let counts = (0..self.program.patterns).map(sum).collect();
        let texts = self.look_up(worker, &facts)?;
        let texts = self.send_to_first(worker, texts)?;
        let facts = self.send_to_first(worker, facts)?;
        Ok((worker.index() == 0).then_some(Gathered { counts, facts, texts }))
    }

    /// Asks their owners for the texts in the facts. Returns those that this worker was asked for.
    fn look_up(
        self: &Arc<Self>,
        worker: &mut Worker,
        facts: &[Tagged],
    ) -> Result<Vec<(Datum, Box<str>)>, Abandoned> {
        let arguments = facts.iter().flat_map(|fact| fact.datums.iter().copied());
        let texts: HashSet<Datum> = arguments.filter(|&datum| !is_integer(datum)).collect();
        let (task, workers) = (Arc::clone(self), self.cluster.workers as u64);
        let route = move |&text: &Datum| {
            task.dictionary.owner(text) as u64 * workers + text as u64 % workers
        };
        let note = |asked: &mut HashSet<Datum>, text| _ = asked.insert(text);
        let asked = self.exchange(worker, Vec::from_iter(texts), route, HashSet::new(), note)?;
        Ok(asked.into_iter().map(|text| (text, self.dictionary.text(text).into())).collect())
    }

    fn send_to_first<T: timely::ExchangeData + Clone>(
        &self,
        worker: &mut Worker,
        items: Vec<T>,
    ) -> Result<Vec<T>, Abandoned> {
        self.exchange(worker, items, |_| 0, Vec::new(), Vec::push)
    }
}
