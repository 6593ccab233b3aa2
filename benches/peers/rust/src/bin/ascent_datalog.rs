//! Datalog programs compiled by ascent. Joins are two-way, which suits it best.

use ascent::ascent_run;

fn main() {
    let [program, path] = peers::arguments("ascent_datalog dense|closure|same-generation|walks FILE");
    let text = peers::read(&path);
    match program.as_str() {
        "dense" => dense(text.split_ascii_whitespace().count() as u32),
        "closure" => closure(peers::pairs(&text)),
        "same-generation" => same_generation(peers::pairs(&text)),
        "walks" => walks(peers::pairs(&text)),
        _ => panic!("no program {program}"),
    }
}

/// `S -> S S | a`.
fn dense(tokens: u32) -> ! {
    let result = ascent_run! {
        relation s(u32, u32) = (0..tokens).map(|i| (i, i + 1)).collect();
        s(i, k) <-- s(i, j), s(j, k);
    };
    report(&result.s)
}

fn closure(edges: Vec<(u32, u32)>) -> ! {
    let result = ascent_run! {
        relation edge(u32, u32) = edges;
        relation path(u32, u32);
        path(x, y) <-- edge(x, y);
        path(x, z) <-- path(x, y), edge(y, z);
    };
    report(&result.path)
}

fn same_generation(edges: Vec<(u32, u32)>) -> ! {
    let result = ascent_run! {
        relation edge(u32, u32) = edges;
        relation sg(u32, u32);
        relation uncle(u32, u32);
        sg(x, y) <-- edge(p, x), edge(p, y);
        uncle(x, q) <-- edge(p, x), sg(p, q);
        sg(x, y) <-- uncle(x, q), edge(q, y);
    };
    report(&result.sg)
}

fn walks(edges: Vec<(u32, u32)>) -> ! {
    let result = ascent_run! {
        relation edge(u32, u32) = edges;
        relation walk(u32, u32, u32);
        walk(x, y, 1) <-- edge(x, y);
        walk(x, z, n + 1) <-- walk(x, y, n), edge(y, z), if *n < 10;
    };
    report(&result.walk)
}

fn report<Fact>(facts: &[Fact]) -> ! {
    println!("facts={}", facts.len());
    peers::finish(true)
}
