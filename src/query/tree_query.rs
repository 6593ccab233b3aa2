//! A program over the relations of a tree, whose answers hold nodes.

use std::fmt;
use std::io::Write;
use std::sync::Arc;

use super::facts::{Fact, Facts, Names};
use super::program::Program;
use super::tree_facts::{TreeRelations, add_tree_facts, nodes, tree_relations};
use crate::datalog::{
    ArgumentSet, FactList, Literal, RelationId, Value, read_more, undefined_relations,
};
use crate::engine::general::{Model, evaluate};
use crate::error::Error;
use crate::source::{
    Budget, Diagnostic, Input, Limits, LineColumn, Locator, Message, Setting, Source,
};
use crate::tree::Node;

/// A Datalog program over a tree. Read it once, and ask it of any number of trees.
///
/// The tree is given as the relations below. A node `N` is its number in document order, from 0.
///
/// | relation | holds |
/// |---|---|
/// | `node(N,Symbol)`, `label(N,Label)` | each node's symbol, and its label if it has one |
/// | `root(N)`, `leaf(N)` | the root, and the tokens |
/// | `child(N,Index,Child)` | the children, counted from 0 |
/// | `field(N,Name,Child)` | the children that the grammar names, as in `left=expr` |
/// | `comment(N)` | the comments, if the tree keeps them |
/// | `last(N,M)` | the descendants of `N` are those after it, up to `M` |
/// | `text(Leaf,Text)`, `source(N,Text)` | the text of each token, and of each node |
/// | `span(N,Start,End)`, `position(N,Line,Column)` | where it is in its file |
///
/// A program that defines `field` or `comment` itself keeps the name for its own relation.
///
/// ```
/// use dlparse::{Limits, Parser, query::TreeQuery};
///
/// let parser = Parser::new("sum -> sum '+' NUM | NUM\nNUM = /[0-9]+/")?;
/// let query = TreeQuery::new("zero(N) :- text(N,'0'). ?- zero(N).")?;
/// let text = "1 + 0";
/// let tree = parser.parse(text)?;
/// let answers = query.answers(tree.root(), text, Limits::new())?;
/// let answer = answers.iter().next().unwrap();
/// assert_eq!(answer.node(0).unwrap().span(), 4..5);
/// assert_eq!(answer.to_string(), "input:1:5: zero(1:5)");
/// # Ok::<(), dlparse::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TreeQuery {
    program: Program,
    relations: TreeRelations,
    node_arguments: Arc<ArgumentSet>,
}

/// The answers of a [`TreeQuery`] on one tree, in the order of the text.
#[derive(Clone)]
pub struct TreeAnswers<'t> {
    list: FactList,
    names: Names,
    node_arguments: Arc<ArgumentSet>,
    /// The nodes that the answers mention, by number, each with where it starts.
    nodes: Vec<(u32, Node<'t>, LineColumn)>,
    input: Input<'t>,
}

/// One of some [`TreeAnswers`]. It displays as a compiler's warning does, with each node as its line
/// and column: `data.json:3:9: duplicate(3:9,name)`.
#[derive(Clone, Copy)]
pub struct TreeAnswer<'a, 't> {
    fact: Fact<'a>,
    all: &'a TreeAnswers<'t>,
}

impl TreeQuery {
    /// Reads a program that may use the relations of a tree.
    ///
    /// # Errors
    /// As for [`Program::new`].
    pub fn new(text: &str) -> Result<Self, Error> {
        Self::read(Source::unmarked("program", text))
    }

    /// As [`TreeQuery::new`], from a file whose name the messages should bear.
    ///
    /// # Errors
    /// As for [`Program::new`].
    pub fn read(source: Source) -> Result<Self, Error> {
        let mut read = read_more(tree_relations(), source.text());
        let relations = read.as_mut().ok().map(TreeRelations::of);
        let program = Program::of_text(read, source)?;
        let relations = relations.expect("the program was read");
        Ok(Self {
            node_arguments: relations.node_arguments(&program.inner).into(),
            relations,
            program,
        })
    }

    /// As [`Program::warnings`]. A use of `comment` gets one with [`Setting::Comments`], to be passed
    /// over if your trees [keep their comments](crate::Parser::keep_comments).
    pub fn warnings(&self) -> Vec<Message> {
        let mut warnings = self.program.warnings(&self.relations.names());
        let is_other = |id| Some(id) != self.relations.comment();
        for warning in undefined_relations(&self.program.inner, is_other) {
            let hints = vec!["a tree has no comments unless it is asked to keep them".into()];
            let warning = Diagnostic { hints, ..warning }.changed_by(Setting::Comments);
            warnings.push(warning.locate(&self.program.source));
        }
        warnings
    }

    /// How many queries it has.
    pub fn query_count(&self) -> usize {
        self.program.query_count()
    }

    /// Replaces the queries.
    ///
    /// # Errors
    /// As for [`Program::set_queries`].
    pub fn set_queries<'q>(
        &mut self,
        queries: impl IntoIterator<Item = impl Into<Input<'q>>>,
    ) -> Result<(), Error> {
        self.program.set_queries(queries)
    }

    /// Answers the queries over `root` and all below it. `input` is what the tree was parsed from.
    ///
    /// # Errors
    /// [`Error::Limit`]; or [`Error::Invalid`] if arithmetic overflows, or the tree is not of this
    /// input.
    pub fn answers<'t>(
        &self,
        root: Node<'t>,
        input: impl Into<Input<'t>>,
        limits: Limits,
    ) -> Result<TreeAnswers<'t>, Error> {
        let (input, program) = (input.into(), &self.program.inner);
        let mut is_read = vec![false; program.relations.len()];
        let used = program.clauses.iter().flat_map(|clause| &clause.body).filter_map(Literal::atom);
        for atom in used.chain(program.queries.iter().map(|query| &query.atom)) {
            is_read[atom.relation.index()] = true;
        }
        let locator = input.locator();
        let wanted = self.relations.only(|id| is_read[id.index()]);
        let model = self.evaluate(root, (input, &locator), wanted, limits)?;
        let mut found = Vec::new();
        for query in &program.queries {
            let relation = query.atom.relation;
            let facts = model.facts(relation).filter(|it| query.matches(it, model.constants()));
            found.extend(facts.map(|fact| (relation, fact)));
        }
        let mut answers = TreeAnswers {
            list: FactList::default(),
            names: self.program.names(),
            node_arguments: self.node_arguments.clone(),
            nodes: Vec::new(),
            input,
        };
        answers.find_nodes(&found, root, &locator);
        let placed = |(relation, fact)| {
            (answers.first_node(relation, fact).map(|(node, _)| node.span().start), relation, fact)
        };
        let mut found: Vec<_> = found.into_iter().map(placed).collect();
        found.sort_unstable_by(|left, right| {
            let by_place = (left.0, left.1).cmp(&(right.0, right.1));
            by_place.then_with(|| model.constants().compare_facts(left.2, right.2))
        });
        found.dedup();
        answers.list = found.into_iter().map(|(_, relation, fact)| (relation, fact)).collect();
        answers.names = answers.names.with_constants(Some(model.into_constants()));
        Ok(answers)
    }

    /// All the facts, the tree's included, with nodes as their numbers.
    ///
    /// # Errors
    /// As for [`TreeQuery::answers`].
    pub fn facts<'t>(
        &self,
        root: Node<'t>,
        input: impl Into<Input<'t>>,
        limits: Limits,
    ) -> Result<Facts, Error> {
        let (input, relations) = (input.into(), &self.program.inner.relations);
        let model = self.evaluate(root, (input, &input.locator()), self.relations, limits)?;
        let facts = |id| model.facts(id).map(move |fact| (id, fact));
        let list = relations.indices().flat_map(facts).collect();
        Ok(Facts::new(list, self.program.names().with_constants(Some(model.into_constants()))))
    }

    /// Evaluates with the tree's facts of the relations that are `wanted`.
    fn evaluate(
        &self,
        root: Node,
        (input, locator): (Input, &Locator),
        wanted: TreeRelations,
        limits: Limits,
    ) -> Result<Model, Error> {
        if input.text().get(root.span()) != Some(root.text()) {
            return Err(Error::unplaced(Diagnostic::error(
                "the tree was not parsed from this input",
            )));
        }
        let (mut program, budget) = ((*self.program.inner).clone(), Budget::new(limits));
        add_tree_facts(&mut program, wanted, root, (input, locator), &budget)
            .map_err(|limit| Error::of(limit, &input.nameplate()))?;
        evaluate(&program, &budget).map_err(|problem| Error::of(problem, &self.program.source))
    }
}

impl<'t> TreeAnswers<'t> {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.iter().len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each answer, by where its first node starts. Those without a node come first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = TreeAnswer<'_, 't>> + Send + Sync {
        self.names.facts(&self.list).map(|fact| TreeAnswer { fact, all: self })
    }

    /// Writes one answer a line.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn write(&self, out: &mut impl Write) -> Result<(), Error> {
        Ok(self.iter().try_for_each(|answer| writeln!(out, "{answer}"))?)
    }

    /// Walks the tree again, as far as the last node that the facts mention. That is cheaper than
    /// keeping every node for the few that are answers.
    fn find_nodes(&mut self, facts: &[(RelationId, &[Value])], root: Node<'t>, locator: &Locator) {
        let mut numbers = Vec::new();
        for &(relation, fact) in facts {
            numbers.extend((0..fact.len()).filter_map(|at| self.number(relation, fact, at)));
        }
        numbers.sort_unstable();
        numbers.dedup();
        let mut all = (0..).zip(nodes(root));
        let found = numbers.into_iter().map_while(|number| all.find(|&(at, _)| at == number));
        let placed =
            |(number, node): (_, Node<'t>)| (number, node, locator.position(node.span().start));
        self.nodes = found.map(placed).collect();
    }

    /// The argument's value, if nodes flow into that argument.
    fn number(&self, relation: RelationId, fact: &[Value], index: usize) -> Option<u32> {
        fact.get(index)?.as_small().filter(|_| self.node_arguments.contains(relation, index))
    }

    fn node(
        &self,
        relation: RelationId,
        fact: &[Value],
        index: usize,
    ) -> Option<(Node<'t>, LineColumn)> {
        let number = self.number(relation, fact, index)?;
        let (_, node, start) =
            self.nodes[self.nodes.binary_search_by_key(&number, |it| it.0).ok()?];
        Some((node, start))
    }

    fn first_node(&self, relation: RelationId, fact: &[Value]) -> Option<(Node<'t>, LineColumn)> {
        (0..fact.len()).find_map(|index| self.node(relation, fact, index))
    }
}

impl fmt::Debug for TreeAnswers<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

impl<'a, 't> TreeAnswer<'a, 't> {
    /// The fact, with nodes as their numbers.
    pub fn fact(self) -> Fact<'a> {
        self.fact
    }

    /// The argument of this index, from 0, if it is a node: a value that the clauses copied from
    /// where the tree's relations have a node.
    pub fn node(self, index: usize) -> Option<Node<'t>> {
        Some(self.all.node(self.fact.relation, self.fact.values, index)?.0)
    }

    /// Where in its file that node starts.
    pub fn position(self, index: usize) -> Option<LineColumn> {
        Some(self.all.node(self.fact.relation, self.fact.values, index)?.1)
    }
}

impl fmt::Display for TreeAnswer<'_, '_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Fact { printer, relation, values, .. }, input) = (self.fact, self.all.input);
        match self.all.first_node(relation, values) {
            Some((_, LineColumn { line, column })) => {
                let file = input.nameplate();
                write!(out, "{}:{line}:{column}", Input::from(&file).name())?;
            }
            None => out.write_str(&input.name())?,
        }
        write!(out, ": {}", printer.relation(relation))?;
        for (index, &value) in values.iter().enumerate() {
            let before = if index == 0 { '(' } else { ',' };
            match self.position(index) {
                Some(LineColumn { line, column }) => write!(out, "{before}{line}:{column}")?,
                None => write!(out, "{before}{}", printer.value(value))?,
            }
        }
        out.write_str(if values.is_empty() { "" } else { ")" })
    }
}

impl fmt::Debug for TreeAnswer<'_, '_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self}")
    }
}
