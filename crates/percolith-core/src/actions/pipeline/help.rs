//! `help`: the names of all commands, or the arguments of one.

use super::Pipeline;
use crate::Result;
use crate::actions::args::Args;
use crate::actions::{COMMANDS, Command, Host};

pub fn help(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let text = match args.next_word().filter(|word| !word.eq_ignore_ascii_case("all")) {
        Some(name) => match Command::named(&name)? {
            Command { usage, unsupported: "", .. } => format!("{name} {usage}\n"),
            Command { usage, unsupported, .. } => {
                format!("{name} {usage}\n  Not supported: {unsupported}\n")
            }
        },
        None => {
            let mut names: Vec<_> =
                COMMANDS.iter().flat_map(|command| command.names.split(' ')).collect();
            names.sort_unstable();
            let lines: Vec<_> = names.chunks(8).map(|line| line.join(" ")).collect();
            format!("{}\nhelp COMMAND shows the arguments of one.\n", lines.join("\n"))
        }
    };
    if pipeline.rehearsing { Ok(()) } else { host.show(&text) }
}
