//! On any grammar, precedence leaves just the trees that Bison's table can still build.

use dlparse::internal::compile::Layout;
use dlparse::internal::grammar::analysis::Analysis;
use dlparse::internal::grammar::lr::LrAutomaton;
use dlparse::internal::grammar::{Grammar, ProductionId, Symbol};
use dlparse::internal::source::Budget;

use crate::bison::{self, Action, END, Table};
use crate::common::has_program;
use crate::common::random_grammar::RandomGrammar;
use crate::{grammar, naive};

/// A tree, as its productions in the order that a bottom-up parser reduces them.
type Reductions = Vec<ProductionId>;

/// Grammars in the manner of real ones, each with the size up to which trees are compared.
const IDIOMS: [(&str, usize); 8] = [
    ("e -> b | 'n'\nb -> e '+' e | e '*' e | '-' e\n%left '+'\n%left '-'\n%left '*'", 20),
    (
        "e -> e op e %prec OP | e '+' e | 'n'\nop -> '<' | '*' | '(' '+' ')'
         %left '<'\n%left '+' '('\n%left OP\n%left '*'",
        18,
    ),
    (
        "s -> short | long | 'x'\nshort -> 'if' s\nlong -> 'if' s 'else' s
         %precedence 'if'\n%precedence 'else'",
        22,
    ),
    (
        "s -> 'if' s tail | 'x' | 'while' s\ntail -> ε %prec SHORT | 'else' s
         %nonassoc SHORT\n%nonassoc 'else'",
        18,
    ),
    (
        "e -> e '+' e | e '*' e | 'fn' e mark | 'n'\nmark -> ε %prec ARROW
         %left '+'\n%precedence ARROW\n%left '*'",
        17,
    ),
    ("e -> e e %prec APP | 'fn' e | e '+' e | 'n'\n%right 'fn'\n%left '+'\n%left APP 'n'", 16),
    (
        "l -> l s | s\ns -> e | 'return' | 'return' e\ne -> '-' e | e '-' e | 'n'\n%left 'return' '-'",
        15,
    ),
    // `n = n + n` stays, although `=` binds tighter: nothing conflicts there.
    ("s -> e '=' e\ne -> e '+' e | 'n'\n%left '+'\n%left '='", 20),
];

#[test]
fn idioms_of_real_grammars_agree_with_bison() {
    if !has_program("bison") {
        return;
    }
    for (text, size) in IDIOMS {
        assert!(removes_a_tree(text, size), "{text}");
    }
}

#[test]
fn random_grammars_agree_with_bison() {
    if !has_program("bison") {
        return;
    }
    let texts = (0..100).map(|seed| {
        let rng = &mut fastrand::Rng::with_seed(seed);
        RandomGrammar::new(rng).with_a_sentence().with_precedence(rng).text()
    });
    let affected = texts.filter(|text| removes_a_tree(text, 11)).count();
    assert!(affected > 20, "precedence mattered in only {affected} grammars");
}

/// Compares the trees of up to `size` nodes with Bison's, and tells whether precedence took any.
fn removes_a_tree(text: &str, size: usize) -> bool {
    let written = grammar(text);
    let analysis = Analysis::of(&written, &Budget::default()).unwrap();
    if !analysis.productive[written.start] {
        return false;
    }
    let table = Table::new(&written);
    let mut expected = Vec::new();
    Machine { grammar: &written, table: &table, trees: &mut expected }.shifted(&[0], &[], size);
    expected.sort();
    let ours = trees(&naive(&written).layout, size);
    assert!(ours == expected, "{} trees where Bison has {}:\n{text}", ours.len(), expected.len());

    // Bison drops the states that precedence cuts off.
    let automaton = LrAutomaton::new(&written, &analysis, usize::MAX, &Budget::default());
    assert!(automaton.unwrap().states.len() + 1 >= table.states());
    ours != trees(&naive(&written.without_precedence()).layout, size)
}

/// Runs a table on every input, and gathers the trees.
struct Machine<'a> {
    grammar: &'a Grammar,
    table: &'a Table,
    trees: &'a mut Vec<Reductions>,
}

impl Machine<'_> {
    fn shifted(&mut self, stack: &[usize], tree: &[ProductionId], room: usize) {
        let terminals = self.grammar.terminals.indices().map(Symbol::Terminal).map(bison::name);
        terminals.chain([END.into()]).for_each(|next| self.act(stack, tree, room, &next));
    }

    fn act(&mut self, stack: &[usize], tree: &[ProductionId], room: usize, next: &str) {
        for &action in self.table.actions(stack[stack.len() - 1], next) {
            match action {
                Action::Go(_) if next == END => self.trees.push(tree.to_vec()),
                _ if room == 0 => {}
                Action::Go(state) => self.shifted(&[stack, &[state]].concat(), tree, room - 1),
                Action::Reduce(production) => {
                    let mut stack = stack.to_vec();
                    self.table.reduce(self.grammar, &mut stack, production);
                    self.act(&stack, &[tree, &[production]].concat(), room - 1, next);
                }
                Action::Error => {}
            }
        }
    }
}

/// The written trees of a layout's grammar with up to `size` nodes, leaves included, sorted.
fn trees(layout: &Layout, size: usize) -> Vec<Reductions> {
    let alternatives = layout.alternatives();
    let mut trees = Vec::new();
    let mut forms = vec![(vec![Symbol::Nonterminal(layout.grammar.start)], Vec::new(), 1)];
    // A rightmost derivation is the reductions in reverse.
    while let Some((mut form, tree, nodes)) = forms.pop() {
        match form.pop() {
            None => trees.push(tree),
            Some(Symbol::Terminal(_)) => forms.push((form, tree, nodes)),
            Some(Symbol::Nonterminal(last)) => {
                for &id in &alternatives[last] {
                    let rhs = &layout.grammar.productions[id].rhs[..];
                    let tree = [&[layout.written_production[id].unwrap()], &tree[..]].concat();
                    if nodes + rhs.len() <= size {
                        forms.push(([&form, rhs].concat(), tree, nodes + rhs.len()));
                    }
                }
            }
        }
    }
    trees.sort();
    trees
}
