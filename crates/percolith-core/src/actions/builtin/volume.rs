//! `volume`: the volume of the cell.

use super::prelude::*;

struct Volume(SetId);

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let out = Out::parse(args, "out")?;
    let name = store.name(args.name()?, "Vol")?;
    Ok(Box::new(Volume(store.add(DataSet::per_frame(&name, Kind::Plain), out.as_ref())?)))
}

impl Action for Volume {
    fn set_up(&mut self, frame: &Frame, _: &mut Store) -> Result<(), Halt> {
        frame.cell.map(drop).ok_or_else(|| Halt::Skip("it has no cell".into()))
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        for Step { number, frame, .. } in steps {
            frame.cell.inspect(|cell| store.record(self.0, *number, cell.volume()));
        }
        Ok(())
    }
}
