//! `createcrd`: keeping the frames in memory, as a data set.

use std::sync::Arc;

use super::prelude::*;
use crate::actions::stored::DEFAULT_FRAMES;

struct CreateCrd {
    set: SetId,
    frames: Vec<Arc<Frame>>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let name = store.name(args.name()?.or(Some(DEFAULT_FRAMES.into())), "")?;
    let set = store.add(DataSet::new(&name, Values::Frames(vec![])), None)?;
    Ok(Box::new(CreateCrd { set, frames: vec![] }))
}

impl Action for CreateCrd {
    fn set_up(&mut self, frame: &Frame, _: &mut Store) -> Result<(), Halt> {
        match self.frames.first().map(|first| first.len()) {
            Some(atoms) if atoms != frame.len() => {
                Err(Halt::Skip(format!("the frames stored so far have {atoms} atoms")))
            }
            _ => Ok(()),
        }
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        if steps.iter().any(|step| step.fitted) {
            store.fitted.insert(store.sets[self.set].key());
        }
        self.frames.extend(steps.iter().map(|step| Arc::new(step.frame.clone())));
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        store.fill(self.set, Values::Frames(std::mem::take(&mut self.frames)));
        Ok(())
    }
}
