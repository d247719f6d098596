//! `outtraj`: writing the frames as they are at this place among the actions.

use super::prelude::*;
use crate::actions::outputs::{Trajout, Writing};

/// The values of a data set for which a frame is written.
struct Window {
    pattern: String,
    values: std::ops::RangeInclusive<f64>,
}

struct OutTraj {
    plan: Trajout,
    windows: Vec<Window>,
    /// The set of each window.
    sets: Vec<SetId>,
    writing: Option<Writing>,
    atom_count: usize,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (path, mut windows) = (args.next_path()?, Vec::<Window>::new());
    while let Some(pattern) = args.value("maxmin")? {
        store.expect(&pattern, args)?;
        // A limit that is left out is that of the set before.
        let last = windows.last().map(|last| (*last.values.start(), *last.values.end()));
        let min = args.number("min")?.or(last.map(|(min, _)| min));
        match (min, args.number("max")?.or(last.map(|(_, max)| max))) {
            (Some(min), Some(max)) if min <= max => {
                windows.push(Window { pattern, values: min..=max })
            }
            _ => return Err(Error::settings("maxmin needs min and max, the lower one first")),
        }
    }
    let plan = Trajout::parse(path, None, args, store)?.of_ensemble(args)?;
    if plan.is_joint() {
        return Err(Error::settings("only trajout writes an ensemble to one file"));
    }
    plan.promise(store);
    Ok(Box::new(OutTraj { plan, windows, sets: vec![], writing: None, atom_count: 0 }))
}

impl Action for OutTraj {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if self.writing.is_none() && self.plan.is_for(store.member) {
            (self.writing, self.atom_count) =
                (Some(self.plan.start(store.member, None)?), frame.len());
        }
        if self.writing.is_some() && frame.len() != self.atom_count {
            return Err(Halt::Skip(format!("its frames so far have {} atoms", self.atom_count)));
        }
        let set = |Window { pattern, .. }: &Window| {
            let mut found = store.select(pattern)?;
            found.retain(|&id| {
                store.sets[id].member.is_none_or(|member| Some(member) == store.member)
            });
            let exact = store.find(pattern);
            exact.or(found.first().copied().filter(|_| found.len() == 1)).ok_or_else(|| {
                Error::settings(format!("maxmin needs one set, and {pattern} is {}", found.len()))
            })
        };
        self.sets = self.windows.iter().map(set).collect::<Result<_>>()?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        let Some(writing) = &mut self.writing else { return Ok(()) };
        for step in steps {
            let is_inside = |(window, &set): (&Window, &SetId)| {
                let value = store.sets[set].values.numbers().get(step.number);
                value.is_some_and(|value| window.values.contains(value))
            };
            if self.windows.iter().zip(&self.sets).all(is_inside) {
                writing.write(step, None, store)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        self.writing.take().map_or(Ok(()), |writing| writing.finish(store))
    }
}
