//! Two small routines that the sweep and the matrix engine both build their tables with.

/// A stable counting sort by keys below `keys`. Returns `(starts, items)`, where the items of key
/// `k` are `items[starts[k]..starts[k + 1]]`: the layout known as compressed sparse rows.
pub(crate) fn group_by_key<T: Copy>(
    keys: usize,
    all: impl Iterator<Item = (u32, T)> + Clone,
) -> (Vec<u32>, Vec<T>) {
    let mut starts = vec![0; keys + 1];
    let Some((_, filler)) = all.clone().next() else { return (starts, Vec::new()) };
    // `ends[k]` first counts the items of key `k`, and then says where the next of them goes. When
    // all are placed, that is where they end, and so where those of `k + 1` start.
    let ends = &mut starts[1..];
    all.clone().for_each(|(key, _)| ends[key as usize] += 1);
    let total = ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut items = vec![filler; total as usize];
    all.for_each(|(key, item)| {
        let next = &mut ends[key as usize];
        items[*next as usize] = item;
        *next += 1;
    });
    (starts, items)
}

/// The set bits of a word, ascending.
#[inline(always)]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(bit)
    })
}
