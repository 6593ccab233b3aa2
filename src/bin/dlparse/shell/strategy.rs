//! `--magic` and `--naive`.

use clap::Arg;
use dlparse::Strategy;

// Of the two, the later counts. A command names its default with `mut_arg` and `noted`.
#[derive(clap::Args, Clone, Copy)]
pub struct StrategyArgs {
    /// Rewrite the clauses by magic sets, so that they derive only what is demanded
    #[arg(long, overrides_with = "naive", help_heading = "Evaluation")]
    magic: bool,
    /// Take the clauses as they are, and derive all that follows
    #[arg(long, help_heading = "Evaluation")]
    naive: bool,
}

impl StrategyArgs {
    /// The strategy that the user named, if any.
    pub fn given(self) -> Option<Strategy> {
        self.magic.then_some(Strategy::Magic).or(self.naive.then_some(Strategy::Naive))
    }

    /// Whether the user asked for magic sets.
    pub fn is_magic(self) -> bool {
        self.magic
    }
}

/// Adds words to the end of an option's help.
pub fn noted(note: &'static str) -> impl FnOnce(Arg) -> Arg {
    move |option| {
        let help = option.get_help().map(ToString::to_string).unwrap_or_default();
        option.help(help + note)
    }
}
