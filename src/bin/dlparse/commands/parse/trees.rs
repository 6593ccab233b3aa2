//! One tree with its warning, `--strict`, `--count`, `--all` and `--forest`.

use std::io::{self, Write};
use std::time::Instant;

use dlparse::{ForestFormat, Input, Message, Parse, Severity, Tree, TreeFormat, TreeWriter};

use super::parsing::Parsing;
use super::stats::Report;
use crate::shell::{Failure, Sink};

impl Parsing<'_> {
    /// Whether an accepted input stands. If `--strict` rejects it, says why.
    pub fn passes_strict(&self, parse: &mut Parse, sink: &mut Sink) -> Result<bool, Failure> {
        let Some(ambiguity) =
            self.args.strict.then(|| parse.ambiguity_without_preference()).transpose()?.flatten()
        else {
            return Ok(true);
        };
        let error = ambiguity.message.with_severity(Severity::Error);
        let note = match self.parser.grammar().preference() {
            Some(dlparse::Preference::Shift) => {
                "--strict rejects it, though `%prefer shift` leaves one tree"
            }
            _ => "--strict rejects it; without that, --all lists the trees",
        };
        sink.show(&error.note(note));
        Ok(false)
    }

    /// Writes what the options ask of an accepted input's forest.
    pub fn write_trees(
        &self,
        mut parse: Parse,
        stats: &mut Option<Report>,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        let (args, input, started) = (self.args, parse.input(), Instant::now());
        let mut stage =
            |name| stats.iter_mut().for_each(|it| it.add_stage(name, started.elapsed()));
        if args.count {
            let count = parse.count()?;
            stage("count");
            writeln!(sink, "{count}")?;
        } else if args.forest {
            self.write_comment(input, sink)?;
            let is_dot = args.format == TreeFormat::Dot;
            parse.write_forest(
                sink,
                if is_dot { ForestFormat::Dot } else { ForestFormat::Grammar },
            )?;
            stage("forest");
        } else if args.inside {
            self.write_inside(&mut parse, sink)?;
            stage("inside");
        } else if let Some(most) = args.best {
            self.write_best(&mut parse, most.get(), sink)?;
            stage("best");
        } else if let Some(most) = args.all {
            self.write_all(&mut parse, most.get(), sink)?;
            stage("trees");
        } else {
            if self.parser.grammar().preference().is_none()
                && let Some(ambiguity) = parse.ambiguity()?
            {
                let next = "the first tree is printed; --all lists them, --count counts them";
                let quiet = "--prefer longest prints the same tree without this warning";
                sink.show(&ambiguity.message.note(next).note(quiet));
            }
            let tree = parse.into_tree()?;
            stage("tree");
            self.write_tree(&tree, input, sink)?;
        }
        Ok(())
    }

    pub fn write_tree(
        &self,
        tree: &Tree,
        input: Input,
        sink: &mut impl Write,
    ) -> Result<(), Failure> {
        self.write_weighed(tree, None, input, sink)
    }

    pub fn write_weighed(
        &self,
        tree: &Tree,
        log_probability: Option<f64>,
        input: Input,
        sink: &mut impl Write,
    ) -> Result<(), Failure> {
        let writer = TreeWriter::new(self.args.format).ast(self.args.ast).offsets_in(input);
        let writer = writer.details(self.args.details);
        let writer = log_probability.map_or(writer, |it| writer.log_probability(it));
        let commented = self.args.comments.then(|| self.parser.keep_comments(tree.clone()));
        Ok(writer.write(sink, commented.transpose()?.as_ref().unwrap_or(tree))?)
    }

    /// Writes as one list all the trees that `list` gives to its argument.
    pub fn write_list<T>(
        &self,
        input: Input,
        sink: &mut Sink,
        list: impl FnOnce(
            &mut dyn FnMut(&Tree, Option<f64>) -> Result<(), Failure>,
        ) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        // JSON has no comment to head an input's trees with, so they make one array.
        let is_array = self.is_one_of_many && self.args.format == TreeFormat::Json;
        if !is_array {
            self.write_comment(input, sink)?;
        }
        let mut listed = 0;
        let result = list(&mut |tree, log_probability| {
            listed += 1;
            if is_array {
                let mut line = vec![if listed == 1 { b'[' } else { b',' }];
                self.write_weighed(tree, log_probability, input, &mut line)?;
                return Ok(sink.write_all(line.trim_ascii_end())?);
            }
            if listed > 1 && self.args.format == TreeFormat::Tree {
                writeln!(sink)?;
            }
            self.write_weighed(tree, log_probability, input, sink)
        });
        if is_array && listed > 0 {
            writeln!(sink, "]")?;
        }
        result
    }

    fn write_all(&self, parse: &mut Parse, most: usize, sink: &mut Sink) -> Result<(), Failure> {
        let input = parse.input();
        let more = self
            .write_list(input, sink, |write| parse.for_each_tree(most, |tree| write(&tree, None)));
        if more? {
            let note = Message::new(Severity::Note, format!("there are more trees than {most}"));
            sink.show(&input.message(note.hint("--all=N lists up to N, and --count counts them")));
        }
        Ok(())
    }

    /// Among several inputs, says whose lines follow. Grammars and DOT both take it as a comment.
    fn write_comment(&self, input: Input, sink: &mut Sink) -> io::Result<()> {
        // In JSON Lines each root names its input.
        let is_due = self.is_one_of_many && self.args.format != TreeFormat::JsonLines;
        if is_due { writeln!(sink, "# {}", input.name()) } else { Ok(()) }
    }

    /// Writes the result of a rejected input, where that is more than a placeholder.
    pub fn write_no_trees(&self, input: Input, sink: &mut Sink) -> io::Result<()> {
        if self.args.count {
            writeln!(sink, "0")
        } else if self.args.inside {
            writeln!(sink, "{}", f64::NEG_INFINITY)
        } else if self.args.forest
            || self.args.lists_trees() && self.args.format != TreeFormat::Json
        {
            self.write_comment(input, sink)
        } else {
            Ok(())
        }
    }
}
