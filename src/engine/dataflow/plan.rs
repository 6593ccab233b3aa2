//! Cuts clauses into stages.

use hashbrown::HashMap;

use super::datum::Dictionary;
use super::stage::{Continuation, Expression, Index, Pattern, Purpose, Stage, Stratum};
use crate::datalog::{
    Atom, Bound, Clause, Comparator, Literal, Operator, Program, Term, Variable, schedule, stratify,
};
use crate::source::{Problem, Span};

/// The stages of a safe program, lowest stratum first.
pub(super) fn plan(program: &Program, dictionary: &Dictionary) -> Result<Vec<Stratum>, Problem> {
    let levels = stratify(program).map_err(Problem::Invalid)?;
    let empty = || program.relations.iter().map(|_| Vec::new()).collect();
    let mut strata: Vec<_> =
        (0..levels.count()).map(|_| Stratum { indexes: empty(), ..Stratum::default() }).collect();
    let mut index_count = 0;
    for clause in &program.clauses {
        let stratum = &mut strata[levels.of(clause.head.relation)];
        let index_count = &mut index_count;
        Planner { dictionary, stratum, index_count, registers: Vec::new() }.clause(clause);
    }
    Ok(strata)
}

struct Planner<'a> {
    dictionary: &'a Dictionary<'a>,
    stratum: &'a mut Stratum,
    index_count: &'a mut u32,
    /// The variable in each register of the current stage.
    registers: Vec<Variable>,
}

impl Planner<'_> {
    fn clause(&mut self, clause: &Clause) {
        let order = schedule(&clause.body, &mut Bound::default());
        let body: Vec<&Literal> = order.into_iter().map(|index| &clause.body[index]).collect();
        let mut last_use = HashMap::<Variable, usize>::new();
        let terms =
            body.iter().enumerate().flat_map(|(at, it)| it.terms().map(move |term| (at, term)));
        for (at, term) in terms.chain(clause.head.terms.iter().map(|term| (body.len(), term))) {
            term.for_each_use(&mut |variable, _| *last_use.entry(variable).or_default() = at);
        }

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
            let (output, live) = live.map(|(at, &it)| (Expression::Register(at), it)).unzip();
            let next = self.stratum.indexes.len() + self.stratum.stages.len();
            let tag = (next + usize::from(stage.is_some())) as u32;
            let tests = std::mem::take(&mut tests);
            self.finish(stage, Continuation { tests, tag, output, span: atom.span });
            self.registers = live;
            stage = Some(self.stage(atom, purpose));
        }
        let output = clause.head.terms.iter().map(|term| self.expression(term)).collect();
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
        let key = columns.iter().map(|&column| self.expression(&atom.terms[column])).collect();
        let mut terms: Vec<_> =
            rest.iter().map(|&column| &atom.terms[column]).enumerate().collect();
        // Arithmetic may use a variable that this very atom binds.
        terms.sort_by_key(|(_, term)| term.is_arithmetic());
        let patterns = terms.into_iter().map(|(place, term)| (place, self.pattern(term))).collect();

        let indexes = &mut self.stratum.indexes[atom.relation.index()];
        let is_same = |it: &&Index| it.purpose == purpose && it.key == columns && it.rest == rest;
        let index = indexes.iter().find(is_same).map(|index| index.id).unwrap_or_else(|| {
            *self.index_count += 1;
            indexes.push(Index { id: *self.index_count, purpose, key: columns, rest });
            *self.index_count
        });
        Stage { index, purpose, key, patterns, span: atom.span, then: Continuation::default() }
    }

    fn test(
        &mut self,
        left: &Term,
        comparison: Comparator,
        right: &Term,
        span: Span,
    ) -> (Expression, Pattern, Span) {
        match (self.knows(left), self.knows(right)) {
            (true, true) => {
                (self.expression(left), Pattern::Compare(comparison, self.expression(right)), span)
            }
            (true, false) => (self.expression(left), self.pattern(right), span),
            (false, _) => (self.expression(right), self.pattern(left), span),
        }
    }

    fn pattern(&mut self, term: &Term) -> Pattern {
        match term.as_offset().filter(|_| !self.knows(term)) {
            Some((variable, offset)) => {
                self.registers.push(variable);
                Pattern::Bind(offset)
            }
            None => Pattern::Compare(Comparator::Equal, self.expression(term)),
        }
    }

    fn knows(&self, term: &Term) -> bool {
        term.is_known(&|variable| self.registers.contains(&variable))
    }

    fn expression(&self, term: &Term) -> Expression {
        let register = |variable| {
            let register = self.registers.iter().position(|known| known == variable);
            Expression::Register(register.expect("the schedule binds a variable before its use"))
        };
        let arithmetic = |parts| Expression::Arithmetic(Box::new(parts));
        match term {
            Term::Variable(variable) => register(variable),
            Term::Constant(value) => Expression::Constant(self.dictionary.datum(*value)),
            Term::Offset(variable, offset) => arithmetic((
                register(variable),
                Operator::Add,
                Expression::Constant((*offset).into()),
            )),
            Term::Arithmetic(parts) => {
                arithmetic((self.expression(&parts.0), parts.1, self.expression(&parts.2)))
            }
            Term::Wildcard => unreachable!("a safe clause never needs the value of `_`"),
        }
    }
}
