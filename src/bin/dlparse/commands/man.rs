//! `dlparse man`: manual pages, made from the same text as `--help`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::shell::{Failure, Outcome, Output, Verdict, write_file};

const EXAMPLES: &str = "\
Examples:
  dlparse man | man -l -
  dlparse man --directory ~/.local/share/man/man1";

const CLOSING: &str = "\
Exit status:
  0  accepted
  1  rejected, or nothing matches
  2  bad usage, grammar, program or file
  3  a limit was reached

Environment:
  NO_COLOR        when set, no colour is used
  CLICOLOR_FORCE  when set, colour is used off a terminal too";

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
        write_page(&root, out)?;
        return Ok(Verdict::Accepted);
    };
    std::fs::create_dir_all(&directory).map_err(|error| Failure::writing(&directory, &error))?;
    for command in root.get_subcommands().chain([&root]) {
        let mut page = Vec::new();
        write_page(command, &mut page)?;
        write_file(&directory.join(Man::new(command.clone()).get_filename()), &page)?;
    }
    Ok(Verdict::Accepted)
}

fn write_page(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let man = Man::new(command.clone()).source(concat!("dlparse ", env!("CARGO_PKG_VERSION")));
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_description_section(out)?;
    man.render_options_section(out)?;
    if command.has_subcommands() {
        man.render_subcommands_section(out)?;
    }
    let after_help = command.get_after_long_help().or(command.get_after_help());
    sections(&after_help.map(ToString::to_string).unwrap_or_default()).to_writer(out)?;
    sections(CLOSING).to_writer(out)
}

/// Help text as sections that keep their layout. A line such as `Examples:` starts one.
fn sections(help: &str) -> Roff {
    let mut roff = Roff::new();
    roff.control("nf", []);
    for line in help.lines() {
        match line.strip_suffix(':').filter(|heading| !heading.starts_with(' ')) {
            Some(heading) => {
                roff.control("SH", [heading.to_uppercase().as_str()]).control("nf", [])
            }
            None => roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]),
        };
    }
    roff.control("fi", []);
    roff
}
