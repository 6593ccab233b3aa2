//! Programs in the languages of other systems. Each output runs by itself, and prints the answers
//! to its queries.

mod asp;
mod prolog;
mod reserved;

use std::fmt::{self, Write as _};

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::print::write_term;
use super::{Atom, Constant, Literal, Program, RelationId, Term, Value, Variable};
pub use asp::write_asp;
pub use prolog::{prolog_atom, prolog_names, write_prolog};

/// How another system spells the parts of a program.
struct Dialect<'p> {
    program: &'p Program,
    names: IndexVec<RelationId, String>,
    quote: fn(&str) -> String,
}

impl Dialect<'_> {
    /// A relation's given facts, each with its full stop.
    fn facts(&self, id: RelationId) -> impl Iterator<Item = String> {
        self.program.relations[id].facts().map(move |fact| {
            applied(&self.names[id], fact.iter().map(|&value| self.constant(value))) + "."
        })
    }

    fn term(&self, term: &Term, variables: &Variables) -> String {
        let leaf = |f: &mut fmt::Formatter, leaf: &Term| match *leaf {
            Term::Variable(variable) => f.write_str(variables.name(variable)),
            Term::Constant(value) => f.write_str(&self.constant(value)),
            _ => f.write_char('_'),
        };
        fmt::from_fn(|f| write_term(f, term, &self.program.constants, &leaf)).to_string()
    }

    fn constant(&self, value: Value) -> String {
        match self.program.constants.borrowed(value) {
            Constant::Integer(integer) => integer.to_string(),
            Constant::Text(text) => (self.quote)(text),
        }
    }
}

/// Each relation's name if it `is_allowed`, and otherwise a new one in plain ASCII.
fn relation_names(
    program: &Program,
    is_allowed: impl Fn(&str, usize) -> bool,
) -> IndexVec<RelationId, String> {
    let mut taken: HashSet<_> = program.relations.iter().map(|it| it.name.clone()).collect();
    let name = |(id, relation): (RelationId, &super::Relation)| {
        if is_allowed(&relation.name, relation.arity) {
            return relation.name.clone();
        }
        let mut name = if is_ascii_word(&relation.name, char::is_ascii_lowercase) {
            format!("{}_", relation.name)
        } else {
            let letters = relation.name.chars().filter(char::is_ascii_alphanumeric);
            format!("r{}_{}", id.index(), letters.collect::<String>())
        };
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        name
    };
    program.relations.iter_enumerated().map(name).collect()
}

fn is_ascii_word(text: &str, starts: impl Fn(&char) -> bool) -> bool {
    text.starts_with(|first| starts(&first))
        && text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}

/// The variables of one clause or query, under names that every dialect reads as variables.
struct Variables {
    names: HashMap<Variable, String>,
    uses: HashMap<Variable, usize>,
    taken: HashSet<String>,
    /// The last number tried after each stem.
    numbers: HashMap<String, usize>,
}

impl Variables {
    fn new(program: &Program, head: &Atom, body: &[Literal]) -> Self {
        let mut written = Vec::new();
        let terms = head.terms.iter().chain(body.iter().flat_map(Literal::terms));
        terms.for_each(|term| term.for_each_use(&mut |variable, _| written.push(variable)));
        let taken = written.iter().map(|&it| program.variable_name(it).to_owned()).collect();
        let mut variables =
            Self { names: HashMap::new(), uses: HashMap::new(), taken, numbers: HashMap::new() };
        for variable in written {
            *variables.uses.entry(variable).or_default() += 1;
            if !variables.names.contains_key(&variable) {
                let name = program.variable_name(variable);
                let is_portable = is_ascii_word(name, char::is_ascii_uppercase);
                let name = if is_portable { name.to_owned() } else { variables.fresh("V") };
                variables.names.insert(variable, name);
            }
        }
        variables
    }

    fn name(&self, variable: Variable) -> &str {
        &self.names[&variable]
    }

    /// Writes `_` for each variable that is used only once.
    fn hide_singletons(&mut self) {
        let singletons = self.names.iter_mut().filter(|(variable, _)| self.uses[*variable] == 1);
        singletons.for_each(|(_, name)| *name = "_".to_owned());
    }

    /// A new name: the stem and a number.
    fn fresh(&mut self, stem: &str) -> String {
        let number = self.numbers.entry_ref(stem).or_default();
        loop {
            *number += 1;
            let name = format!("{stem}{number}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// `name(a,b)`, or the name alone.
fn applied(name: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments: Vec<_> = arguments.into_iter().collect();
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

/// The relations that have neither facts nor clauses, which other systems want declared.
fn empty_relations(program: &Program) -> impl Iterator<Item = RelationId> {
    let derived = program.derived();
    let is_empty = move |&id: &RelationId| !derived[id] && program.relations[id].facts().len() == 0;
    program.relations.indices().filter(is_empty)
}
