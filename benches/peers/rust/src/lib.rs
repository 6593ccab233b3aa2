//! What the peers share. Each prints its answers as `name=number`, and exits with 1 to reject.

/// The command's arguments, of which there must be `N`.
pub fn arguments<const N: usize>(usage: &str) -> [String; N] {
    let given: Vec<String> = std::env::args().skip(1).collect();
    given.try_into().unwrap_or_else(|_| panic!("usage: {usage}"))
}

/// The text of a file.
pub fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The pairs of numbers in a text, one pair a line.
pub fn pairs(text: &str) -> Vec<(u32, u32)> {
    let mut numbers = text.split_ascii_whitespace().map(|word| word.parse().expect("a number"));
    std::iter::from_fn(|| numbers.next().zip(numbers.next())).collect()
}

/// The lines `from label to` of a text, where vertices are numbers.
pub fn edges(text: &str) -> impl Iterator<Item = (u32, &str, u32)> {
    let mut words = text.split_ascii_whitespace();
    let vertex = |word: &str| word.parse().expect("a number");
    std::iter::from_fn(move || Some((vertex(words.next()?), words.next()?, vertex(words.next()?))))
}

/// Ascent takes a relation's first rows as they are, repeats included.
pub fn distinct<T: Ord>(rows: impl Iterator<Item = T>) -> Vec<T> {
    let mut rows: Vec<T> = rows.collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}

/// Prints how many pairs a graph query found, and ends the process.
pub fn report(pairs: &[(u32, u32)]) -> ! {
    println!("pairs={}", pairs.len());
    finish(true)
}

/// Ends the process without freeing anything, as the C peers do.
pub fn finish(accepted: bool) -> ! {
    std::process::exit(i32::from(!accepted))
}
