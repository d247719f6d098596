//! Reading the layouts of XYZ whose rows have no element: `x y z` or `number x y z`.

use crate::io::chemistry::Nameless;
use crate::io::text::{Cursor, parse_float};
use crate::io::{Extent, Format, Input, Reader};
use crate::model::Frame;
use crate::{Error, Result};

pub static FORMAT: Format = Format {
    name: "xyz-rows",
    title: "XYZ without elements",
    extensions: &["xyz"],
    text: true,
    recognizes: |head| {
        let mut text = Cursor::new(head);
        skip_titles(&mut text);
        let is_decimal = |word: &&[u8]| word.contains(&b'.') && parse_float(word).is_some();
        text.line().is_some_and(|row| match &row.words().take(5).collect::<Vec<_>>()[..] {
            [b"1", position @ ..] | position => {
                position.len() == 3 && position.iter().all(is_decimal)
            }
        })
    },
    open: |_, context| match context.topology.map_or(0, Frame::len) {
        0 => Err(Error::format("rows of numbers do not state their atoms: give them a topology")),
        atoms => Ok(Some(Box::new(Rows { atoms, nameless: Nameless::default() }))),
    },
    create: None,
};

#[derive(Debug)]
struct Rows {
    atoms: usize,
    nameless: Nameless,
}

fn skip_titles(text: &mut Cursor<'_>) {
    text.skip_blank_lines();
    while text.rest().starts_with(b"#") {
        text.line();
    }
}

impl Reader for Rows {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        let mut text = Cursor::new(input.bytes);
        skip_titles(&mut text);
        let rows = text.lines(self.atoms);
        Ok(rows.map(|_| Extent { len: text.position(), atoms: Some(self.atoms) }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let mut text = Cursor::new(bytes);
        skip_titles(&mut text);
        let is_numbered = { text }.line().is_some_and(|row| row.words().count() == 4);
        let position = |number: i64| {
            let mut row = text.expect_line("a position")?;
            let whole = row;
            if is_numbered && row.int("the atom")? != number {
                return Err(whole.error(format!(
                    "expected atom {number}: does the file have the topology's {} atoms?",
                    self.atoms
                )));
            }
            let position = row.finites("a position")?;
            if row.end_line() { Ok(position) } else { Err(row.expected("the end of the line")) }
        };
        Ok(self.nameless.frame((1..=self.atoms as i64).map(position).collect::<Result<_>>()?))
    }
}
