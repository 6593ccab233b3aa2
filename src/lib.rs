//! A general parser that compiles any context-free grammar to Datalog.

// Much of the crate serves only the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod source;

mod datalog;

mod engine;

mod grammar;

mod input;

mod compile;

mod forest;

mod parser;

mod classic;

mod report;

/// What the `dlparse` binary, the tests and the benchmarks need beyond the library's API.
/// Nothing here is stable.
#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(unused_imports)]
pub mod internal {
    macro_rules! expose {
        ($($module:ident),*) => {$(
            pub mod $module {
                pub use crate::$module::*;
            }
        )*};
    }
    expose!(source, datalog, engine, grammar, input, compile, forest, parser, classic, report);
}
