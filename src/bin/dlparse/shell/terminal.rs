//! Standard error, and whether to use colour.

use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};

use dlparse::{Message, Setting};

use super::{backstop, progress};

/// Shows a message on standard error.
pub fn show(message: &Message) {
    to_stderr(&render(message));
}

/// A message as it goes to standard error, with the flag for the setting that it is about.
pub fn render(message: &Message) -> String {
    match message.setting().and_then(flag_for) {
        Some(hint) => message.clone().hint(hint).render(colour_on_stderr()),
        None => message.render(colour_on_stderr()),
    }
}

fn flag_for(setting: Setting) -> Option<&'static str> {
    Some(match setting {
        Setting::MaxMemory => backstop::RAISE_MEMORY,
        Setting::Timeout => backstop::RAISE_TIME,
        Setting::Start => "--start NAME chooses the start symbol",
        Setting::Precedence => "--no-precedence ignores the declarations",
        Setting::Strategy => "--naive and --magic choose the strategy",
        Setting::Encoding => "--encoding NAME names an input's encoding",
        Setting::Lines => "--lines takes each line as an input",
        Setting::Columns => "--columns names them, as in --columns from,label,to",
        Setting::Header => "--header or --no-header says which",
        Setting::Preference => "--prefer longest leaves the conflicts open",
        Setting::Best => "--best prints the most probable tree",
        Setting::Unknown => "--unknown TOKEN names it",
        Setting::Comments => "--comments keeps them",
        _ => return None,
    })
}

/// Writes to standard error, clear of any progress indicator. Unlike `eprint!`, it never panics.
pub fn to_stderr(text: &str) {
    // There is nowhere left to report that this failed.
    progress::suspended(|| drop(io::stderr().write_all(text.as_bytes())));
}

/// Whether standard error is a terminal, and `NO_COLOR` is unset.
pub fn colour_on_stderr() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// Whether standard output is a terminal, and `NO_COLOR` is unset.
pub fn colour_on_stdout() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}
