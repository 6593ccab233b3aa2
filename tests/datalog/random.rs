//! Random stratified programs, and a naive evaluator that shares no code with the product.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use fastrand::Rng;

const VARIABLES: [char; 5] = ['X', 'Y', 'Z', 'U', 'V'];
const RELATIONS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constant {
    Integer(i64),
    Text(char),
}

#[derive(Clone)]
enum Term {
    Any,
    Constant(Constant),
    Plus(usize, i64),
    Times(usize, usize),
}

#[derive(Clone)]
struct Atom(usize, Vec<Term>);

#[derive(Clone)]
enum Literal {
    Holds(Atom),
    Fails(Atom),
    Compare(Term, &'static str, Term),
}

/// The body is in an order that can be evaluated, and is shuffled in the text.
struct Clause(Atom, Vec<Literal>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact(usize, Vec<Constant>);

type Binding = [Option<Constant>; VARIABLES.len()];

/// Relation `n` is in stratum `n / 3`.
pub struct RandomProgram {
    pub text: String,
    arities: Vec<usize>,
    facts: Vec<Fact>,
    clauses: Vec<Clause>,
    queries: Vec<Atom>,
}

impl RandomProgram {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let arity = |_| rng.choice([0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 4, 5, 9]).unwrap();
        let arities = (0..RELATIONS).map(arity).collect();
        let mut program =
            Self { text: String::new(), arities, facts: vec![], clauses: vec![], queries: vec![] };
        for relation in 0..RELATIONS {
            for _ in 0..if relation < 2 { 10 } else { rng.usize(1..3) } {
                let fact = program.random_fact(relation, rng);
                program.text += &format!("{fact}.\n");
                program.facts.push(fact);
            }
        }
        (0..rng.usize(4..12)).for_each(|_| program.add_clause(rng));
        let derived: Vec<_> =
            program.model().into_iter().filter(|f| !program.facts.contains(f)).collect();
        for _ in 0..rng.usize(1..4) {
            let any = program.random_fact(rng.usize(1..RELATIONS), rng);
            let Fact(relation, values) =
                rng.choice(&derived).filter(|_| rng.u8(..4) > 0).unwrap_or(&any);
            let term = |&value| match rng.bool() {
                true => Term::Constant(value),
                false => Term::Plus(rng.usize(..VARIABLES.len()), 0),
            };
            let query = Atom(*relation, values.iter().map(term).collect());
            program.text += &format!("?- {query}.\n");
            program.queries.push(query);
        }
        program
    }

    pub fn random_fact(&self, relation: usize, rng: &mut Rng) -> Fact {
        Fact(relation, (0..self.arities[relation]).map(|_| constant(rng)).collect())
    }

    /// The answers, as the product lists them.
    pub fn answers(&self) -> String {
        let is_asked =
            |fact: &Fact| self.queries.iter().any(|q| unify(q, fact, [None; 5]).is_some());
        let answers = self.model().into_iter().filter(is_asked);
        answers.map(|fact| format!("{fact}.")).collect::<Vec<_>>().join(" ")
    }

    pub fn model(&self) -> BTreeSet<Fact> {
        let mut model: BTreeSet<_> = self.facts.iter().cloned().collect();
        for stratum in 0..=RELATIONS / 3 {
            let clauses = || self.clauses.iter().filter(|clause| clause.0.0 / 3 == stratum);
            let mut size = usize::MAX;
            while std::mem::replace(&mut size, model.len()) != model.len() {
                let new: Vec<_> = clauses().flat_map(|c| consequences(c, &model, &model)).collect();
                model.extend(new);
            }
        }
        model
    }

    /// The least depth of a proof of each fact, 0 for one that is given.
    pub fn depths(&self) -> BTreeMap<Fact, usize> {
        let model = self.model();
        let mut depths: BTreeMap<_, _> = self.facts.iter().map(|fact| (fact.clone(), 0)).collect();
        for depth in 1.. {
            if depths.len() == model.len() {
                break;
            }
            let known = depths.keys().cloned().collect();
            for fact in self.clauses.iter().flat_map(|c| consequences(c, &known, &model)) {
                depths.entry(fact).or_insert(depth);
            }
        }
        depths
    }

    fn atom(&self, relation: usize, rng: &mut Rng, mut term: impl FnMut(&mut Rng) -> Term) -> Atom {
        Atom(relation, (0..self.arities[relation]).map(|_| term(rng)).collect())
    }

    fn add_clause(&mut self, rng: &mut Rng) {
        let head = rng.usize(1..RELATIONS);
        let mut bound = Vec::new();
        let mut body = Vec::new();
        for _ in 0..rng.choice([1, 1, 2, 2, 3, 5]).unwrap() {
            let before = bound.clone();
            let relation = rng.usize(..RELATIONS.min(head / 3 * 3 + 3));
            body.push(Literal::Holds(self.atom(relation, rng, |rng| match rng.usize(..12) {
                0 | 1 => Term::Any,
                2 => known(&before, rng),
                _ => {
                    bound.push(rng.usize(..4));
                    Term::Plus(bound[bound.len() - 1], offset(rng))
                }
            })));
        }
        if rng.usize(..5) == 0 {
            let value = known(&bound, rng);
            body.push(Literal::Compare(Term::Plus(4, offset(rng)), "=", value));
            bound.push(4);
            body.extend(within_range(&Term::Plus(4, 0)));
        }
        if rng.usize(..4) == 0 {
            let comparison = rng.choice(["=", "!=", "<", "<=", ">", ">="]).unwrap();
            body.push(Literal::Compare(known(&bound, rng), comparison, known(&bound, rng)));
        }
        if head >= 3 && rng.bool() {
            let term =
                |rng: &mut Rng| if rng.u8(..5) == 0 { Term::Any } else { known(&bound, rng) };
            body.push(Literal::Fails(self.atom(rng.usize(..head / 3 * 3), rng, term)));
        }
        let head = self.atom(head, rng, |rng| known(&bound, rng));
        // Any value that may be new is kept in range, so that the model is finite.
        let shifts = body.iter().any(|literal| {
            let is_shifted = |term: &Term| matches!(term, Term::Plus(_, by) if *by != 0);
            matches!(literal, Literal::Holds(atom) if atom.1.iter().any(is_shifted))
        });
        let is_old = |term: &&Term| match term {
            Term::Plus(_, by) => *by == 0 && !shifts,
            other => matches!(other, Term::Constant(_)),
        };
        body.extend(head.1.iter().filter(|term| !is_old(term)).flat_map(within_range));

        let mut written: Vec<_> = body.iter().map(Literal::to_string).collect();
        rng.shuffle(&mut written);
        self.text += &format!("{head} :- {}.\n", written.join(", "));
        self.clauses.push(Clause(head, body));
    }
}

fn constant(rng: &mut Rng) -> Constant {
    match rng.i64(-1..=3) {
        3 => Constant::Text(rng.char('a'..='b')),
        integer => Constant::Integer(integer),
    }
}

fn offset(rng: &mut Rng) -> i64 {
    rng.choice([-1, 0, 0, 0, 0, 0, 0, 0, 1, 2]).unwrap()
}

fn known(bound: &[usize], rng: &mut Rng) -> Term {
    match (rng.usize(..12), rng.choice(bound), rng.choice(bound)) {
        (0, Some(&left), Some(&right)) => Term::Times(left, right),
        (2.., Some(&variable), _) => Term::Plus(variable, offset(rng)),
        _ => Term::Constant(constant(rng)),
    }
}

fn within_range(term: &Term) -> [Literal; 2] {
    [(">=", -1), ("<", 4)].map(|(comparison, limit)| {
        Literal::Compare(term.clone(), comparison, Term::Constant(Constant::Integer(limit)))
    })
}

fn consequences(clause: &Clause, known: &BTreeSet<Fact>, whole: &BTreeSet<Fact>) -> Vec<Fact> {
    let mut bindings = BTreeSet::from([[None; VARIABLES.len()]]);
    for literal in &clause.1 {
        let extend = |binding: Binding| -> Vec<Binding> {
            match literal {
                Literal::Holds(atom) => {
                    known.iter().filter_map(|f| unify(atom, f, binding)).collect()
                }
                Literal::Fails(atom) => {
                    let has_value =
                        |t: &Term| matches!(t, Term::Any) || value(t, &binding).is_some();
                    let fails = whole.iter().all(|fact| unify(atom, fact, binding).is_none());
                    (fails && atom.1.iter().all(has_value)).then_some(binding).into_iter().collect()
                }
                Literal::Compare(left, comparison, right) => {
                    compare(left, comparison, right, binding).into_iter().collect()
                }
            }
        };
        bindings = bindings.into_iter().flat_map(extend).collect();
    }
    let values =
        |binding| clause.0.1.iter().map(|term| value(term, binding)).collect::<Option<_>>();
    bindings.iter().filter_map(values).map(|values| Fact(clause.0.0, values)).collect()
}

fn compare(left: &Term, comparison: &str, right: &Term, binding: Binding) -> Option<Binding> {
    let right = value(right, &binding)?;
    if comparison == "=" {
        return assign(left, right, binding);
    }
    let left = value(left, &binding)?;
    let holds = match comparison {
        "!=" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        _ => left >= right,
    };
    holds.then_some(binding)
}

fn unify(atom: &Atom, fact: &Fact, binding: Binding) -> Option<Binding> {
    let start = (atom.0 == fact.0).then_some(binding)?;
    atom.1
        .iter()
        .zip(&fact.1)
        .try_fold(start, |binding, (term, &value)| assign(term, value, binding))
}

fn assign(term: &Term, wanted: Constant, mut binding: Binding) -> Option<Binding> {
    match (term, wanted) {
        (Term::Any, _) => return Some(binding),
        (&Term::Plus(variable, by), Constant::Integer(integer)) => {
            binding[variable].get_or_insert(Constant::Integer(integer - by));
        }
        (&Term::Plus(variable, _), text) => _ = binding[variable].get_or_insert(text),
        _ => {}
    }
    (value(term, &binding)? == wanted).then_some(binding)
}

fn value(term: &Term, binding: &Binding) -> Option<Constant> {
    let integer = |variable: usize| match binding[variable]? {
        Constant::Integer(integer) => Some(integer),
        Constant::Text(_) => None,
    };
    match *term {
        Term::Any => None,
        Term::Constant(constant) => Some(constant),
        Term::Plus(variable, 0) => binding[variable],
        Term::Plus(variable, by) => Some(Constant::Integer(integer(variable)? + by)),
        Term::Times(left, right) => Some(Constant::Integer(integer(left)? * integer(right)?)),
    }
}

fn write_atom(f: &mut fmt::Formatter, relation: usize, terms: &[impl Display]) -> fmt::Result {
    let terms: Vec<_> = terms.iter().map(ToString::to_string).collect();
    if terms.is_empty() {
        write!(f, "r{relation}")
    } else {
        write!(f, "r{relation}({})", terms.join(","))
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Constant::Integer(integer) => integer.fmt(f),
            Constant::Text(text) => text.fmt(f),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Term::Any => f.write_str("_"),
            Term::Constant(constant) => constant.fmt(f),
            Term::Plus(variable, 0) => VARIABLES[variable].fmt(f),
            Term::Plus(variable, by) => write!(f, "{}{by:+}", VARIABLES[variable]),
            Term::Times(left, right) => write!(f, "{}*{}", VARIABLES[left], VARIABLES[right]),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write_atom(f, self.0, &self.1)
    }
}

impl Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write_atom(f, self.0, &self.1)
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Literal::Holds(atom) => atom.fmt(f),
            Literal::Fails(atom) => write!(f, "not {atom}"),
            Literal::Compare(left, comparison, right) => write!(f, "{left} {comparison} {right}"),
        }
    }
}
