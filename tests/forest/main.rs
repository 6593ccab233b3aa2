//! Trees and forests: every answer against brute force, on every engine.

mod automata;
mod oracle;
mod random;
mod strings;
mod support;
mod views;
