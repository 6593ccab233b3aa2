//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

use index_vec::{Idx, IndexVec};
use smallvec::SmallVec;

/// Each vertex's strongly connected component, numbered so that none leads to a higher one.
pub(crate) fn components<I: Idx>(successors: &IndexVec<I, SmallVec<[I; 4]>>) -> IndexVec<I, usize> {
    const UNSET: usize = usize::MAX;
    let unset = || IndexVec::<I, usize>::from_vec(vec![UNSET; successors.len()]);
    let (mut component, mut low) = (unset(), unset());
    let (mut open, mut calls, mut count) = (Vec::new(), Vec::new(), 0);
    for root in successors.indices() {
        let mut entering = (low[root] == UNSET).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                low[vertex] = open.len();
                calls.push((vertex, open.len(), 0));
                open.push(vertex);
            }
            let Some(&mut (vertex, depth, ref mut edge)) = calls.last_mut() else { break };
            match successors[vertex].get(*edge) {
                Some(&next) if low[next] == UNSET => entering = Some(next),
                Some(&next) => {
                    if component[next] == UNSET {
                        low[vertex] = low[vertex].min(low[next]);
                    }
                    *edge += 1;
                }
                None => {
                    if low[vertex] == depth {
                        open.drain(depth..).for_each(|member| component[member] = count);
                        count += 1;
                    }
                    calls.pop();
                }
            }
        }
    }
    component
}
