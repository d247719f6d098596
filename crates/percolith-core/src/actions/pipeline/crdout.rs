//! `crdout`: writing frames that are in memory.

use super::Pipeline;
use super::loadcrd::CrdFrames;
use crate::actions::args::Args;
use crate::actions::outputs::Trajout;
use crate::actions::{Host, clashes};
use crate::{Error, Result};

pub fn crdout(pipeline: &mut Pipeline, args: &mut Args, host: &mut dyn Host) -> Result<()> {
    args.refuse_unsupported()?;
    let name = args.next_word().ok_or_else(|| Error::settings("needs a data set and a file"))?;
    let (path, range) = (args.next_path()?, CrdFrames::parse(args)?);
    let plan = Trajout::parse(path, None, args, &mut pipeline.store)?;
    args.finish()?;
    let stored = pipeline.stored(&name)?;
    let len = stored.as_ref().map_or(0, |stored| stored.frames.len());
    clashes::check(&[plan.paths(None, len)], &pipeline.store, &pipeline.inputs)?;
    let Some(stored) = stored else { return Ok(()) };
    let places = range.places(len)?;
    pipeline.note(&plan);
    let mut writing = plan.start(None, None)?;
    for place in places {
        host.poll()?;
        writing.write_frame(place, &stored.frames[place], stored.fitted, &mut pipeline.store)?;
    }
    writing.finish(&mut pipeline.store)
}
