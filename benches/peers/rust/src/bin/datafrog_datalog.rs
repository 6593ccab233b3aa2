//! Datalog programs written by hand on datafrog. Pairs are kept with their join key first.

use datafrog::{Iteration, Relation};

fn main() {
    let [program, path] = peers::arguments("datafrog_datalog dense|closure|same-generation FILE");
    let text = peers::read(&path);
    let facts = match program.as_str() {
        "dense" => dense(text.split_ascii_whitespace().count() as u32),
        "closure" => closure(peers::pairs(&text).into()),
        "same-generation" => same_generation(peers::pairs(&text).into()),
        _ => panic!("no program {program}"),
    };
    println!("facts={}", facts.len());
    peers::finish(true)
}

type Pairs = Relation<(u32, u32)>;

/// `S -> S S | a`.
fn dense(tokens: u32) -> Pairs {
    let mut iteration = Iteration::new();
    let by_start = iteration.variable::<(u32, u32)>("by start");
    let by_end = iteration.variable_indistinct::<(u32, u32)>("by end");
    by_start.extend((0..tokens).map(|i| (i, i + 1)));
    while iteration.changed() {
        by_end.from_map(&by_start, |&(i, j)| (j, i));
        by_start.from_join(&by_end, &by_start, |_, &i, &k| (i, k));
    }
    by_start.complete()
}

fn closure(edge: Pairs) -> Pairs {
    let mut iteration = Iteration::new();
    let by_end = iteration.variable::<(u32, u32)>("path by end");
    by_end.extend(edge.iter().map(|&(x, y)| (y, x)));
    while iteration.changed() {
        by_end.from_join(&by_end, &edge, |_, &x, &z| (z, x));
    }
    by_end.complete()
}

fn same_generation(edge: Pairs) -> Pairs {
    let mut iteration = Iteration::new();
    let sg = iteration.variable::<(u32, u32)>("sg");
    let uncle = iteration.variable_indistinct::<(u32, u32)>("uncle, by the uncle");
    sg.insert(Relation::from_join(&edge, &edge, |_, &x, &y| (x, y)));
    while iteration.changed() {
        uncle.from_join(&sg, &edge, |_, &q, &x| (q, x));
        sg.from_join(&uncle, &edge, |_, &x, &y| (x, y));
    }
    sg.complete()
}
