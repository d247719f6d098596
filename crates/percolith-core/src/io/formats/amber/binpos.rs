//! The BINPOS format of older Amber tools: a mark, then each frame's count of atoms and its
//! positions in single precision, all little-endian.

use crate::io::binary::{Binary, single, so_far};
use crate::io::chemistry::Nameless;
use crate::io::{Data, Extent, Format, Input, Reader, Writer};
use crate::model::Frame;
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "binpos",
    title: "BINPOS",
    extensions: &["binpos"],
    text: false,
    recognizes: |head| head.starts_with(MARK),
    open: |input, _| match input.bytes.get(..MARK.len()) {
        None => Ok(None),
        Some(MARK) => Ok(Some(Box::<Binpos>::default())),
        Some(_) => Err(Error::at(0, "expected \"fxyz\"")),
    },
    create: Some(|_| Box::new(BinposWriter { started: false })),
};

const MARK: &[u8] = b"fxyz";

#[derive(Debug, Default)]
struct Binpos(Nameless);

impl Reader for Binpos {
    fn header_len(&self) -> usize {
        MARK.len()
    }

    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let atoms = so_far(Binary::new(input.bytes, false).count(4, "the atoms"))?;
        Ok(atoms.map(|atoms| Extent { len: 4 + 12 * atoms, atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut data = Binary::new(bytes, false);
        let atoms = data.count(4, "the atoms")?;
        let rows = data.take(12 * atoms)?.as_chunks().0.as_chunks::<3>().0.iter();
        let mut frame =
            self.0.frame(rows.map(|row| row.map(|x| f32::from_le_bytes(x).into())).collect());
        frame.provenance.single_precision = true;
        Ok(frame)
    }
}

struct BinposWriter {
    started: bool,
}

impl Writer for BinposWriter {
    fn holds(&self) -> &'static [Data] {
        &[Data::NoCell]
    }

    fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) -> Result<()> {
        if !std::mem::replace(&mut self.started, true) {
            out.extend(MARK);
        }
        out.extend((frame.len() as u32).to_le_bytes());
        for &value in frame.positions.as_flattened() {
            out.extend(single(value)?.to_le_bytes());
        }
        Ok(())
    }
}
