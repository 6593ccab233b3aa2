//! `--best` and `--inside`.

use std::io::Write;

use dlparse::{Grammar, Message, Parse, Severity};

use super::Args;
use super::parsing::Parsing;
use crate::shell::{Failure, Sink, note_dropped_weights, show};

/// Says so if the grammar's weights, or its lack of them, may come as a surprise.
pub fn remark_on(grammar: &Grammar, args: &Args) {
    if args.forest {
        note_dropped_weights(grammar, "the forest");
    }
    if (args.best.is_some() || args.inside) && !grammar.is_weighted() {
        let warning = "the grammar has no weights, so every tree weighs 1";
        let hint = "a weight ends an alternative in quoted notation: S -> 'a' [0.25]";
        show(&Message::new(Severity::Warning, warning).hint(hint));
    }
}

impl Parsing<'_> {
    /// One tree stands alone, as without `--best`. More make a list, as with `--all`.
    pub fn write_best(
        &self,
        parse: &mut Parse,
        most: usize,
        sink: &mut Sink,
    ) -> Result<(), Failure> {
        let input = parse.input();
        if most == 1 {
            return parse.for_each_best(1, |tree, log_probability| {
                self.write_weighed(&tree, Some(log_probability), input, sink)
            });
        }
        self.write_list(input, sink, |write| {
            parse.for_each_best(most, |tree, log_probability| write(&tree, Some(log_probability)))
        })
    }

    pub fn write_inside(&self, parse: &mut Parse, sink: &mut Sink) -> Result<(), Failure> {
        let inside = parse.inside()?;
        if inside == f64::INFINITY {
            let warning = Message::new(Severity::Warning, "the sum over the trees diverges")
                .note("they are infinitely many, and the ways round a cycle weigh 1 or more in all")
                .hint("`dlparse check` shows the cycles, and the weights that do not sum to 1");
            sink.show(&parse.input().message(warning));
        }
        Ok(writeln!(sink, "{inside}")?)
    }
}
