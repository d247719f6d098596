//! The variables of a script: `set`, `show` and `$name`.

use super::topologies::{self, Selection};
use super::{Flow, Pipeline};
use crate::actions::action::prefixed;
use crate::actions::args::Args;
use crate::actions::inputs::Input;
use crate::actions::{DataSet, Format, Host, Values, Word};
use crate::error::{choose, suggestion};
use crate::{Error, Result};

fn is_name_character(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// `name`, if it can be that of a variable.
pub(super) fn checked(name: &str) -> Result<&str> {
    match !name.is_empty() && name.chars().all(is_name_character) {
        true => Ok(name),
        false => Err(Error::settings(format!(
            "{name:?} cannot name a variable: use letters, digits and _"
        ))),
    }
}

/// A number as a variable holds it.
pub(super) fn spelt(value: f64) -> String {
    match value.fract() == 0.0 && value.abs() < 1e15 {
        true => format!("{value:.0}"),
        false => Format::general(0, 6).show(value),
    }
}

/// The values of a set as a variable holds them.
pub(super) fn texts(set: &DataSet) -> Vec<String> {
    match &set.values {
        Values::Text { values, .. } => values.clone(),
        other => other.numbers().iter().map(|&value| spelt(value)).collect(),
    }
}

/// The words with the value of each `$name`. `None` if a rehearsal cannot know one.
pub(super) fn substitute(pipeline: &mut Pipeline, words: &[Word]) -> Option<Vec<Word>> {
    let mut all = vec![];
    for word in words {
        let mut parts = word.text.split('$');
        let (mut text, mut changed) = (parts.next().unwrap_or_default().to_owned(), false);
        for part in parts {
            let store = &mut pipeline.store;
            let name =
                &part[..part.find(|letter| !is_name_character(letter)).unwrap_or(part.len())];
            if pipeline.rehearsing && store.has_name(name) && !store.variables.contains_key(name) {
                return None;
            }
            // The key of a set may go on with an aspect and an index.
            let of_set = || {
                let sets = store.sets.iter().filter(|set| set.name == name);
                let single = sets.filter(|set| set.values.shape() == [1]);
                let named = single.filter(|set| part.starts_with(&set.key()));
                let set = named.max_by_key(|set| set.key().len())?;
                Some((texts(set).pop()?, set.key().len()))
            };
            match store.variables.get(name).map(|value| (value.clone(), name.len())).or_else(of_set)
            {
                Some((value, len)) => {
                    text += &(value + &part[len..]);
                    changed = true;
                }
                None => {
                    text += &format!("${part}");
                    if !name.is_empty() && !word.quoted {
                        let hint = suggestion(name, store.variables.keys());
                        store.warn(format!(
                            "${name} has no single value{hint}, so it stays as it is"
                        ));
                    }
                }
            }
        }
        match changed && !word.quoted {
            true => all.extend(
                text.split_whitespace().map(|part| Word { text: part.into(), quoted: false }),
            ),
            false => all.push(Word { text, quoted: word.quoted }),
        }
    }
    Some(all)
}

pub fn set(pipeline: &mut Pipeline, words: &[Word], label: &str, _: &mut dyn Host) -> Result<Flow> {
    assign(pipeline, words).map_err(|error| prefixed(label, error))
}

/// The longest value, so that a loop that doubles one ends in an error.
const MAX_LEN: usize = 1 << 24;

fn assign(pipeline: &mut Pipeline, words: &[Word]) -> Result<Flow> {
    let place = words.iter().position(|word| word.text.contains('='));
    let place = place.ok_or_else(|| Error::settings("needs a name, = and a value"))?;
    let (end, start) = words[place].text.split_once('=').unwrap_or_default();
    let before: Vec<&str> = words[..place].iter().map(|word| word.text.as_str()).collect();
    let name = format!("{} {end}", before.join(" "));
    let (name, appends) = name.strip_suffix('+').map_or((&*name, false), |name| (name, true));
    let name = checked(name.trim())?;
    let start = (!start.is_empty()).then(|| Word { text: start.into(), quoted: false });
    let words: Vec<Word> = start.into_iter().chain(words[place + 1..].iter().cloned()).collect();

    let is =
        |place: usize, text: &str| words.get(place).is_some_and(|w| !w.quoted && w.text == text);
    let counts_frames = words.len() == 1 && is(0, "trajinframes");
    let value = if is(1, "inmask") {
        let mut args = Args::new(&words[1..], "");
        let (measure, mask) =
            (choose("quantity", &words[0].text, &QUANTITIES)?, args.mask("inmask")?);
        let selection = topologies::select(pipeline, &mut args, mask)?;
        args.finish()?;
        let Some(selection) = selection else { return Ok(Flow::NeedsData) };
        measure(&selection)
    } else if counts_frames && pipeline.rehearsing {
        return Ok(Flow::NeedsData);
    } else if counts_frames {
        pipeline.inputs.iter().map(Input::len).sum::<usize>().to_string()
    } else {
        words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
    };
    let held = pipeline.store.variables.entry(name.into()).or_default();
    if held.len() + value.len() > MAX_LEN {
        return Err(Error::settings(format!("{name} would be longer than {MAX_LEN} characters")));
    }
    *held = if appends { format!("{held}{value}") } else { value };
    Ok(Flow::Next)
}

type Measure = fn(&Selection) -> String;

const QUANTITIES: [(&str, Measure); 9] = [
    ("atoms", |chosen| chosen.atoms.len().to_string()),
    ("residues", |chosen| chosen.residues().len().to_string()),
    ("molecules", |chosen| chosen.molecules().len().to_string()),
    ("atomnums", |chosen| ranges(chosen.atoms.iter().map(|&atom| i64::from(atom) + 1))),
    ("resnums", |chosen| ranges(chosen.residues().into_iter().map(|place| place as i64 + 1))),
    ("oresnums", |chosen| {
        ranges(chosen.residues().into_iter().map(|place| chosen.topology.residues[place].number))
    }),
    ("molnums", |chosen| ranges(chosen.molecules().into_iter().map(|place| place as i64 + 1))),
    ("mass", |chosen| spelt(chosen.atoms.iter().map(|&atom| chosen.topology.mass(atom)).sum())),
    ("charge", |chosen| spelt(chosen.atoms.iter().map(|&atom| chosen.charge(atom)).sum())),
];

/// Numbers as in `1-3,5`.
fn ranges(numbers: impl Iterator<Item = i64>) -> String {
    let numbers: Vec<i64> = numbers.collect();
    let runs = numbers.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

pub fn show(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    let (names, variables) = (args.rest()?, &pipeline.store.variables);
    let named = |name: &String| match variables.get(name) {
        Some(value) => Ok(format!("\t{name} = '{value}'\n")),
        None => {
            let hint = suggestion(name, variables.keys());
            Err(Error::settings(format!("there is no variable {name:?}{hint}")))
        }
    };
    let text: String = match names.is_empty() {
        true => variables.iter().map(|(name, value)| format!("\t{name} = {value}\n")).collect(),
        false => names.iter().map(named).collect::<Result<_>>()?,
    };
    if pipeline.rehearsing { Ok(()) } else { host.show(&text) }
}
