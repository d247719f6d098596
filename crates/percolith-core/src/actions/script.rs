//! From the text of a script to lines of words.

use crate::{Error, Result};

/// One argument. A quoted word is never taken for a keyword.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Word {
    /// The text, without quotes.
    pub text: String,
    /// Whether it is to be taken as it stands.
    pub quoted: bool,
}

/// A command with its arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    /// Where it comes from, as the start of a message: `run.in, line 3: `. It may be empty.
    pub place: String,
    /// The command, then the arguments.
    pub words: Vec<Word>,
}

/// The commands of a script. `#` starts a comment, and `\` at the end continues a line.
pub(super) fn lines(script: &str, source: Option<&str>) -> Result<Vec<Line>> {
    let (mut lines, mut open): (Vec<Line>, bool) = (vec![], false);
    for (number, text) in (1..).zip(script.lines()) {
        let place = source.map_or_else(String::new, |source| format!("{source}, line {number}: "));
        let (words, continued) = words(text)
            .ok_or_else(|| Error::settings(format!("{place}a quote is not closed: {text}")))?;
        match lines.last_mut() {
            Some(line) if open => line.words.extend(words),
            _ => lines.push(Line { place, words }),
        }
        open = continued;
    }
    lines.retain(|line| !line.words.is_empty());
    Ok(lines)
}

/// A command, or a loop with the commands up to its `done`.
#[derive(Debug)]
pub(super) struct Statement<'a> {
    pub line: &'a Line,
    pub body: Option<Vec<Statement<'a>>>,
}

/// How deep loops, and scripts that read scripts, may lie in each other.
pub(super) const MAX_DEPTH: usize = 32;

/// Puts the lines between each `for` and its `done` into the loop.
pub(super) fn statements(lines: &[Line]) -> Result<Vec<Statement<'_>>> {
    let (mut current, mut outer) = (vec![], vec![]);
    for line in lines {
        let wrong = |message: &str| Error::settings(format!("{}{message}", line.place));
        match line.words.first().map(|word| word.text.as_str()) {
            Some("for") if outer.len() == MAX_DEPTH => {
                return Err(wrong(&format!("loops lie more than {MAX_DEPTH} deep")));
            }
            Some("for") => outer.push((line, std::mem::take(&mut current))),
            Some("done") if line.words.len() > 1 => return Err(wrong("done takes no argument")),
            Some("done") => {
                let (line, before) = outer.pop().ok_or_else(|| wrong("done has no for"))?;
                let body = Some(std::mem::replace(&mut current, before));
                current.push(Statement { line, body });
            }
            Some(_) => current.push(Statement { line, body: None }),
            None => {}
        }
    }
    match outer.pop() {
        Some((line, _)) => Err(Error::settings(format!("{}for has no done", line.place))),
        None => Ok(current),
    }
}

/// Whether a script breaks off inside a loop or a continued line, so that a prompt asks for more.
pub fn is_unfinished(script: &str) -> bool {
    let Ok(lines) = lines(script, None) else { return false };
    let count = |name: &str| lines.iter().filter(|line| line.words[0].text == name).count();
    count("for") > count("done")
        || script.lines().last().and_then(words).is_some_and(|(_, continued)| continued)
}

/// The words of a line and whether it is continued; `None` if a quote stays open. Only a quote at
/// the start of a word opens one, since atom names such as `O3'` end in one.
fn words(line: &str) -> Option<(Vec<Word>, bool)> {
    let (mut rest, mut words) = (line.trim(), Vec::new());
    while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
        let quoted = first == '"' || first == '\'';
        let (text, after) = if quoted {
            rest[1..].split_once(first)?
        } else {
            rest.split_once(char::is_whitespace).unwrap_or((rest, ""))
        };
        words.push(Word { text: text.to_owned(), quoted });
        rest = after.trim_start();
    }
    let continued = words.last().is_some_and(|last| !last.quoted && last.text.ends_with('\\'));
    if continued && let Some(mut last) = words.pop() {
        last.text.pop();
        words.extend((!last.text.is_empty()).then_some(last));
    }
    Some((words, continued))
}
