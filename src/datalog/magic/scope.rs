//! What is known of a source clause's variables, as the rewrite walks along its body.

use std::cmp::Ordering;

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::datalog::{Comparator, Constants, Literal, Program, Term, Variable};

pub(super) type Terms = SmallVec<[Term; 2]>;

/// Translates the terms of one source clause into those of its supplementary clauses.
///
/// A supplementary relation's columns are the head's bound arguments, then each bound variable that
/// is still needed. `V` is carried as `V+c`, where `c` is the offset of its next use, so that the
/// next join is on plain columns: after `tok(K,'+')` in `e(I,K), tok(K,'+'), e(K+1,J)`, the column
/// holds `K+1`. Each new clause names its variables I, J, K... by column.
pub(super) struct Scope {
    states: IndexVec<Variable, VariableState>,
    /// A stack with an entry for each use of a variable, the next on top. The entry is the offset in
    /// that variable's following use, if it has one.
    uses: Vec<Option<i32>>,
    /// The variables in the columns after the head's, then those that the current literal binds.
    live: Vec<Variable>,
    head_columns: usize,
    names: Vec<Variable>,
    /// For [`Scope::enter`], kept to save allocations.
    written: Vec<(Variable, i32)>,
}

#[derive(Clone, Copy, Default)]
struct VariableState {
    /// If bound: the column whose name stands for the variable, and the offset added to it there.
    carried: Option<(usize, i32)>,
    next_use: Option<i32>,
    range: Range,
}

/// What is known of a variable's bounds, for [`Scope::is_finite_demand`].
#[derive(Clone, Copy, Default)]
struct Range {
    /// The variable plus this is a value that was itself demanded.
    demanded_at: Option<i64>,
    has_floor: bool,
    has_ceiling: bool,
}

impl Range {
    const FINITE: Range = Range { demanded_at: None, has_floor: true, has_ceiling: true };

    fn is_finite(self) -> bool {
        self.has_floor && self.has_ceiling
    }
}

impl Scope {
    pub(super) fn new(source: &Program) -> Self {
        Self {
            states: IndexVec::from_vec(vec![VariableState::default(); source.variable_count()]),
            uses: Vec::new(),
            live: Vec::new(),
            head_columns: 0,
            names: Vec::new(),
            written: Vec::new(),
        }
    }

    /// Starts a clause, given all its terms in the order they will be translated.
    pub(super) fn enter<'t>(&mut self, terms: impl Iterator<Item = &'t Term>, out: &mut Program) {
        self.written.clear();
        let mut count = 0;
        for term in terms {
            count += 1;
            term.for_each_use(&mut |variable, offset| self.written.push((variable, offset)));
        }
        self.written
            .iter()
            .for_each(|&(variable, _)| self.states[variable] = VariableState::default());
        self.uses.clear();
        for &(variable, offset) in self.written.iter().rev() {
            self.uses.push(self.states[variable].next_use.replace(offset));
        }
        self.live.clear();
        self.head_columns = 0;
        while self.names.len() < count + self.written.len() {
            let name = match ('I'..='Z').nth(self.names.len()) {
                Some(letter) => letter.to_string(),
                None => format!("V{}", self.names.len() + 1),
            };
            self.names.push(out.variable(&name));
        }
    }

    /// The term as the current clause spells it. Binds its variables.
    pub(super) fn translate(&mut self, term: &Term) -> Term {
        term.for_each_use(&mut |variable, _| {
            let state = &mut self.states[variable];
            state.next_use = self.uses.pop().flatten();
            if state.carried.is_none() {
                state.carried = Some((self.head_columns + self.live.len(), 0));
                self.live.push(variable);
            }
        });
        self.spell(term)
    }

    /// A term of bound variables, as the current clause spells it.
    pub(super) fn spell(&self, term: &Term) -> Term {
        if let Term::Arithmetic(parts) = term {
            return Term::arithmetic(self.spell(&parts.0), parts.1, self.spell(&parts.2));
        }
        let Some((variable, offset)) = term.as_offset() else { return term.clone() };
        let (column, base) = self.states[variable].carried.expect("the variable is bound");
        Term::offset(self.names[column], offset - base)
    }

    /// The variables for the head's bound arguments.
    pub(super) fn head_columns(&self) -> impl Iterator<Item = Term> {
        self.names[..self.head_columns].iter().copied().map(Term::Variable)
    }

    /// The arguments with which a clause reads the latest supplementary relation.
    pub(super) fn columns(&self) -> Terms {
        let names = &self.names[..self.head_columns + self.live.len()];
        names.iter().copied().map(Term::Variable).collect()
    }

    /// Ends the current clause: appends what is still needed to the `head` columns.
    pub(super) fn carry(&mut self, mut head: Terms) -> Terms {
        self.head_columns = head.len();
        self.live.retain(|&variable| {
            let state = &mut self.states[variable];
            let (Some((column, base)), Some(offset)) = (state.carried, state.next_use) else {
                return false;
            };
            state.carried = Some((head.len(), offset));
            head.push(Term::offset(self.names[column], offset - base));
            true
        });
        head
    }

    pub(super) fn knows(&self, term: &Term) -> bool {
        term.is_known(&|variable| self.states[variable].carried.is_some())
    }

    /// Whether a recursion that demands this known term can do so only finitely often. It cannot
    /// in `n(X+1) :- n(X), X < 9`, where demand for `n(5)` would count down for ever.
    pub(super) fn is_finite_demand(&self, term: &Term) -> bool {
        let range = self.range(term);
        range.is_finite()
            || range.demanded_at.is_some_and(|at| match at.cmp(&0) {
                Ordering::Equal => true,
                Ordering::Greater => range.has_floor,
                Ordering::Less => range.has_ceiling,
            })
    }

    /// Notes that the term is a bound argument of the head.
    pub(super) fn note_demanded(&mut self, term: &Term) {
        self.set_range(term, Range { demanded_at: Some(0), ..Range::default() });
    }

    /// Notes what the literal says about ranges. Call this before translating it.
    pub(super) fn note_ranges(&mut self, literal: &Literal, constants: &Constants) {
        match literal {
            Literal::Positive(atom) => {
                atom.terms.iter().for_each(|term| self.set_range(term, Range::FINITE));
            }
            Literal::Negative(_) => {}
            Literal::Compare(left, comparator, right, _) => {
                self.note_comparison(left, *comparator, right, Ordering::Less, constants);
                self.note_comparison(right, *comparator, left, Ordering::Greater, constants);
            }
        }
    }

    /// `below` is the order that the comparison sees when `term` is the smaller.
    fn note_comparison(
        &mut self,
        term: &Term,
        comparator: Comparator,
        other: &Term,
        below: Ordering,
        constants: &Constants,
    ) {
        if !self.knows(term) {
            self.set_range(term, self.range(other));
        } else if let (Some((variable, _)), Term::Constant(limit)) = (term.as_offset(), other)
            && constants.integer(*limit).is_some()
        {
            let range = &mut self.states[variable].range;
            range.has_floor |= !comparator.accepts(below);
            range.has_ceiling |= !comparator.accepts(below.reverse());
        }
    }

    fn range(&self, term: &Term) -> Range {
        match term.as_offset() {
            Some((variable, offset)) => {
                let range = self.states[variable].range;
                Range { demanded_at: range.demanded_at.map(|at| at - i64::from(offset)), ..range }
            }
            None if term.is_known(&|variable| self.states[variable].range.is_finite()) => {
                Range::FINITE
            }
            None => Range::default(),
        }
    }

    fn set_range(&mut self, term: &Term, range: Range) {
        if let Some((variable, offset)) = term.as_offset() {
            let demanded_at = range.demanded_at.map(|at| at + i64::from(offset));
            self.states[variable].range = Range { demanded_at, ..range };
        }
    }
}
