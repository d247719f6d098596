//! `for … done`. A loop has one or more variables, and ends when the first has no more values.

use super::topologies::{self, Selection};
use super::{Flow, Pipeline, variables};
use crate::actions::action::prefixed;
use crate::actions::args::{Args, number};
use crate::actions::script::Statement;
use crate::actions::{Host, Word};
use crate::select::Mask;
use crate::{Error, Result};

enum Values {
    Listed(Vec<String>),
    /// Without a `count`, another variable ends the loop.
    Counted {
        start: i64,
        step: i64,
        count: Option<u64>,
    },
}

impl Values {
    fn count(&self) -> Option<u64> {
        match self {
            Self::Listed(values) => Some(values.len() as u64),
            Self::Counted { count, .. } => *count,
        }
    }

    fn get(&self, turn: u64) -> Option<String> {
        match *self {
            Self::Listed(ref values) => values.get(turn as usize).cloned(),
            Self::Counted { start, step, .. } => {
                Some((i128::from(start) + i128::from(turn) * i128::from(step)).to_string())
            }
        }
    }
}

/// The masks that a loop makes of a selection.
type Masks = fn(&Selection) -> Vec<String>;

const OVER_MASKS: [(&str, Masks); 5] = [
    ("atoms", |chosen| chosen.atoms.iter().map(|atom| format!("@{}", atom + 1)).collect()),
    ("residues", |chosen| {
        chosen.residues().iter().map(|place| format!(":{}", place + 1)).collect()
    }),
    ("molecules", |chosen| {
        chosen.molecules().iter().map(|place| format!("^{}", place + 1)).collect()
    }),
    ("molfirstres", |chosen| ends(chosen, 0)),
    ("mollastres", |chosen| ends(chosen, 1)),
];

/// The first (0) or last (1) residue of each molecule.
fn ends(selection: &Selection, end: usize) -> Vec<String> {
    let residue = |place| format!(":{}", selection.residues_of(place)[end] + 1);
    selection.molecules().into_iter().map(residue).collect()
}

/// `for` and `done` are taken out of the lines beforehand, unless a variable spells them.
pub fn misplaced(_: &mut Pipeline, _: &[Word], label: &str, _: &mut dyn Host) -> Result<Flow> {
    Err(Error::settings(format!("{label}must be the first word of its line")))
}

/// Carries out `body` once for each value of the variables that `head` describes.
pub(super) fn repeat(
    pipeline: &mut Pipeline,
    head: &[Word],
    body: &[Statement<'_>],
    label: &str,
    host: &mut dyn Host,
) -> Result<Flow> {
    let Some(all) = parse(pipeline, head).map_err(|error| prefixed(label, error))? else {
        return Ok(Flow::NeedsData);
    };
    let turns = all.iter().filter_map(|(_, values)| values.count()).min();
    let turns = turns.ok_or_else(|| Error::settings(format!("{label}the loop never ends")))?;
    for turn in 0..=turns {
        // A counter goes one step further at the end, as in C.
        let goes_on = |values: &Values| turn < turns || matches!(values, Values::Counted { .. });
        for (name, values) in all.iter().filter(|(_, values)| goes_on(values)) {
            pipeline.store.variables.extend(values.get(turn).map(|value| (name.clone(), value)));
        }
        host.poll()?;
        let flow = if turn < turns { pipeline.nested(body, label, host)? } else { Flow::Next };
        if flow != Flow::Next {
            return Ok(flow);
        }
    }
    Ok(Flow::Next)
}

/// Each variable with its values. `None` if a rehearsal cannot know them.
fn parse(pipeline: &mut Pipeline, mut words: &[Word]) -> Result<Option<Vec<(String, Values)>>> {
    Args::new(words, "datasetblocks").refuse_unsupported()?;
    let mut all = vec![];
    while !words.is_empty() {
        let texts: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        let over_mask = OVER_MASKS.iter().find(|(kind, _)| *kind == texts[0]);
        let (name, values, len) = match (&texts[..], over_mask) {
            (&[_, name, "inmask", mask, ref rest @ ..], Some((_, masks))) => {
                let len = match rest {
                    ["parm" | "parmindex" | "crdset", _, ..] => 6,
                    [next, ..] if next.starts_with('[') || next.parse::<usize>().is_ok() => 5,
                    _ => 4,
                };
                let (mut args, mask) = (Args::new(&words[4..len], ""), Mask::parse(mask)?);
                let selection = topologies::select(pipeline, &mut args, Some(mask))?;
                (name, selection.map(|chosen| Values::Listed(masks(&chosen))), len)
            }
            (&[name, "in", list, ..], _) => (name, listed(pipeline, list).map(Values::Listed), 3),
            (&[name, "indata" | "oversets", _, ..], _) if pipeline.rehearsing => (name, None, 3),
            (&[name, kind @ ("indata" | "oversets"), list, ..], _) => {
                let patterns: Vec<String> = list.split(',').map(String::from).collect();
                let ids = pipeline.store.select_all(&patterns)?;
                let sets = ids.into_iter().map(|id| &pipeline.store.sets[id]);
                let values = match kind {
                    "indata" => sets.flat_map(variables::texts).collect(),
                    _ => sets.map(|set| set.key()).collect(),
                };
                (name, Some(Values::Listed(values)), 3)
            }
            _ => counter(texts[0]).map(|(name, values)| (name, Some(values), 1))?,
        };
        let name = variables::checked(name)?.to_owned();
        let Some(values) = values else { return Ok(None) };
        all.push((name, values));
        words = &words[len..];
    }
    Ok(Some(all))
}

/// The items of a list, in which wildcards stand for files. `None` if those may come later.
fn listed(pipeline: &mut Pipeline, list: &str) -> Option<Vec<String>> {
    let mut values = vec![];
    for item in list.split(',').filter(|item| !item.is_empty()) {
        let paths = item.contains(['*', '?']).then(|| glob::glob(item).ok()).flatten();
        let files = paths.into_iter().flatten().flatten().map(|path| path.display().to_string());
        let before = values.len();
        values.extend(files);
        match (values.len() > before, item.contains(['*', '?'])) {
            (true, _) => {}
            (false, false) => values.push(item.into()),
            (false, true) if pipeline.rehearsing => return None,
            (false, true) => {
                pipeline.store.warn(format!("no file fits {item}, so a loop leaves it out"))
            }
        }
    }
    Some(values)
}

/// A variable as in `i=1;i<=10;i++` or `i=0;i+=5`.
fn counter(text: &str) -> Result<(&str, Values)> {
    let wrong = || {
        Error::settings(format!(
            "{text:?} is no loop; write i=1;i<=10;i++, NAME in A,B or residues NAME inmask MASK"
        ))
    };
    let (first, condition, change) = match text.split(';').collect::<Vec<_>>()[..] {
        [first, change] => (first, None, change),
        [first, condition, change] => (first, Some(condition), change),
        _ => return Err(wrong()),
    };
    let (name, start) = first.split_once('=').ok_or_else(wrong)?;
    let start: i64 = number("the start", start)?;
    let step: i64 = match change.strip_prefix(name).and_then(|rest| rest.split_at_checked(2)) {
        Some(("++", "")) => 1,
        Some(("--", "")) => -1,
        Some(("+=", step)) => number("the step", step)?,
        Some(("-=", step)) => number::<i64>("the step", step)?.saturating_neg(),
        _ => return Err(wrong()),
    };
    let Some(condition) = condition else {
        return Ok((name, Values::Counted { start, step, count: None }));
    };
    let (direction, limit) =
        match condition.strip_prefix(name).and_then(|it| it.split_at_checked(1)) {
            Some(("<", limit)) => (1, limit),
            Some((">", limit)) => (-1, limit),
            _ => return Err(wrong()),
        };
    let (limit, reached) = limit.strip_prefix('=').map_or((limit, 0), |limit| (limit, 1));
    let way =
        direction * (i128::from(number::<i64>("the end", limit)?) - i128::from(start)) + reached;
    let count = match direction * i128::from(step) {
        _ if way <= 0 => Some(0),
        pace @ 1.. => u64::try_from((way + pace - 1) / pace).ok(),
        _ => None,
    };
    Ok((name, Values::Counted { start, step, count }))
}
