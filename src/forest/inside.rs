//! The probability of an input, summed over all its trees: the [`Fold`] of plus and times. Every
//! number here is a natural logarithm, as a long input's probability is too small for an `f64`.
//!
//! A cycle has infinitely many trees. Under `X -> X [0.5] | a [0.25]` their sum solves
//! `x = x/2 + 1/4`. Over a span with tokens in it such equations are linear, and Gaussian
//! elimination solves them exactly. Over an empty span both children may lie on the cycle, as under
//! `S -> S S | ε`, and Newton's method finds the least solution. Neither subtracts one sum from
//! another, so both work on logarithms.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexSlice;

use super::fold::{Cycle, Factor, Fold, Spend};
use super::reading::Forest;
use crate::grammar::ProductionId;
use crate::source::LimitExceeded;

const ZERO: f64 = f64::NEG_INFINITY;
/// A loop that weighs at least `1 - 1e-12` counts as 1, so that 0.3 + 0.7 diverges however it is
/// rounded.
const NEARLY_ONE: f64 = -1e-12;
/// Newton's method stops when each equation holds to about `1e-14` of its value. Where the sum only
/// just converges, the value is then right to the square root of that; and going on would let
/// rounding tip it over.
const TOLERANCE: f64 = -32.0;
/// Even there a step gains a bit, so this many are never needed.
const MAX_STEPS: usize = 200;

struct Inside<'a> {
    weights: &'a IndexSlice<ProductionId, [f64]>,
}

/// A sum of `scaled` times the exponential of its `greatest` term.
struct Sum {
    greatest: f64,
    scaled: f64,
}

/// The coefficients of one linear equation, each with its unknown.
type Row = Vec<(u32, f64)>;

impl Forest<'_> {
    /// The logarithm of the sum, over the trees that `%dprec` leaves, of the product of their
    /// weights. It is infinite if that sum diverges.
    pub fn inside(&mut self) -> Result<f64, LimitExceeded> {
        self.fold(&mut Inside { weights: self.guide.log_weights() })
    }
}

impl Default for Sum {
    fn default() -> Self {
        Self { greatest: ZERO, scaled: 0.0 }
    }
}

impl Fold for Inside<'_> {
    type Value = f64;
    type Sum = Sum;

    const ONE: f64 = 0.0;

    fn production(&self, production: ProductionId) -> f64 {
        self.weights[production]
    }

    #[inline]
    fn add_product(&mut self, sum: &mut Sum, left: f64, right: f64) {
        let term = times(left, right);
        if term < sum.greatest {
            sum.scaled += (term - sum.greatest).exp();
        } else if term == sum.greatest {
            sum.scaled += 1.0;
        } else {
            *sum = Sum { greatest: term, scaled: sum.scaled * (sum.greatest - term).exp() + 1.0 };
        }
    }

    fn total(&mut self, sum: Sum) -> Result<f64, LimitExceeded> {
        Ok(sum.greatest + sum.scaled.ln())
    }

    fn times(&mut self, left: f64, right: f64) -> Result<f64, LimitExceeded> {
        Ok(times(left, right))
    }

    /// Each step solves the equations as if they were linear around the values so far. What that
    /// leaves out, the products of two increases, is what the next step has to make up.
    fn solve(&mut self, cycle: &Cycle<f64>, spend: Spend<'_>) -> Result<Vec<f64>, LimitExceeded> {
        let weight = |production: Option<_>| production.map_or(0.0, |it| self.production(it));
        let (mut values, mut missing) = (vec![ZERO; cycle.len()], cycle.constants.clone());
        for _ in 0..MAX_STEPS {
            let mut slopes = vec![Row::new(); cycle.len()];
            for term in &cycle.terms {
                let [left, right] = term.factors;
                for (one, other) in [(left, right), (right, left)] {
                    if let Factor::Unknown(unknown) = one {
                        let slope = times(weight(term.production), other.value(&values));
                        slopes[term.head as usize].push((unknown, slope));
                    }
                }
            }
            let increases = solve_linear(slopes, missing, spend)?;
            values.iter_mut().zip(&increases).for_each(|(it, &more)| *it = plus(*it, more));
            missing = vec![ZERO; cycle.len()];
            for term in cycle.terms.iter().filter(|term| term.unknowns().count() == 2) {
                let [left, right] = term.factors.map(|factor| factor.value(&increases));
                let sum = &mut missing[term.head as usize];
                *sum = plus(*sum, times(weight(term.production), times(left, right)));
            }
            if missing.iter().zip(&values).all(|(&missing, value)| missing <= value + TOLERANCE) {
                break;
            }
        }
        Ok(values)
    }
}

/// The least solution of `x = rows · x + constants`.
fn solve_linear(
    mut rows: Vec<Row>,
    mut constants: Vec<f64>,
    spend: Spend<'_>,
) -> Result<Vec<f64>, LimitExceeded> {
    // The row being reduced, and which of its coefficients are not zero.
    let (mut work, mut present) = (vec![ZERO; rows.len()], BinaryHeap::new());
    let mut bytes = 0;
    // Each unknown is put in terms of later ones only.
    for head in 0..rows.len() {
        let add = |row: &Row, factor, work: &mut [f64], present: &mut BinaryHeap<_>| {
            for &(unknown, coefficient) in row {
                let (sum, term) = (&mut work[unknown as usize], times(factor, coefficient));
                present.extend((*sum == ZERO && term != ZERO).then_some(Reverse(unknown)));
                *sum = plus(*sum, term);
            }
        };
        add(&rows[head], 0.0, &mut work, &mut present);
        let (mut reduced, mut repeats) = (Row::new(), 0.0);
        while let Some(Reverse(unknown)) = present.pop() {
            let other = unknown as usize;
            let coefficient = std::mem::replace(&mut work[other], ZERO);
            if other < head {
                add(&rows[other], coefficient, &mut work, &mut present);
                constants[head] = plus(constants[head], times(coefficient, constants[other]));
                spend(1 + rows[other].len(), bytes)?;
            } else if other == head {
                repeats = star(coefficient);
            } else {
                reduced.push((unknown, times(repeats, coefficient)));
            }
        }
        constants[head] = times(repeats, constants[head]);
        bytes += size_of_val(&reduced[..]);
        rows[head] = reduced;
    }
    for (head, row) in rows.iter().enumerate().rev() {
        let terms = row.iter().map(|&(later, by)| times(by, constants[later as usize]));
        constants[head] = terms.fold(constants[head], plus);
    }
    Ok(constants)
}

/// Zero times infinity is zero: trees that weigh nothing add nothing, however many they are.
fn times(left: f64, right: f64) -> f64 {
    if left == ZERO || right == ZERO { ZERO } else { left + right }
}

fn plus(one: f64, other: f64) -> f64 {
    let (least, greatest) = (one.min(other), one.max(other));
    if least == ZERO || greatest == f64::INFINITY {
        return greatest;
    }
    greatest + (least - greatest).exp().ln_1p()
}

/// `1 + x + x² + …`
fn star(x: f64) -> f64 {
    if x < NEARLY_ONE { -(-x.exp_m1()).ln() } else { f64::INFINITY }
}
