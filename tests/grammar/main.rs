//! Reading, writing, checking, converting and generating from grammars.

mod notation;
mod support;
