//! The cheapest insertions and deletions that get a parse going again.
//!
//! Each costs one. A repair after which the parse stops sooner needs another, so of the repairs of
//! one token the winner is the one that gets furthest, and the cheapest of those.

use super::{Edit, PROOF, Repairer, Script};
use crate::engine::chain::Position;
use crate::grammar::TerminalId;
use crate::parse::recogniser::Checkpoint;
use crate::source::LimitExceeded;

/// An error may show only some tokens after its cause, so repairs are tried this far back too.
const TOKENS_BACK: Position = 6;
/// They are also tried before this many of the phrases that end nearby: in `a + b * c)` the
/// missing `(` belongs before a whole phrase, however long that is.
const PHRASES_BACK: usize = 10;
/// The sweep's steps that each of the two searches may spend on one error: about a millisecond.
const STEPS: u64 = 40_000;
/// The further steps for each token that a repair gets past. Recovery so stays linear in the input.
const STEPS_PER_TOKEN: u64 = 200;
/// How far repairs of several tokens are followed, to choose among those of equal cost.
const HORIZON: usize = 64;

/// A position at which an edit may be made.
struct Site {
    at: Position,
    checkpoint: Checkpoint,
    expected: Vec<TerminalId>,
}

impl Repairer<'_> {
    pub(super) fn search(&mut self) -> Result<Option<Script>, LimitExceeded> {
        let here = self.position();
        let sites = self.positions().into_iter().map(|at| self.site(at));
        let sites = sites.collect::<Result<Vec<_>, _>>()?;
        let script = match self.edit_one_token(&sites)? {
            None => self.edit_several(&sites[..sites.len().min(2)])?,
            found => found,
        };
        self.recogniser.rewind(here);
        Ok(script)
    }

    /// Where the cause of the error may be, the nearest first.
    fn positions(&self) -> Vec<Position> {
        let here = self.position();
        let nearest = here.saturating_sub(TOKENS_BACK).max(self.floor);
        let mut positions: Vec<_> = (nearest..=here).rev().collect();
        let (most, mut visited) = (positions.len() + PHRASES_BACK, 1);
        while let Some(&end) = positions.get(visited).filter(|_| positions.len() < most) {
            for (origin, _) in self.recogniser.origins(end).take(PHRASES_BACK) {
                if origin >= self.floor && !positions.contains(&origin) {
                    positions.push(origin);
                }
            }
            visited += 1;
        }
        positions.sort_unstable_by(|first, second| second.cmp(first));
        positions
    }

    fn site(&mut self, at: Position) -> Result<Site, LimitExceeded> {
        let checkpoint = self.recogniser.checkpoint(at);
        self.recogniser.branch(&checkpoint, self.position());
        Ok(Site { at, checkpoint, expected: self.insertable()? })
    }

    /// The terminals that fit, punctuation first: inserting that makes up no content.
    fn insertable(&mut self) -> Result<Vec<TerminalId>, LimitExceeded> {
        let mut expected = self.recogniser.expected()?;
        expected.sort_by_key(|&terminal| !self.is_punctuation(terminal));
        Ok(expected)
    }

    fn is_punctuation(&self, terminal: TerminalId) -> bool {
        let terminal = &self.recogniser.route.written.terminals[terminal];
        !terminal.named && !terminal.name.contains(char::is_alphanumeric)
    }

    fn edit_one_token(&mut self, sites: &[Site]) -> Result<Option<Script>, LimitExceeded> {
        let mut candidates: Vec<(&Site, Vec<Edit>)> = Vec::new();
        for site in sites {
            let marks = site.expected.partition_point(|&terminal| self.is_punctuation(terminal));
            let mut edits: Vec<_> = site.expected.iter().map(|&it| Edit::Insert(it)).collect();
            edits.insert(marks, Edit::Delete);
            candidates.extend(edits.into_iter().map(|edit| (site, vec![edit])));
        }
        for site in sites {
            let swaps = site.expected.iter().map(|&it| vec![Edit::Delete, Edit::Insert(it)]);
            candidates.extend(swaps.map(|edits| (site, edits)));
        }
        let (started, first) = (self.steps(), self.token_at(self.floor));
        let (mut best, mut furthest) = (None, self.next);
        for (site, edits) in candidates {
            let script = Script { at: site.at, edits };
            if let Some(resumed) = self.rehearse(&site.checkpoint, &script)? {
                let reached = self.read_on(resumed..usize::MAX)?;
                if reached > furthest && self.proves(resumed, reached) {
                    (best, furthest) = (Some(script), reached);
                }
            }
            let allowance = STEPS + STEPS_PER_TOKEN * (furthest - first) as u64;
            if furthest > self.stream.len() || self.steps() - started > allowance {
                break;
            }
        }
        Ok(best)
    }

    /// Tries all scripts of one cost before any of the next.
    fn edit_several(&mut self, sites: &[Site]) -> Result<Option<Script>, LimitExceeded> {
        let (started, horizon) = (self.steps(), self.next + HORIZON);
        let empty = |site: &Site| Script { at: site.at, edits: Vec::new() };
        let mut level: Vec<_> = sites.iter().map(|site| (site, empty(site))).collect();
        let (mut best, mut furthest, mut trials) = (None, self.next, 0);
        while best.is_none() && !level.is_empty() {
            for (site, script) in std::mem::take(&mut level) {
                for longer in self.extensions(site, &script)? {
                    trials += longer.edits.len() as u64;
                    if self.steps() - started + trials > STEPS {
                        return Ok(best);
                    }
                    let Some(resumed) = self.rehearse(&site.checkpoint, &longer)? else { continue };
                    let reached = self.read_on(resumed..horizon.max(resumed + PROOF))?;
                    if reached > furthest && self.proves(resumed, reached) {
                        (best, furthest) = (Some(longer.clone()), reached);
                    }
                    level.push((site, longer));
                }
            }
        }
        Ok(best)
    }

    /// The script with one more edit, perhaps after a few tokens that fit.
    fn extensions(&mut self, site: &Site, script: &Script) -> Result<Vec<Script>, LimitExceeded> {
        let (mut stem, mut longer) = (script.clone(), Vec::new());
        let kept = if script.edits.is_empty() { 1 } else { PROOF };
        for _ in 0..kept {
            if self.rehearse(&site.checkpoint, &stem)?.is_none() {
                break;
            }
            // Deleting after inserting is the same as the other way round.
            let may_delete = !matches!(stem.edits.last(), Some(Edit::Insert(_)));
            let insertions = self.insertable()?.into_iter().map(Edit::Insert);
            for edit in insertions.chain(may_delete.then_some(Edit::Delete)) {
                longer.push(Script { at: stem.at, edits: [&stem.edits[..], &[edit]].concat() });
            }
            stem.edits.push(Edit::Keep);
        }
        Ok(longer)
    }

    fn steps(&self) -> u64 {
        self.recogniser.steps()
    }
}
