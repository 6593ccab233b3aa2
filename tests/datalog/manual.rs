//! The terminal sessions in the manual are real.
#![cfg(unix)]

use crate::common::replay;

#[test]
fn the_derivation_is_true() {
    replay(include_str!("../../docs/derivation.md"), &[]);
}

#[test]
fn the_datalog_page_is_true() {
    replay(include_str!("../../docs/datalog.md"), &[("trip(ayr,derry)", 1), ("e(0,2)", 1)]);
}
