//! `dlparse man`: manual pages, made from the same text as `--help`.

use std::path::PathBuf;

use clap_mangen::Man;

use crate::shell::{Failure, Outcome, Output, Verdict, write_file};

const EXAMPLES: &str = "\
Examples:
  dlparse man | man -l -
  dlparse man --directory ~/.local/share/man/man1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Write dlparse.1, and a page for each command, into this directory
    #[arg(long, value_name = "DIR")]
    directory: Option<PathBuf>,
}

pub fn run(args: Args, out: &mut Output) -> Outcome {
    let mut root = crate::interface().disable_help_subcommand(true);
    root.build();
    let Some(directory) = args.directory else {
        Man::new(root).render(out)?;
        return Ok(Verdict::Accepted);
    };
    std::fs::create_dir_all(&directory).map_err(|error| Failure::writing(&directory, &error))?;
    for command in root.get_subcommands().chain([&root]) {
        let page = Man::new(command.clone());
        let mut roff = Vec::new();
        page.render(&mut roff)?;
        write_file(&directory.join(page.get_filename()), &roff)?;
    }
    Ok(Verdict::Accepted)
}
