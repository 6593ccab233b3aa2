//! Proofs and near misses as indented text.

use std::io::{self, Write};

use crate::datalog::{Atom, ClauseId, Literal, Printer};
use crate::engine::explain::{Explanation, Finding, NearMiss, Proof, ProofStepId, Reason};
use crate::source::escape_for_terminal;
use crate::tree::MAX_INDENT;

/// At most this many near misses are shown.
const MAX_MISSES: usize = 10;

/// Writes why a fact holds or fails. `remark` may comment on a line, given its fact and its clause.
pub fn write_explanation(
    out: &mut impl Write,
    explanation: &Explanation,
    printer: Printer,
    remark: impl Fn(Option<&Atom>, Option<ClauseId>) -> Option<String>,
) -> io::Result<()> {
    let printer = printer.with_constants(&explanation.constants);
    let comment = |fact: Option<&Atom>, clause| {
        remark(fact, clause).map_or(String::new(), |it| format!("  % {}", escape_for_terminal(&it)))
    };
    match &explanation.finding {
        Finding::Holds(proof) => write_proof(out, proof, printer, comment),
        Finding::Fails(misses) => write_misses(out, &explanation.fact, misses, printer, comment),
    }
}

fn write_proof(
    out: &mut impl Write,
    proof: &Proof,
    printer: Printer,
    comment: impl Fn(Option<&Atom>, Option<ClauseId>) -> String,
) -> io::Result<()> {
    let mut is_shown = vec![false; proof.steps.len()];
    let mut stack = vec![(ProofStepId::new(0), 0)];
    while let Some((id, depth)) = stack.pop() {
        let step = &proof.steps[id];
        write!(out, "{:1$}", "", 2 * depth.min(MAX_INDENT))?;
        if depth > MAX_INDENT {
            write!(out, "[{depth}] ")?;
        }
        write!(out, "{}  ", printer.literal(&step.literal))?;
        match (&step.reason, step.literal.atom()) {
            (Reason::Derived(..), _) if is_shown[id.index()] => writeln!(out, "as above")?,
            (Reason::Derived(clause, premises), Some(fact)) => {
                let text = printer.clause(&printer.program().clauses[*clause]);
                writeln!(out, "by {text}{}", comment(Some(fact), Some(*clause)))?;
                stack.extend(premises.iter().rev().map(|&premise| (premise, depth + 1)));
            }
            (Reason::Given, Some(fact)) => writeln!(out, "given{}", comment(Some(fact), None))?,
            (_, Some(_)) => writeln!(out, "no such fact")?,
            (_, None) => writeln!(out, "true")?,
        }
        is_shown[id.index()] = true;
    }
    Ok(())
}

fn write_misses(
    out: &mut impl Write,
    fact: &Atom,
    misses: &[NearMiss],
    printer: Printer,
    comment: impl Fn(Option<&Atom>, Option<ClauseId>) -> String,
) -> io::Result<()> {
    let cause = if misses.is_empty() { ": it is not given, and fits no clause's head" } else { "" };
    writeln!(out, "{} does not hold{cause}{}", printer.atom(fact), comment(Some(fact), None))?;
    for NearMiss { clause, held, lacking } in misses.iter().take(MAX_MISSES) {
        let text = printer.clause(&printer.program().clauses[*clause]);
        writeln!(out, "  {text}{}", comment(None, Some(*clause)))?;
        if !held.is_empty() {
            let held: Vec<_> = held.iter().map(|it| printer.literal(it).to_string()).collect();
            writeln!(out, "    has {}", held.join(", "))?;
        }
        write!(out, "    lacks {}", printer.literal(lacking))?;
        match lacking {
            Literal::Positive(atom) => writeln!(out, "{}", comment(Some(atom), None))?,
            Literal::Negative(atom) => writeln!(out, ", because {} holds", printer.atom(atom))?,
            Literal::Compare(..) => writeln!(out, ", which is false")?,
        }
    }
    if misses.len() > MAX_MISSES {
        writeln!(out, "  and {} more that come no nearer", misses.len() - MAX_MISSES)?;
    }
    Ok(())
}
