//! `dlparse completions`: a completion script for a shell.

use std::io::Write;

use crate::shell::{Outcome, Output, Verdict};

const EXAMPLES: &str = "\
Examples:
  dlparse completions bash > ~/.local/share/bash-completion/completions/dlparse
  dlparse completions zsh > ~/.zfunc/_dlparse
  dlparse completions fish > ~/.config/fish/completions/dlparse.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell to write for
    shell: clap_complete::Shell,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    // The generator panics when a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::interface(), "dlparse", &mut script);
    out.write_all(&script)?;
    Ok(Verdict::Accepted)
}
