//! Proofs and near misses as indented text.

use std::fmt::{self, Formatter};
use std::io::Write;

use super::facts::Names;
use crate::datalog::{Atom, ClauseId, Literal};
use crate::engine::explain::{self, Explanation, Finding, NearMiss, ProofStepId, Reason};
use crate::error::Error;
use crate::source::{Message, escape_for_terminal};
use crate::tree::MAX_INDENT;

/// At most this many near misses are shown: at three lines each, about a screenful.
const MAX_MISSES: usize = 10;

/// Why a fact holds, by a proof of least depth; or why not, by the clauses that came nearest to
/// deriving it. It displays as indented text.
#[derive(Clone)]
pub struct Proof {
    fact: Atom,
    finding: Finding,
    names: Names,
    /// The comments that end lines. A proof has one for each step. A failure has one for the fact,
    /// and then two for each miss: on its clause, and on what it lacks.
    comments: Vec<String>,
    note: Option<Message>,
}

impl Proof {
    /// `remark` may comment on a line, given its fact and its clause.
    pub(crate) fn new(
        Explanation { fact, finding, constants }: Explanation,
        names: Names,
        remark: impl Fn(Option<&Atom>, Option<ClauseId>) -> Option<String>,
    ) -> Self {
        let comment = |fact: Option<&Atom>, clause| {
            let remark = remark(fact, clause);
            remark.map_or(String::new(), |it| format!("  % {}", escape_for_terminal(&it)))
        };
        let on_step = |step: &explain::ProofStep| match step.reason {
            Reason::Derived(clause, _) => comment(step.literal.atom(), Some(clause)),
            Reason::Given => comment(step.literal.atom(), None),
            Reason::Checked => String::new(),
        };
        let on_miss = |miss: &NearMiss| match &miss.lacking {
            Literal::Positive(atom) => {
                [comment(None, Some(miss.clause)), comment(Some(atom), None)]
            }
            _ => [comment(None, Some(miss.clause)), String::new()],
        };
        let comments = match &finding {
            Finding::Holds(proof) => proof.steps.iter().map(on_step).collect(),
            Finding::Fails(misses) => {
                let on_misses = misses.iter().take(MAX_MISSES).flat_map(on_miss);
                [comment(Some(&fact), None)].into_iter().chain(on_misses).collect()
            }
        };
        Self { fact, finding, names: names.with_constants(Some(constants)), comments, note: None }
    }

    /// Whether the fact holds.
    pub fn holds(&self) -> bool {
        matches!(self.finding, Finding::Holds(_))
    }

    /// What else there is to say: of a parse, that magic sets do not derive the fact.
    pub fn note(&self) -> Option<&Message> {
        self.note.as_ref()
    }

    pub(crate) fn with_note(self, note: Option<Message>) -> Self {
        Self { note, ..self }
    }

    /// Writes it as it displays.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write(&self, out: &mut impl Write) -> Result<(), Error> {
        Ok(write!(out, "{self}")?)
    }

    fn write_steps(&self, out: &mut Formatter, proof: &explain::Proof) -> fmt::Result {
        let printer = self.names.printer();
        let mut is_shown = vec![false; proof.steps.len()];
        let mut stack = vec![(ProofStepId::new(0), 0)];
        while let Some((id, depth)) = stack.pop() {
            let (step, comment) = (&proof.steps[id], &self.comments[id.index()]);
            write!(out, "{:1$}", "", 2 * depth.min(MAX_INDENT))?;
            if depth > MAX_INDENT {
                write!(out, "[{depth}] ")?;
            }
            write!(out, "{}  ", printer.literal(&step.literal))?;
            match &step.reason {
                Reason::Derived(..) if is_shown[id.index()] => writeln!(out, "as above")?,
                Reason::Derived(clause, premises) => {
                    let text = printer.clause(&printer.program().clauses[*clause]);
                    writeln!(out, "by {text}{comment}")?;
                    stack.extend(premises.iter().rev().map(|&premise| (premise, depth + 1)));
                }
                Reason::Given => writeln!(out, "given{comment}")?,
                Reason::Checked if step.literal.atom().is_some() => writeln!(out, "no such fact")?,
                Reason::Checked => writeln!(out, "true")?,
            }
            is_shown[id.index()] = true;
        }
        Ok(())
    }

    fn write_misses(&self, out: &mut Formatter, misses: &[NearMiss]) -> fmt::Result {
        let printer = self.names.printer();
        let cause =
            if misses.is_empty() { ": it is not given, and fits no clause's head" } else { "" };
        writeln!(out, "{} does not hold{cause}{}", printer.atom(&self.fact), self.comments[0])?;
        for (miss, [on_clause, on_lack]) in misses.iter().zip(self.comments[1..].as_chunks().0) {
            let NearMiss { clause, held, lacking } = miss;
            writeln!(out, "  {}{on_clause}", printer.clause(&printer.program().clauses[*clause]))?;
            if !held.is_empty() {
                let held: Vec<_> = held.iter().map(|it| printer.literal(it).to_string()).collect();
                writeln!(out, "    has {}", held.join(", "))?;
            }
            write!(out, "    lacks {}", printer.literal(lacking))?;
            match lacking {
                Literal::Positive(_) => writeln!(out, "{on_lack}")?,
                Literal::Negative(atom) => writeln!(out, ", because {} holds", printer.atom(atom))?,
                Literal::Compare(..) => writeln!(out, ", which is false")?,
            }
        }
        if misses.len() > MAX_MISSES {
            writeln!(out, "  and {} more that come no nearer", misses.len() - MAX_MISSES)?;
        }
        Ok(())
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.finding {
            Finding::Holds(proof) => self.write_steps(out, proof),
            Finding::Fails(misses) => self.write_misses(out, misses),
        }
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let fact = self.names.printer().atom(&self.fact).to_string();
        out.debug_struct("Proof").field("fact", &fact).field("holds", &self.holds()).finish()
    }
}
