//! The sweep: evaluates a chain program in one pass over input that only runs forward.
//!
//! *Magic sets* rewrites clauses to derive a relation only where it is *demanded*: where the goal,
//! or a fact that ends there, needs it. A grammar's clauses are then Earley's algorithm. Run fact
//! by fact, they take several rounds of joins for each token. But the same *sets* of facts come up
//! again and again. So the sweep interns the set of relations that reach a span, applies the
//! clauses to whole sets, and memoises the answers. Once its tables are warm, a token costs about
//! two look-ups: one to `close` the span that reads it, and one for each `advance`.
//!
//! # Words
//!
//! A fact `p(I,J)` holds over the *span* from its *origin* I to its end J. A *column* is all the
//! spans with one end: an Earley set. In a join `head(I,K) :- left(I,J), right(J,K)`, a fact of
//! `left` *waits* at J, and a fact of `right` is *finished*. The joins that wait over the empty
//! span at I are *predicted* there. A *state* is a span's set, paired with the joins predicted at
//! its origin. The *frontier* is the spans that have just read a token, from which the next column
//! grows. A *guard* lets a relation hold only before certain tokens. The [`chain`](super::chain)
//! module has the kinds of clause.
//!
//! | memoised operation | from | to |
//! |---|---|---|
//! | `close` | A span's state, and the next token. | Its *closure*: all that follows over that span. It has interned sets of what waits, what is finished, what is demanded, and what holds after the token (Earley's scan). |
//! | `advance` | What waits over (I,J), and what is finished over (J,K). | A state of (I,K) (Earley's complete). |
//! | `predict` | What a column demands, and the next token. | Its *prediction*: all that holds over the empty span there, and what holds after the token. |
//! | `union` | Two states that reached one span by different routes. | One state. |
//!
//! # An example
//!
//! Take `s -> '(' s ')' | 'x'` and the input `(x)`. Each item, a production with a dot, is a
//! relation; so are `s` and the demand for it, `want_s`. The sweep itself sees only their numbers.
//!
//! ```text
//! column next  operation      span   gives
//!   0     (    predict        (0,0)  want_s, s -> . ( s )    reads the token
//!   1     x    close          (0,1)  s -> ( . s )            waits for s, and demands it
//!              predict        (1,1)  want_s, s -> . x        reads the token
//!   2     )    close          (1,2)  s -> x . and s          s is finished
//!              advance        (0,2)  s -> ( s . )            since (0,1) waits in column 1
//!              close          (0,2)  nothing more            reads the token
//!   3    end   close          (0,3)  s -> ( s ) . and s      the goal holds
//! ```
//!
//! Column 0 predicts no `s -> . x`, since that item's guard refuses the next token. No answer in
//! the tables mentions a position, so another `(x)` in like surroundings derives nothing anew.
//! For reading trees, (0,2) notes that (1,2) advanced it: that is its *cause*, or back pointer.
//!
//! # Why each span is closed only once
//!
//! Column 2 took origin 1 before origin 0. A span (J,K) that finishes something adds only to spans
//! (I,K) with I < J. So when origins are taken from the nearest to the farthest, each span has all
//! its inputs before its turn. A join with an empty operand would break that order, so `close`
//! applies those itself:
//!
//! - The left operand is empty, as with `t -> . s`. Such a join is predicted, so the state has it,
//!   and one `close` climbs a whole chain of unit productions.
//! - The right operand is empty. `close` asks `predict` whether it can be, without waiting for the
//!   rest of the column's demands. That is sound if the right operand starts everywhere, or only on
//!   a demand that the left operand itself makes. [`LinkIndex::new`] refuses other plans.
//!
//! # Relatives
//!
//! The states are those of an LR automaton, built only where the input goes, as a lazy DFA is.
//! McLean and Horspool's LRE likewise runs Earley's algorithm on LR states, and Aycock and Horspool
//! likewise keep predicted items apart from the rest and settle empty derivations as they predict.
//!
//! # Where to read on
//!
//! `run` is the loop over columns, `closure` the operations, `columns` the storage, and `chart`
//! reads facts back from it. `lattice` reads input whose edges fork and skip ahead, `ahead` says
//! what may come next, and `branch` rewinds, or tries several continuations.
//! Four optimisations change the cost, never the answers:
//!
//! | where | applies when | does |
//! |---|---|---|
//! | `single` | The frontier is one span, as in most real input. | Runs like an LR parser, with no agenda. |
//! | `agenda`, `columns` | The input is so ambiguous that most origins are live. | Keeps the origins of each set as a row of bits, and joins by OR. |
//! | `shortcuts` | Right recursion finishes a long cascade of spans in every column. | Jumps to its end (Leo). |
//! | [`Keep::Waiting`] | Only the verdict is wanted. | Keeps just the columns in which something waits, as a stack. |

mod agenda;
mod ahead;
mod branch;
mod chart;
mod closure;
mod columns;
mod decoded;
mod ids;
mod index;
mod lattice;
mod memo;
mod run;
mod sets;
mod shortcuts;
mod single;
mod span_table;
mod table;

pub use ahead::Verdicts;
pub use columns::Keep;
pub use ids::LabelSet;
pub use index::{LinkIndex, Unsupported};
pub use run::{Frontier, Sweep, Tuning, Work};
pub use span_table::{SpanId, SpanKind, SpanTable};
pub use table::MemoTable;
