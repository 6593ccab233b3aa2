//! Cuts clauses into stages.

use hashbrown::HashMap;

use super::datum::of_integer;
use super::dictionary::Dictionary;
use super::stage::{
    Condition, Continuation, Formula, Matching, Purpose, Stage, StageIndex, Stratum,
};
use crate::datalog::{
    Atom, Bound, Clause, Comparator, ConstantRef, Constants, Literal, Program, RelationId, Term,
    Variable, schedule, stratify,
};
use crate::source::{Problem, Span};

/// A program, and what is asked of it, as stages.
#[derive(Debug, Hash)]
pub(super) struct StagedProgram {
    /// Lowest first. There is at least one, in which the given facts lose their repeats.
    pub(super) strata: Vec<Stratum>,
    /// Has a trigger for each pattern, which gives the pattern's number as a tag.
    pub(super) selection: Stratum,
    /// How many patterns there are.
    pub(super) patterns: usize,
}

/// The stages of a safe program, and of the patterns that its facts are wanted by.
pub(super) fn plan(
    program: &Program,
    patterns: &[Atom],
    dictionary: &Dictionary,
) -> Result<StagedProgram, Problem> {
    let constants = &program.constants;
    for constant in constants.pooled_constants() {
        if let ConstantRef::Integer(integer) = constant {
            of_integer(integer)?;
        }
    }
    let mut index_count = 0;
    let mut add = |clause: &Clause, stratum: &mut Stratum| {
        let (index_count, registers) = (&mut index_count, Vec::new());
        Stager { constants, dictionary, stratum, index_count, registers }.clause(clause);
    };
    let indexes = || program.relations.iter().map(|_| Vec::new()).collect();
    let empty = || Stratum { indexes: indexes(), ..Stratum::default() };

    let levels = stratify(program).map_err(Problem::Invalid)?;
    let highest = levels.iter().copied().max().unwrap_or(0);
    let mut strata: Vec<_> = (0..=highest).map(|_| empty()).collect();
    for clause in &program.clauses {
        add(clause, &mut strata[levels[clause.head.relation]]);
    }
    let mut selection = empty();
    for (number, pattern) in patterns.iter().enumerate() {
        let head = Atom::new(RelationId::new(number), []);
        add(&Clause { head, body: vec![Literal::Positive(pattern.clone())] }, &mut selection);
    }
    Ok(StagedProgram { strata, selection, patterns: patterns.len() })
}

impl StagedProgram {
    /// For each relation, whether a stratum above this one or the answer reads it.
    pub(super) fn relations_needed_after(&self, level: usize) -> Vec<bool> {
        let readers = || self.strata[level + 1..].iter().chain([&self.selection]);
        let is_read = |relation: usize| readers().any(|it| !it.indexes[relation].is_empty());
        (0..self.selection.indexes.len()).map(is_read).collect()
    }
}

struct Stager<'a> {
    constants: &'a Constants,
    dictionary: &'a Dictionary,
    stratum: &'a mut Stratum,
    index_count: &'a mut u32,
    /// The variable in each register of the current stage.
    registers: Vec<Variable>,
}

impl Stager<'_> {
    fn clause(&mut self, clause: &Clause) {
        let order = schedule(&clause.body, &mut Bound::default());
        let body: Vec<&Literal> = order.into_iter().map(|index| &clause.body[index]).collect();
        let last_use = last_uses(&body, &clause.head);
        let has_wildcard =
            body.first().is_some_and(|it| it.terms().any(|it| *it == Term::Wildcard));
        let (mut stage, mut tests) = (None, Vec::new());
        for (at, literal) in body.into_iter().enumerate() {
            let (atom, purpose) = match literal {
                Literal::Compare(left, comparison, right, span) => {
                    tests.push(self.test(left, *comparison, right, *span));
                    continue;
                }
                Literal::Positive(atom) if at == 0 => {
                    stage = Some(self.stage(atom, Purpose::Trigger));
                    continue;
                }
                Literal::Positive(atom) => (atom, Purpose::Join),
                Literal::Negative(atom) => (atom, Purpose::Negation),
            };
            // Only the variables that are still needed travel on, so that more matches are alike.
            let live = self.registers.iter().enumerate().filter(|(_, it)| last_use[*it] >= at);
            let (output, live): (_, Vec<_>) =
                live.map(|(at, &it)| (Formula::Register(at), it)).unzip();
            let is_whole = |stage: &Stage| stage.purpose == Purpose::Trigger && !has_wildcard;
            let is_reached_once =
                stage.as_ref().is_some_and(is_whole) && live.len() == self.registers.len();
            let next = self.stratum.indexes.len() + self.stratum.stages.len();
            let tag = (next + usize::from(stage.is_some())) as u32;
            let tests = std::mem::take(&mut tests);
            self.finish(stage, Continuation { tests, tag, output, span: atom.span });
            self.registers = live;
            stage = Some(Stage { is_reached_once, ..self.stage(atom, purpose) });
        }
        let output = clause.head.terms.iter().map(|term| self.formula(term)).collect();
        let (tag, span) = (clause.head.relation.raw(), clause.head.span);
        self.finish(stage, Continuation { tests, tag, output, span });
    }

    fn finish(&mut self, stage: Option<Stage>, then: Continuation) {
        match stage {
            Some(stage) => self.stratum.stages.push(Stage { then, ..stage }),
            None => self.stratum.starts.push(then),
        }
    }

    fn stage(&mut self, atom: &Atom, purpose: Purpose) -> Stage {
        let is_key = |term: &Term| match purpose {
            Purpose::Trigger => matches!(term, Term::Constant(_)),
            _ => self.knows(term),
        };
        let used = (0..atom.terms.len()).filter(|&column| atom.terms[column] != Term::Wildcard);
        let (columns, rest): (Vec<_>, Vec<_>) =
            used.partition(|&column| is_key(&atom.terms[column]));
        let key = columns.iter().map(|&column| self.formula(&atom.terms[column])).collect();
        let mut terms: Vec<_> =
            rest.iter().map(|&column| &atom.terms[column]).enumerate().collect();
        // Arithmetic may use a variable that this very atom binds.
        terms.sort_by_key(|(_, term)| term.is_arithmetic());
        let matching = |(place, term)| (place, self.matching(Comparator::Equal, term));
        let matchings = terms.into_iter().map(matching).collect();

        let indexes = &mut self.stratum.indexes[atom.relation.index()];
        let is_same =
            |it: &&StageIndex| it.purpose == purpose && it.key == columns && it.rest == rest;
        let index = indexes.iter().find(is_same).map(|index| index.id).unwrap_or_else(|| {
            *self.index_count += 1;
            indexes.push(StageIndex { id: *self.index_count, purpose, key: columns, rest });
            *self.index_count
        });
        let (span, then) = (atom.span, Continuation::default());
        Stage { index, purpose, is_reached_once: false, key, matchings, span, then }
    }

    fn test(&mut self, left: &Term, comparison: Comparator, right: &Term, span: Span) -> Condition {
        // Only an equation can have a side that is not known, so its sides may be swapped.
        let (known, other) = if self.knows(left) { (left, right) } else { (right, left) };
        Condition { value: self.formula(known), matching: self.matching(comparison, other), span }
    }

    fn matching(&mut self, comparison: Comparator, term: &Term) -> Matching {
        match term.as_offset().filter(|_| !self.knows(term)) {
            Some((variable, offset)) => {
                self.registers.push(variable);
                Matching::Bind(offset)
            }
            None => Matching::Compare(comparison, self.formula(term)),
        }
    }

    fn knows(&self, term: &Term) -> bool {
        term.is_known(&|variable| self.registers.contains(&variable))
    }

    fn formula(&self, term: &Term) -> Formula {
        let register = |variable| {
            let register = self.registers.iter().position(|&known| known == variable);
            register.expect("the schedule binds a variable before its use")
        };
        Formula::of(term, &register, &|value| match self.constants.borrowed(value) {
            ConstantRef::Integer(integer) => integer,
            ConstantRef::Text(text) => self.dictionary.datum(text),
        })
    }
}

/// Where each variable is needed last: at a literal of the body, or after them all.
fn last_uses(body: &[&Literal], head: &Atom) -> HashMap<Variable, usize> {
    let mut last_use = HashMap::new();
    let terms = body.iter().enumerate().flat_map(|(at, it)| it.terms().map(move |term| (at, term)));
    for (at, term) in terms.chain(head.terms.iter().map(|term| (body.len(), term))) {
        term.for_each_use(&mut |variable, _| _ = last_use.insert(variable, at));
    }
    last_use
}
