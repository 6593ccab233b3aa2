//! Gives each text a number, such that numbers sort as their texts do. Most texts are held by just
//! one process, yet the processes exchange no message for this. It is range partitioning by a
//! sample, as in sample sort.
//!
//! Every process knows the *landmarks*: the program's own texts, and a sample of the facts'. Every
//! other text lies in the *gap* after some landmark, and the gaps are dealt to the processes in turn.
//! All processes read all facts, so all can count the mentions of texts in each gap, and reserve
//! that many numbers for it.
//!
//! With the landmarks `""` and `m`, and facts that mention `b`, `k`, `b` and `x`: `""` is 0, its gap
//! gets 1 to 3, `m` is 4, and its gap gets 5. The owner of the first gap makes `b` 1 and `k` 2.

use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;

use super::Cluster;
use super::datum::{Datum, FIRST_TEXT, MAX_TEXTS};
use crate::source::LimitExceeded;

/// The size of the sample. A process's share is the sum of this many random gaps, so it strays from
/// the mean by about 1/√256, or 6%.
const GAPS_PER_PROCESS: usize = 256;
/// What a text takes besides its bytes: its allocation, and its place in a set.
const TEXT_OVERHEAD: usize = 56;

/// A uniform sample of the mentions of texts. A text that is mentioned often is sure to be in it,
/// which spares any one process from answering for all of those mentions.
pub(super) struct TextSample {
    texts: Vec<Box<str>>,
    size: usize,
    seen: u64,
    /// Seeded, so that every process draws the same sample.
    random: fastrand::Rng,
}

/// A dictionary that is still being shown the facts.
pub(super) struct Collector {
    /// Sorted. The first is the empty text, so that every other has a landmark before it.
    landmarks: Vec<Box<str>>,
    /// How often each gap has been mentioned.
    mentions: Vec<u64>,
    own: IndexSet<Box<str>, DefaultHashBuilder>,
    own_bytes: usize,
    process: usize,
    processes: usize,
}

/// Who knows a text.
pub(super) enum Custody {
    /// All do: it is the landmark of this index.
    Landmark(usize),
    /// This process, as its own text of this index.
    Own(usize),
    /// Another process.
    Foreign,
}

/// The texts that this process knows, and their numbers.
pub(super) struct Dictionary {
    /// Sorted, as are the others.
    landmarks: Vec<(Datum, Box<str>)>,
    own: Vec<(Datum, Box<str>)>,
    processes: usize,
}

impl TextSample {
    pub(super) fn new(cluster: &Cluster) -> Self {
        let size = GAPS_PER_PROCESS * cluster.processes();
        Self { texts: Vec::new(), size, seen: 0, random: fastrand::Rng::with_seed(0) }
    }

    pub(super) fn see(&mut self, text: &str) {
        self.seen += 1;
        if self.texts.len() < self.size {
            self.texts.push(text.into());
        } else if let Some(replaced) = self.texts.get_mut(self.random.u64(..self.seen) as usize) {
            *replaced = text.into();
        }
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().map(|text| &**text)
    }
}

impl Collector {
    pub(super) fn new<'t>(landmarks: impl Iterator<Item = &'t str>, cluster: &Cluster) -> Self {
        let mut landmarks: Vec<Box<str>> = landmarks.chain([""]).map(Box::from).collect();
        landmarks.sort_unstable();
        landmarks.dedup();
        let (mentions, own) = (vec![0; landmarks.len()], IndexSet::default());
        let (process, processes) = (cluster.process, cluster.processes());
        Self { landmarks, mentions, own, own_bytes: 0, process, processes }
    }

    /// Counts a mention of the text, and keeps the text if it is this process's.
    pub(super) fn mention(&mut self, text: &str) -> Custody {
        let gap = match self.landmarks.binary_search_by(|landmark| (**landmark).cmp(text)) {
            Ok(landmark) => return Custody::Landmark(landmark),
            Err(next) => next - 1,
        };
        self.mentions[gap] += 1;
        if gap % self.processes != self.process {
            return Custody::Foreign;
        }
        Custody::Own(self.own.get_index_of(text).unwrap_or_else(|| {
            self.own_bytes += text.len() + TEXT_OVERHEAD;
            self.own.insert_full(text.into()).0
        }))
    }

    pub(super) fn bytes(&self) -> usize {
        self.own_bytes
    }

    /// The dictionary, and the datum for each index of [`Custody::Own`].
    pub(super) fn finish(self) -> Result<(Dictionary, Vec<Datum>), LimitExceeded> {
        if self.mentions.iter().map(|mentions| 1 + mentions).sum::<u64>() > MAX_TEXTS {
            let what = "texts in the given facts, counting repeats";
            return Err(LimitExceeded::Size { what, limit: MAX_TEXTS });
        }
        let numbers = self.mentions.iter().scan(FIRST_TEXT, |next, &mentions| {
            Some(std::mem::replace(next, *next + 1 + mentions as Datum))
        });
        let landmarks: Vec<_> = numbers.zip(self.landmarks).collect();

        let mut own: Vec<(Datum, _)> = (0..).zip(self.own).collect();
        own.sort_unstable_by(|left, right| left.1.cmp(&right.1));
        let (mut by_index, mut last) = (vec![0; own.len()], FIRST_TEXT);
        for (number, text) in &mut own {
            let gap = landmarks.partition_point(|(_, landmark)| landmark < text) - 1;
            last = last.max(landmarks[gap].0) + 1;
            by_index[std::mem::replace(number, last) as usize] = last;
        }
        Ok((Dictionary { landmarks, own, processes: self.processes }, by_index))
    }
}

impl Dictionary {
    /// The datum for an index of [`Custody::Landmark`].
    pub(super) fn landmark(&self, index: usize) -> Datum {
        self.landmarks[index].0
    }

    /// The datum of one of the program's own texts.
    pub(super) fn datum(&self, text: &str) -> Datum {
        let found = self.landmarks.binary_search_by(|(_, landmark)| (**landmark).cmp(text));
        self.landmark(found.expect("the program's texts are landmarks"))
    }

    /// A process that knows the text of this datum.
    pub(super) fn owner(&self, datum: Datum) -> usize {
        (self.landmarks.partition_point(|&(first, _)| first <= datum) - 1) % self.processes
    }

    /// The text of a datum that this process is the owner of.
    pub(super) fn text(&self, datum: Datum) -> &str {
        let found = [&self.landmarks, &self.own].into_iter().find_map(|texts| {
            texts.binary_search_by_key(&datum, |&(datum, _)| datum).ok().map(|at| &*texts[at].1)
        });
        found.expect("the owner numbered the text")
    }

    pub(super) fn landmarks(&self) -> &[(Datum, Box<str>)] {
        &self.landmarks
    }

    pub(super) fn own_count(&self) -> usize {
        self.own.len()
    }
}
