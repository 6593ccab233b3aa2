//! The grammars of the graph queries, rewritten by hand as rules for ascent.
//!
//! They are written as an ascent user would for speed: joins are two-way, and a family of
//! productions such as `B -> call_7 A ret_7` is one rule with the number as a column.

use ascent::ascent_run;
use peers::{distinct, report};

/// Edges by the name of their label, less its number: `load_7_r` is `load_r` with number 7.
struct Graph {
    edges: std::collections::HashMap<String, Vec<(u32, u32, u32)>>,
}

fn main() {
    let [grammar, path] =
        peers::arguments("ascent_graphs brackets|c_alias|value_flow|java_pointsto FILE");
    let graph = Graph::read(&peers::read(&path));
    match grammar.as_str() {
        "brackets" => brackets(&graph),
        "c_alias" => c_alias(&graph),
        "value_flow" => value_flow(&graph),
        "java_pointsto" => java_points_to(&graph),
        _ => panic!("no grammar {grammar}"),
    }
}

/// `S -> a S b | a b`.
fn brackets(graph: &Graph) -> ! {
    let result = ascent_run! {
        relation a(u32, u32) = graph.plain("a");
        relation b(u32, u32) = graph.plain("b");
        relation s(u32, u32);
        relation a_s(u32, u32);
        s(x, z) <-- a(x, y), b(y, z);
        a_s(x, z) <-- a(x, y), s(y, z);
        s(x, z) <-- a_s(x, y), b(y, z);
    };
    report(&result.s)
}

/// `V -> Abar V | V A | M | fbar_i V f_i | ε`, `M -> dbar V d`, `A -> a M | a`, `Abar -> M abar | abar`.
fn c_alias(graph: &Graph) -> ! {
    let result = ascent_run! {
        relation v(u32, u32) = graph.loops();
        relation a_edge(u32, u32) = graph.plain("a");
        relation abar_edge(u32, u32) = graph.plain("abar");
        relation d(u32, u32) = graph.plain("d");
        relation dbar(u32, u32) = graph.plain("dbar");
        relation f(u32, u32, u32) = graph.numbered("f");
        relation fbar(u32, u32, u32) = graph.numbered("fbar");
        relation a(u32, u32);
        relation abar(u32, u32);
        relation m(u32, u32);
        relation dbar_v(u32, u32);
        relation fbar_v(u32, u32, u32);
        v(x, z) <-- abar(x, y), v(y, z);
        v(x, z) <-- v(x, y), a(y, z);
        v(x, y) <-- m(x, y);
        fbar_v(x, i, z) <-- fbar(x, i, y), v(y, z);
        v(x, z) <-- fbar_v(x, i, y), f(y, i, z);
        dbar_v(x, z) <-- dbar(x, y), v(y, z);
        m(x, z) <-- dbar_v(x, y), d(y, z);
        a(x, y) <-- a_edge(x, y);
        a(x, z) <-- a_edge(x, y), m(y, z);
        abar(x, y) <-- abar_edge(x, y);
        abar(x, z) <-- m(x, y), abar_edge(y, z);
    };
    report(&result.v)
}

/// `A -> A B | ε`, `B -> a | call_i A ret_i`.
fn value_flow(graph: &Graph) -> ! {
    let result = ascent_run! {
        relation a(u32, u32) = graph.loops();
        relation b(u32, u32) = graph.plain("a");
        relation call(u32, u32, u32) = graph.numbered("call");
        relation ret(u32, u32, u32) = graph.numbered("ret");
        relation call_a(u32, u32, u32);
        a(x, z) <-- a(x, y), b(y, z);
        call_a(x, i, z) <-- call(x, i, y), a(y, z);
        b(x, z) <-- call_a(x, i, y), ret(y, i, z);
    };
    report(&result.a)
}

/// `PT -> alloc | assign PT | load_i Alias store_i PT`, `Alias -> PT FT`, and `FT` the reverse of `PT`.
fn java_points_to(graph: &Graph) -> ! {
    let result = ascent_run! {
        relation pt(u32, u32) = graph.plain("alloc");
        relation ft(u32, u32) = graph.plain("alloc_r");
        // An assignment, or a store that a load reads.
        relation flow(u32, u32) = graph.plain("assign");
        relation flow_r(u32, u32) = graph.plain("assign_r");
        relation load(u32, u32, u32) = graph.numbered("load");
        relation store(u32, u32, u32) = graph.numbered("store");
        relation load_r(u32, u32, u32) = graph.numbered("load_r");
        relation store_r(u32, u32, u32) = graph.numbered("store_r");
        relation alias(u32, u32);
        relation load_alias(u32, u32, u32);
        relation store_r_alias(u32, u32, u32);
        pt(x, z) <-- flow(x, y), pt(y, z);
        ft(x, z) <-- ft(x, y), flow_r(y, z);
        alias(x, z) <-- pt(x, y), ft(y, z);
        load_alias(x, i, z) <-- load(x, i, y), alias(y, z);
        flow(x, z) <-- load_alias(x, i, y), store(y, i, z);
        store_r_alias(x, i, z) <-- store_r(x, i, y), alias(y, z);
        flow_r(x, z) <-- store_r_alias(x, i, y), load_r(y, i, z);
    };
    report(&result.pt)
}

impl Graph {
    fn read(text: &str) -> Self {
        let mut graph = Self { edges: Default::default() };
        let mut name = String::new();
        for (from, label, to) in peers::edges(text) {
            let mut number = 0;
            name.clear();
            for part in label.split('_') {
                match part.parse() {
                    Ok(found) => number = found,
                    Err(_) => name.extend([if name.is_empty() { "" } else { "_" }, part]),
                }
            }
            graph.edges.entry(name.clone()).or_default().push((from, number, to));
        }
        graph
    }

    fn numbered(&self, name: &str) -> Vec<(u32, u32, u32)> {
        distinct(self.edges.get(name).into_iter().flatten().copied())
    }

    fn plain(&self, name: &str) -> Vec<(u32, u32)> {
        distinct(self.edges.get(name).into_iter().flatten().map(|&(from, _, to)| (from, to)))
    }

    /// `(v, v)` for every vertex: what the empty string joins.
    fn loops(&self) -> Vec<(u32, u32)> {
        distinct(self.edges.values().flatten().flat_map(|&(from, _, to)| [(from, from), (to, to)]))
    }
}
