//! An output trajectory during a run.

use std::borrow::Cow;

use super::{Layout, Trajout};
use crate::actions::action::Step;
use crate::actions::fitted::Fitted;
use crate::actions::store::Store;
use crate::io::{OpenOptions, Output, Trajectory};
use crate::model::Frame;
use crate::{Error, Result};

/// A file that is being written, and that appears when it is finished.
struct File {
    output: Output,
    fitted: Fitted,
    /// Whether its layout shows the number of each frame.
    numbered: bool,
}

impl File {
    fn create(path: &std::path::Path, plan: &Trajout) -> Result<Self> {
        let output = Output::create(path, &plan.options)?;
        Ok(Self { fitted: Fitted::new(&output, path), output, numbered: false })
    }

    /// Settles the layout, now that the first frame is known and whether others follow.
    fn begin(&mut self, plan: &Trajout, first: &Frame, several: bool) {
        if let Some(writer) = plan.layout.writer(first, several) {
            self.output.lay_out(writer);
            self.fitted = Fitted::new(&self.output, &plan.path);
            self.numbered = matches!(plan.layout, Layout::Pdb(_) | Layout::Xyz(_));
        }
    }

    fn write(&mut self, outgoing: Outgoing<'_>, store: &mut Store) -> Result<()> {
        let Outgoing { number, mut frame, fitted } = outgoing;
        if fitted {
            self.fitted.hold_still(&mut frame, store);
        }
        if self.numbered {
            frame.to_mut().timestep = Some(number as i64);
        }
        self.output.write(&frame)
    }

    fn finish(self, store: &mut Store) -> Result<()> {
        self.output.finish()?.into_iter().for_each(|warning| store.warn(warning));
        Ok(())
    }
}

/// A frame with its place in the run, and whether it was [fitted](Step::fitted).
struct Outgoing<'a> {
    number: usize,
    frame: Cow<'a, Frame>,
    fitted: bool,
}

/// All files of one output.
pub(in crate::actions) struct Writing {
    plan: Trajout,
    file: File,
    /// The topology file of its frames.
    parm: Option<usize>,
    /// The first frame waits, since its layout or the name of its file depends on a second one.
    first: Option<Outgoing<'static>>,
    written: usize,
}

impl Writing {
    pub(super) fn start(plan: Trajout, first_parm: Option<usize>) -> Result<Self> {
        let (file, parm) = (File::create(&plan.path, &plan)?, plan.parm.or(first_parm));
        Ok(Self { plan, file, parm, first: None, written: 0 })
    }

    /// Writes a frame that came with the topology file `parm`, if it is wanted.
    pub fn write(&mut self, step: &Step, parm: Option<usize>, store: &mut Store) -> Result<()> {
        if parm == self.parm {
            return self.write_frame(step.number, &step.frame, step.fitted, store);
        }
        if self.plan.parm.is_none() && self.plan.takes(step.number) {
            let path = self.plan.path.display();
            store.warn(format!("{path} takes only the frames of the first topology"));
        }
        Ok(())
    }

    /// Writes the steps of all members of an ensemble, one of each in turn.
    pub fn write_members(
        &mut self,
        members: &[Vec<Step>],
        parm: Option<usize>,
        store: &mut Store,
    ) -> Result<()> {
        let numbers = |steps: &[Step]| steps.iter().map(|step| step.number).collect::<Vec<_>>();
        if members.windows(2).any(|pair| numbers(&pair[0]) != numbers(&pair[1])) {
            let path = self.plan.path.display();
            return Err(Error::settings(format!("{path} needs the same frames of all members")));
        }
        let places = 0..members.first().map_or(0, Vec::len);
        let mut steps = places.flat_map(|place| members.iter().map(move |steps| &steps[place]));
        steps.try_for_each(|step| self.write(step, parm, store))
    }

    /// Writes the frame with this `number` in the run, if it is wanted.
    pub fn write_frame(
        &mut self,
        number: usize,
        frame: &Frame,
        fitted: bool,
        store: &mut Store,
    ) -> Result<()> {
        if !self.plan.takes(number) {
            return Ok(());
        }
        if self.written == 0 && self.plan.appends {
            self.keep_earlier_frames(frame, store)?;
        }
        let mut frame = Cow::Borrowed(frame);
        self.plan.omissions.iter().for_each(|omit| omit(frame.to_mut()));
        if let Some(clock) = self.plan.clock {
            clock.set(frame.to_mut(), number, self.written);
        }
        if let Some(title) = &self.plan.title {
            frame.to_mut().metadata.insert("title".into(), title.as_str().into());
        }
        self.push(Outgoing { number, frame, fitted }, store)
    }

    /// Starts with the frames that the file has already, whose atoms are those of `model`.
    fn keep_earlier_frames(&mut self, model: &Frame, store: &mut Store) -> Result<()> {
        let Trajout { path, options, .. } = &self.plan;
        if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Ok(());
        }
        // The content tells the layouts of XYZ apart.
        let format = options.format.clone().filter(|format| format != "xyz");
        let options = OpenOptions { format, strict: true, ..OpenOptions::default() };
        let is_bare = matches!(self.plan.layout, Layout::Xyz(Some(_)))
            || self.plan.format() == "amber-trajectory";
        let topology = Some(model).filter(|model| is_bare || model.topology.is_some());
        let earlier = Trajectory::open_with(&[path], &options, topology)?;
        for (number, frame) in earlier.iter().enumerate() {
            self.push(Outgoing { number, frame: Cow::Owned(frame?), fitted: false }, store)?;
        }
        Ok(())
    }

    fn push(&mut self, outgoing: Outgoing<'_>, store: &mut Store) -> Result<()> {
        self.written += 1;
        if self.written == 1 {
            let Outgoing { number, frame, fitted } = outgoing;
            self.first = Some(Outgoing { number, frame: Cow::Owned(frame.into_owned()), fitted });
            return Ok(());
        }
        if let Some(first) = self.first.take() {
            self.file.begin(&self.plan, &first.frame, true);
            self.write_one_of_several(first, store)?;
        }
        self.write_one_of_several(outgoing, store)
    }

    fn write_one_of_several(&mut self, outgoing: Outgoing<'_>, store: &mut Store) -> Result<()> {
        if !self.plan.split {
            return self.file.write(outgoing, store);
        }
        let path = self.plan.path_of_frame(&self.plan.path, outgoing.number);
        let mut file = File::create(&path, &self.plan)?;
        file.fitted = Fitted::new(&file.output, &self.plan.path);
        file.begin(&self.plan, &outgoing.frame, false);
        file.write(outgoing, store)?;
        file.finish(store)
    }

    pub fn finish(mut self, store: &mut Store) -> Result<()> {
        match self.first.take() {
            Some(only) => {
                self.file.begin(&self.plan, &only.frame, false);
                self.file.write(only, store)?;
            }
            None if self.written == 0 => {
                let path = self.plan.path.display();
                store.warn(format!("{path} is not written, since no frame reached it"));
                return Ok(());
            }
            None if self.plan.split => return Ok(()),
            None => {}
        }
        self.file.finish(store)
    }
}
