//! One tree with its warning, `--strict`, `--count`, `--all` and `--forest`.

use std::io::{self, Write};
use std::time::Instant;

use dlparse::internal::forest::{Derivation, ForestError, write_forest, write_forest_dot};
use dlparse::internal::parse::Evaluation;
use dlparse::internal::source::{Diagnostic, Severity, Span};
use dlparse::internal::tree::{Tree, TreeFormat, TreeWriter};

use super::parsing::Parsing;
use super::stats::Stats;
use crate::shell::{Failure, Sink, Text};

impl Parsing<'_> {
    /// Writes what the options ask of an accepted input's forest, and says whether `--strict`
    /// lets the input stand.
    pub fn write_trees(
        &self,
        mut run: Evaluation,
        text: Text,
        stats: &mut Option<Stats>,
        sink: &mut Sink,
    ) -> Result<bool, Failure> {
        let (args, started) = (self.args, Instant::now());
        let mut stage =
            |name| stats.iter_mut().for_each(|it| it.add_stage(name, started.elapsed()));
        let wants_one = !(args.quiet || args.count || args.forest || args.all.is_some());
        if wants_one {
            let Some(first) = self.first_tree(&mut run, text, sink)? else { return Ok(false) };
            let tree = run.into_tree(first, text.as_str());
            stage("tree");
            self.write_tree(&tree, text, sink)?;
        } else if !self.passes_strict(&mut run, text, sink)? {
            return Ok(false);
        } else if args.count {
            let count = run.forest().count().map_err(|limit| self.failure(limit, text))?;
            stage("count");
            writeln!(sink, "{count}")?;
        } else if args.forest {
            self.write_forest(&mut run, text, sink)?;
            stage("forest");
        } else if let Some(most) = args.all {
            self.write_all(&mut run, most.get(), text, sink)?;
            stage("trees");
        }
        Ok(true)
    }

    /// Whether an accepted input stands. If `--strict` rejects it, says why.
    pub fn passes_strict(
        &self,
        run: &mut Evaluation,
        text: Text,
        sink: &mut Sink,
    ) -> Result<bool, Failure> {
        Ok(!self.args.strict || self.first_tree(run, text, sink)?.is_some())
    }

    pub fn write_tree(
        &self,
        tree: &Tree,
        text: Text,
        sink: &mut impl Write,
    ) -> Result<(), Failure> {
        Ok(TreeWriter::new(self.args.format)
            .ast(self.args.ast)
            .offsets_in(text.input())
            .write(tree, sink)?)
    }

    /// The first tree, unless `--strict` rejects the input. An ambiguity is reported either way.
    fn first_tree(
        &self,
        run: &mut Evaluation,
        text: Text,
        sink: &mut Sink,
    ) -> Result<Option<Derivation>, Failure> {
        let found =
            text.first_tree(run, self.grammar).map_err(|limit| self.failure(limit, text))?;
        let Some((first, Some(warning))) = found else { return Ok(found.map(|(first, _)| first)) };
        if self.args.strict {
            let error = Diagnostic { severity: Severity::Error, ..warning };
            text.report(
                error.note("--strict rejects it; without that, --all lists the trees"),
                sink,
            );
            return Ok(None);
        }
        let next = "the first tree is printed; --all lists them, --count counts them";
        text.report(warning.note(next), sink);
        Ok(Some(first))
    }

    fn write_all(
        &self,
        run: &mut Evaluation,
        most: usize,
        text: Text,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        // JSON has no comment to head an input's trees with, so they make one array.
        let is_array = self.is_one_of_many && self.args.format == TreeFormat::Json;
        if !is_array {
            self.write_comment(text, sink)?;
        }
        let mut listed = 0;
        let more = run.for_each_tree(text.as_str(), most, |tree| {
            listed += 1;
            if is_array {
                let mut line = vec![if listed == 1 { b'[' } else { b',' }];
                self.write_tree(&tree, text, &mut line)?;
                return Ok(sink.write_all(line.trim_ascii_end())?);
            }
            if listed > 1 && self.args.format == TreeFormat::Tree {
                writeln!(sink)?;
            }
            self.write_tree(&tree, text, sink)
        });
        if is_array && listed > 0 {
            writeln!(sink, "]")?;
        }
        if more? {
            let note = Diagnostic::new(Severity::Note, format!("there are more trees than {most}"));
            let note = if text.is_line { note.at(Span::default()) } else { note };
            text.report(note.hint("--all=N lists up to N, and --count counts them"), sink);
        }
        Ok(())
    }

    fn write_forest(
        &self,
        run: &mut Evaluation,
        text: Text,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        self.write_comment(text, sink)?;
        let write =
            if self.args.format == TreeFormat::Dot { write_forest_dot } else { write_forest };
        write(sink, &mut run.forest(), &|position| position.to_string()).map_err(
            |error| match error {
                ForestError::Io(error) => error.into(),
                ForestError::Limit(limit) => self.failure(limit, text),
            },
        )
    }

    /// Among several inputs, says whose lines follow. Grammars and DOT both take it as a comment.
    fn write_comment(&self, text: Text, sink: &mut Sink) -> io::Result<()> {
        if self.is_one_of_many { writeln!(sink, "# {}", text.name()) } else { Ok(()) }
    }

    /// Writes the result of a rejected input, where that is more than a placeholder.
    pub fn write_no_trees(&self, text: Text, sink: &mut Sink) -> io::Result<()> {
        if self.args.count {
            writeln!(sink, "0")
        } else if self.args.forest
            || self.args.all.is_some() && self.args.format != TreeFormat::Json
        {
            self.write_comment(text, sink)
        } else {
            Ok(())
        }
    }
}
