//! `readinput`: the commands of another script.

use std::path::Path;

use super::{Flow, Pipeline, calc};
use crate::actions::action::prefixed;
use crate::actions::args::{Args, path};
use crate::actions::commands::Command;
use crate::actions::script::{self, MAX_DEPTH, Statement};
use crate::actions::{Host, Line, Word};
use crate::io::{read_file, text};
use crate::{Error, Result};

fn lines(path: &Path) -> Result<Vec<Line>> {
    script::lines(&text::decode(&read_file(path)?), Some(&path.to_string_lossy()))
}

pub fn readinput(
    pipeline: &mut Pipeline,
    words: &[Word],
    label: &str,
    host: &mut dyn Host,
) -> Result<Flow> {
    let mut args = Args::new(words, "");
    let path = args.next_path().and_then(|path| args.finish().map(|()| path));
    let path = path.map_err(|error| prefixed(label, error))?;
    // A pipe can be read only once.
    if pipeline.rehearsing && path.exists() && !path.is_file() {
        return Ok(Flow::NeedsData);
    }
    pipeline.spare(&path);
    pipeline.nested(&script::statements(&lines(&path)?)?, label, host)
}

impl Pipeline {
    /// Carries out the statements of a loop or of another script.
    pub(super) fn nested(
        &mut self,
        statements: &[Statement<'_>],
        label: &str,
        host: &mut dyn Host,
    ) -> Result<Flow> {
        if self.depth == MAX_DEPTH {
            let message = format!("{label}scripts and loops lie more than {MAX_DEPTH} deep");
            return Err(Error::settings(message));
        }
        self.depth += 1;
        let flow = self.walk(statements, host);
        self.depth -= 1;
        flow
    }
}

/// Refuses the commands and keywords that are not supported, which takes no values of variables.
/// `seen` are the scripts that have been screened.
pub(super) fn screen(script: &[Line], seen: &mut Vec<std::path::PathBuf>) -> Result<()> {
    for Line { place, words } in script {
        let words = match &words[..] {
            [first, _, action @ ..] if first.text == "crdaction" => action,
            [first, analysis @ ..] if first.text == "runanalysis" => analysis,
            all => all,
        };
        let Some((name, arguments)) = words.split_first() else { continue };
        match (Command::named(&name.text), arguments) {
            (Err(_), _) if name.text.contains('$') || calc::is_expression(words) => {}
            (Err(error), _) => return Err(prefixed(place, error)),
            (Ok(command), _) if command.names.starts_with("quit") => break,
            (Ok(command), [file]) if command.names.starts_with("readinput") => {
                let file = path(&file.text);
                if file.is_file() && !seen.contains(&file) {
                    seen.push(file.clone());
                    screen(&lines(&file)?, seen)?;
                }
            }
            (Ok(command), _) => Args::new(arguments, command.unsupported)
                .refuse_unsupported()
                .map_err(|error| prefixed(&format!("{place}{}: ", name.text), error))?,
        }
    }
    Ok(())
}
