//! Tabled Prolog, for SWI-Prolog.
//!
//! Prolog runs a body from left to right and does not compute in arguments, so literals are put in
//! an order that works, and arithmetic becomes `is`.

use std::io::{self, Write};

use hashbrown::HashSet;
use index_vec::IndexVec;

use super::reserved::is_reserved;
use super::{Dialect, Variables, applied, empty_relations, is_ascii_word, relation_names};
use crate::datalog::print::write_commented;
use crate::datalog::{
    ArgumentSet, Atom, Bound, Clause, ClauseId, Comparator, Literal, Program, RelationId, Term,
    Variable, schedule,
};
use crate::source::is_hidden;

/// Writes a safe program, each clause with its `comment` if it has one. Loading it prints the
/// answers to the queries.
pub fn write_prolog(
    out: &mut impl Write,
    program: &Program,
    mut comment: impl FnMut(ClauseId) -> Option<String>,
) -> io::Result<()> {
    let prolog =
        Dialect { program, names: prolog_names(program, |arity| arity), quote: prolog_atom };
    let definitions = program.definitions();
    let indicator =
        |id: RelationId| format!("{}/{}", prolog.names[id], program.relations[id].arity);
    writeln!(out, ":- encoding(utf8).")?;
    for id in program.relations.indices().filter(|&id| !definitions[id].is_empty()) {
        writeln!(out, ":- table {}.", indicator(id))?;
    }
    empty_relations(program).try_for_each(|id| writeln!(out, ":- dynamic {}.", indicator(id)))?;

    let texts = ArgumentSet::reached(program, text_columns(program));
    let translator = |head, body| Translator::new(&prolog, head, body);
    // Prolog wants the clauses of a predicate together.
    let mut lines = Vec::new();
    for id in program.relations.indices() {
        lines.extend(prolog.facts(id).map(|fact| (fact, None)));
        for &id in &definitions[id] {
            let clause = &program.clauses[id];
            let text =
                translator(&clause.head, &clause.body).clause(clause, texts.variables(clause));
            lines.push((text, comment(id)));
        }
    }
    write_commented(out, lines)?;
    let mut queries = program.queries.iter().map(|query| &query.atom);
    queries.try_for_each(|atom| writeln!(out, "{}", translator(atom, &[]).query(atom)))
}

/// The predicate for each relation, given how many arguments it has for so many of the relation's.
pub fn prolog_names(program: &Program, arity: fn(usize) -> usize) -> IndexVec<RelationId, String> {
    // `','` and `':-'` are Prolog's own operators even in quotes, so such names must change.
    let is_allowed =
        |name: &str, own| name.starts_with(char::is_alphanumeric) && !is_reserved(name, arity(own));
    let names = relation_names(program, is_allowed);
    names.iter().map(|name| prolog_atom(name)).collect()
}

/// Any text as an atom.
pub fn prolog_atom(text: &str) -> String {
    if is_ascii_word(text, char::is_ascii_lowercase) {
        return text.to_owned();
    }
    let mut atom = String::from('\'');
    for character in text.chars() {
        match character {
            '\'' | '\\' => atom.extend(['\\', character]),
            '\n' => atom.push_str("\\n"),
            _ if is_hidden(character) => atom += &format!("\\x{:x}\\", u32::from(character)),
            _ => atom.push(character),
        }
    }
    atom + "'"
}

/// Brackets an atom that may be an operator, such as `table` or `'-'`.
fn operand(text: &str) -> String {
    let may_be_operator = text.starts_with('\'') || is_reserved(text, usize::MAX);
    if may_be_operator { format!("({text})") } else { text.to_owned() }
}

/// The columns where text may enter: by a given fact, or by a clause that has a text constant.
fn text_columns(program: &Program) -> impl Iterator<Item = (RelationId, usize)> {
    let is_text = |value| program.constants.integer(value).is_none();
    let given = program.relations.iter_enumerated().flat_map(move |(id, relation)| {
        let has_text = move |&column: &usize| relation.facts().any(|fact| is_text(fact[column]));
        (0..relation.arity).filter(has_text).map(move |column| (id, column))
    });
    let written = program.clauses.iter().flat_map(move |clause| {
        let assigns = compares_text(program, clause);
        let terms = clause.head.terms.iter().enumerate();
        let texts =
            terms.filter(move |(_, term)| assigns || term.as_constant().is_some_and(is_text));
        texts.map(|(column, _)| (clause.head.relation, column))
    });
    given.chain(written)
}

fn compares_text(program: &Program, clause: &Clause) -> bool {
    let comparisons = clause.body.iter().filter(|literal| literal.atom().is_none());
    let mut values = comparisons.flat_map(Literal::terms).filter_map(Term::as_constant);
    values.any(|value| program.constants.integer(value).is_none())
}

/// Turns one clause or query into goals.
struct Translator<'p> {
    prolog: &'p Dialect<'p>,
    variables: Variables,
    bound: Bound,
    /// The variables that may hold text, on which `is` would throw where it should fail.
    unchecked: HashSet<Variable>,
    goals: Vec<String>,
}

impl<'p> Translator<'p> {
    fn new(prolog: &'p Dialect, head: &Atom, body: &[Literal]) -> Self {
        let variables = Variables::new(prolog.program, head, body);
        let (bound, unchecked, goals) = Default::default();
        Self { prolog, variables, bound, unchecked, goals }
    }

    fn clause(mut self, clause: &Clause, texts: HashSet<Variable>) -> String {
        self.variables.hide_singletons();
        self.unchecked = texts;
        if compares_text(self.prolog.program, clause) {
            self.unchecked.extend(self.variables.names.keys());
        }
        for index in schedule(&clause.body, &mut Bound::default()) {
            match &clause.body[index] {
                Literal::Positive(atom) => drop(self.call(atom, false)),
                Literal::Negative(atom) => {
                    let goal = self.known_atom(atom);
                    self.goals.push(format!("\\+ {goal}"));
                }
                Literal::Compare(left, comparator, right, _) => {
                    self.compare(left, *comparator, right)
                }
            }
        }
        let head = self.known_atom(&clause.head);
        format!("{head} :- {}.", self.goals.join(", "))
    }

    fn query(mut self, atom: &Atom) -> String {
        self.unchecked.extend(self.variables.names.keys());
        let answer = self.call(atom, true);
        format!(":- forall(({}), format('~q.~n', [{answer}])).", self.goals.join(", "))
    }

    /// Adds the goals that match an atom, and returns the call among them.
    fn call(&mut self, atom: &Atom, names_all: bool) -> String {
        let (names, mut postponed) = (&self.prolog.names, Vec::new());
        let argument = |term| match term {
            &Term::Wildcard if names_all => self.variables.fresh("V"),
            Term::Offset(..) | Term::Arithmetic(_) if !self.bound.knows(term) => {
                postponed.push((term, self.variables.fresh("V")));
                postponed[postponed.len() - 1].1.clone()
            }
            _ => self.value(term),
        };
        let call = applied(&names[atom.relation], atom.terms.iter().map(argument));
        self.goals.push(call.clone());
        self.bound.bind(atom.terms.iter().filter(|term| matches!(term, Term::Variable(_))));
        postponed.sort_by_key(|(term, _)| term.is_arithmetic());
        for (term, found) in postponed {
            self.unify(term, &found);
        }
        call
    }

    fn known_atom(&mut self, atom: &Atom) -> String {
        applied(&self.prolog.names[atom.relation], atom.terms.iter().map(|term| self.value(term)))
    }

    fn compare(&mut self, left: &Term, comparator: Comparator, right: &Term) {
        let (known, other) = if self.bound.knows(left) { (left, right) } else { (right, left) };
        if !self.bound.knows(other) {
            let value = self.value(known);
            return self.unify(other, &value);
        }
        // The standard order of terms is ours too: integers first, then text by character.
        let test = match comparator {
            Comparator::Equal => "==",
            Comparator::NotEqual => "\\==",
            Comparator::Less => "@<",
            Comparator::LessOrEqual => "@=<",
            Comparator::Greater => "@>",
            Comparator::GreaterOrEqual => "@>=",
        };
        let (left, right) = (self.value(left), self.value(right));
        self.goals.push(format!("{} {test} {}", operand(&left), operand(&right)));
    }

    /// Adds the goals that make a term equal to a value.
    fn unify(&mut self, term: &Term, value: &str) {
        let goal = match *term {
            Term::Offset(variable, offset) if !self.bound.contains(variable) => {
                self.unchecked.remove(&variable);
                let name = self.variables.name(variable);
                format!("integer({value}), {name} is {}{:+}", operand(value), -offset)
            }
            _ => format!("{} = {}", self.value(term), operand(value)),
        };
        self.goals.push(goal);
        self.bound.bind([term]);
    }

    /// A variable or constant for the term, after any goals that compute it.
    fn value(&mut self, term: &Term) -> String {
        let stem = match term {
            Term::Offset(variable, _) => self.variables.name(*variable).to_owned(),
            Term::Arithmetic(_) => "V".to_owned(),
            _ => return self.prolog.term(term, &self.variables),
        };
        term.for_each_use(&mut |variable, _| {
            if self.unchecked.remove(&variable) {
                self.goals.push(format!("integer({})", self.variables.name(variable)));
            }
        });
        let result = self.variables.fresh(&stem);
        self.goals.push(format!("{result} is {}", self.prolog.term(term, &self.variables)));
        result
    }
}
