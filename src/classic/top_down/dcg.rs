//! A grammar as Prolog's definite clause grammar: recursive descent, with Prolog to backtrack.

use std::io::{self, Write};

use index_vec::IndexVec;

use super::TopDown;
use crate::compile::{CompileOptions, Compiled, Strategy, compile};
use crate::datalog::{Constant, RelationId, prolog_atom, prolog_names};
use crate::grammar::{Grammar, NonterminalId, Production, Symbol, TerminalId};
use crate::source::{Budget, Diagnostic, LimitExceeded, Severity};

/// A nonterminal's predicate takes its tree, and the two ends of a difference list.
const ARITY: usize = 3;

/// A backtracking parser in Prolog, which builds the tree. It knows nothing of precedence.
pub struct Dcg {
    top_down: TopDown,
    /// Gives the names that the other dialects have.
    compiled: Compiled,
    predicates: IndexVec<RelationId, String>,
}

impl Dcg {
    /// Prepares the parser.
    pub fn new(grammar: &Grammar, budget: &Budget) -> Result<Self, LimitExceeded> {
        let top_down = TopDown::new(&grammar.without_precedence(), budget)?;
        let options = CompileOptions { strategy: Strategy::Naive, ..CompileOptions::default() };
        let compiled = compile(&top_down.grammar, &options, budget)?;
        Ok(Self { top_down, predicates: prolog_names(&compiled.program, |_| ARITY), compiled })
    }

    /// A warning, if the grammar is left-recursive.
    pub fn left_recursion(&self) -> Option<Diagnostic> {
        self.top_down.left_recursion(Severity::Warning, "Prolog may never stop")
    }

    /// Writes the parser. Given `tokens`, each a set of terminals, loading it prints their first
    /// tree, or `false`.
    pub fn write(&self, out: &mut impl Write, tokens: Option<&[&[TerminalId]]>) -> io::Result<()> {
        let grammar = &self.top_down.grammar;
        writeln!(out, ":- encoding(utf8).")?;
        let start = self.predicate(grammar.start);
        writeln!(out, "parse(Tokens,Tree) :- phrase({start}(Tree),Tokens).")?;
        for (id, alternatives) in self.top_down.alternatives.iter_enumerated() {
            for &production in alternatives {
                writeln!(out, "{}", self.rule(&grammar.productions[production]))?;
            }
            if alternatives.is_empty() && id == grammar.start {
                writeln!(out, "{start}(_) --> {{fail}}.")?;
            }
        }
        let Some(tokens) = tokens else { return Ok(()) };
        let mut choices = String::new();
        let element = |(index, terminals): (usize, &&[TerminalId])| match terminals {
            [terminal] => self.terminal(*terminal),
            several => {
                let atoms: Vec<_> =
                    several.iter().map(|&terminal| self.terminal(terminal)).collect();
                choices += &format!("lists:member(T{index},[{}]), ", atoms.join(","));
                format!("T{index}")
            }
        };
        let list = tokens.iter().enumerate().map(element).collect::<Vec<_>>().join(",");
        writeln!(out, ":- ({choices}parse([{list}],Tree) -> writeq(Tree) ; writeq(false)), nl.")
    }

    /// `e(e(T1,'+',T3)) --> e(T1), ['+'], e(T3).`
    fn rule(&self, Production { lhs, rhs, .. }: &Production) -> String {
        let part = |(number, symbol): (usize, &Symbol)| match *symbol {
            Symbol::Terminal(id) => (self.terminal(id), format!("[{}]", self.terminal(id))),
            Symbol::Nonterminal(id) => {
                (format!("T{number}"), format!("{}(T{number})", self.predicate(id)))
            }
        };
        let (children, body): (Vec<_>, Vec<_>) = (1..).zip(rhs).map(part).unzip();
        let name = self.predicate(*lhs);
        if rhs.is_empty() {
            return format!("{name}({name}) --> [].");
        }
        format!("{name}({name}({})) --> {}.", children.join(","), body.join(", "))
    }

    fn predicate(&self, nonterminal: NonterminalId) -> &str {
        &self.predicates[self.compiled.layout.relation[nonterminal]]
    }

    fn terminal(&self, terminal: TerminalId) -> String {
        match self.compiled.program.constants.borrowed(self.compiled.constant(terminal)) {
            Constant::Text(text) => prolog_atom(text),
            Constant::Integer(integer) => integer.to_string(),
        }
    }
}
