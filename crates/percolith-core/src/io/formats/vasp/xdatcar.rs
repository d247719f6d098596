//! XDATCAR: one header for all frames, or one above each where the cell changes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::header::Header;
use super::{initial, starts_with_vector};
use crate::Result;
use crate::io::text::{Cursor, parse_int};
use crate::io::{Context, Extent, Format, Input, Reader};
use crate::model::Frame;

pub static FORMAT: Format = Format {
    name: "xdatcar",
    title: "XDATCAR",
    extensions: &["xdatcar"],
    text: true,
    recognizes: |head| match Preamble::read(&mut Cursor::new(head)) {
        Ok(Some(Preamble { header: Some(_), mode })) => {
            initial(mode).is_none() || memchr::memmem::find(mode.rest(), b"config").is_some()
        }
        _ => false,
    },
    open,
    create: None,
};

#[derive(Debug)]
struct Xdatcar {
    /// The header of the first frame, which holds for those that have none.
    first: Header,
    /// Whether the last header that was measured differs from it.
    has_changed: AtomicBool,
}

fn open(input: Input<'_>, _: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    let mut text = Cursor::new(input.bytes);
    match Preamble::read(&mut text) {
        Ok(Some(Preamble { header: Some(first), .. })) => {
            Ok(Some(Box::new(Xdatcar { first, has_changed: false.into() })))
        }
        Ok(Some(Preamble { mode, .. })) => Err(mode.error("expected a title and a cell first")),
        Err(error) => Err(error),
        Ok(None) => Ok(None),
    }
}

/// All that is above the positions of a frame.
struct Preamble<'a> {
    header: Option<Header>,
    /// `Direct configuration= 1`, for which VASP 5.2 leaves a blank line.
    mode: Cursor<'a>,
}

impl<'a> Preamble<'a> {
    /// `None` if the text ends first.
    fn read(text: &mut Cursor<'a>) -> Result<Option<Self>> {
        let mut header = None;
        // A run may start by repeating its header.
        loop {
            let mut ahead = *text;
            ahead.skip_blank_lines();
            let (follows_blank, start) = (ahead.position() > text.position(), ahead);
            let Some(line) = ahead.line() else { return Ok(None) };
            if follows_blank && starts_with_vector(line) {
                let mode = text.line().unwrap_or(line);
                *text = start;
                return Ok(Some(Self { header, mode }));
            }
            let is =
                |key: &[u8]| line.words().next().is_some_and(|it| it.eq_ignore_ascii_case(key));
            let is_title = { ahead }.line().is_some_and(|below| below.words().count() == 1);
            if (is(b"direct") || is(b"cartesian")) && !is_title {
                *text = ahead;
                return Ok(Some(Self { header, mode: line }));
            }
            if starts_with_vector(line) && !is_title {
                return Err(line.expected("\"Direct configuration=\""));
            }
            let Some(next) = Header::read(text)? else { return Ok(None) };
            header = Some(next);
        }
    }
}

impl Reader for Xdatcar {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        let Some(Preamble { header, mode }) = Preamble::read(&mut text)? else { return Ok(None) };
        match &header {
            Some(header) => self.has_changed.store(!header.agrees_with(&self.first), Relaxed),
            None if self.has_changed.load(Relaxed) => {
                return Err(mode.error(
                    "runs with different fixed cells or atoms are joined in this file: open their \
                     own files as a list",
                ));
            }
            None => {}
        }
        let atoms = header.as_ref().unwrap_or(&self.first).atoms();
        Ok(text.lines(atoms).map(|_| Extent { len: text.position(), atoms: Some(atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        let Preamble { header, mode } =
            Preamble::read(&mut text)?.ok_or_else(|| text.expected("positions"))?;
        let header = header.as_ref().unwrap_or(&self.first);
        let rows = text.lines(header.atoms()).ok_or_else(|| text.expected("more positions"))?;
        let mut frame = header.frame(rows, initial(mode) == Some(b'c'), false)?;
        let number = mode.rest().rsplit(|&byte| byte == b'=').next();
        frame.timestep = number.and_then(|number| parse_int(number.trim_ascii()));
        Ok(frame)
    }
}
