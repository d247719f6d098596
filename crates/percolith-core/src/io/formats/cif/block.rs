//! The items and loops of a block of data.

use std::collections::HashMap;

use super::tokens::{Kind, Token, Tokens};
use crate::io::cells;
use crate::io::text::decode;
use crate::model::{Frame, Vec3};
use crate::{Error, Result};

/// A tag in the one spelling under which it is looked up. The dictionaries differ in their dots.
pub fn normalized(tag: &[u8]) -> String {
    decode(tag).to_ascii_lowercase().replace('.', "_")
}

/// Reads the tags behind `loop_`.
pub fn loop_tags(tokens: &mut Tokens<'_>) -> Result<Vec<String>> {
    let mut tags = Vec::new();
    while let Some(tag) = tokens.read_if(Kind::Tag)? {
        tags.push(normalized(tag.text));
    }
    Ok(tags)
}

/// The columns of a loop, whose values are read when they are asked for.
struct Loop<'a> {
    tags: Vec<String>,
    values: Tokens<'a>,
}

/// A block of data.
#[derive(Default)]
pub struct Block<'a> {
    /// What follows `data_`.
    pub name: &'a [u8],
    items: HashMap<String, Token<'a>>,
    loops: Vec<Loop<'a>>,
}

/// The lengths and angles of a cell, and where they are stated.
pub type Parameters = (Vec3, Vec3, usize);

impl<'a> Block<'a> {
    /// Reads up to the next block, or up to the `loop_` of the first loop that has the tag `stop`.
    pub fn read(tokens: &mut Tokens<'a>, stop: Option<&str>) -> Result<Self> {
        let name = tokens.read_if(Kind::Block)?.map(|token| &token.text[b"data_".len()..]);
        let mut block = Self { name: name.unwrap_or_default(), ..Self::default() };
        loop {
            let mut ahead = *tokens;
            match ahead.read()? {
                None | Some(Token { kind: Kind::Block, .. }) => return Ok(block),
                Some(tag @ Token { kind: Kind::Tag, .. }) => {
                    let value = ahead.read_phrase(|_, gap| !gap.contains(&b'\n'))?;
                    block.items.extend(value.map(|value| (normalized(tag.text), value)));
                }
                Some(Token { kind: Kind::Loop, .. }) => {
                    let tags = loop_tags(&mut ahead)?;
                    if tags.iter().any(|tag| Some(tag.as_str()) == stop) {
                        return Ok(block);
                    }
                    block.loops.push(Loop { tags, values: ahead });
                    while ahead.read_if(Kind::Value)?.is_some() {}
                }
                Some(value) => return Err(value.expected("a tag or loop_")),
            }
            *tokens = ahead;
        }
    }

    /// Whether some tag contains this text.
    pub fn mentions(&self, part: &str) -> bool {
        let looped = self.loops.iter().flat_map(|found| &found.tags);
        self.items.keys().chain(looped).any(|tag| tag.contains(part))
    }

    /// The values under a tag: those of its column in a loop, or its one value. Empty if the block
    /// lacks the tag.
    pub fn column(&self, tag: &str) -> Result<Vec<Token<'a>>> {
        let place = |found: &Loop<'_>| found.tags.iter().position(|other| other == tag);
        let Some((found, place)) = self.loops.iter().find_map(|it| Some((it, place(it)?))) else {
            return Ok(self.items.get(tag).copied().into_iter().collect());
        };
        let (mut tokens, mut column, mut count) = (found.values, Vec::new(), 0);
        while let Some(value) = tokens.read_phrase(|text, _| text.ends_with(b","))? {
            column.extend((count % found.tags.len() == place).then_some(value));
            count += 1;
        }
        match count % found.tags.len() {
            0 => Ok(column),
            _ => Err(uneven_row(found)),
        }
    }

    /// The value of the first of these tags that has one.
    pub fn value(&self, tags: &[&str]) -> Result<Option<Token<'a>>> {
        for tag in tags {
            if let Some(value) = self.column(tag)?.into_iter().next().filter(Token::is_given) {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    /// The cell, if the block has one. An angle that is left out is a right one.
    pub fn cell(&self) -> Result<Option<Parameters>> {
        let number = |tag: &str| self.value(&[tag])?.map(|value| value.number(tag)).transpose();
        let Some(first) = self.value(&["_cell_length_a"])? else { return Ok(None) };
        let (mut lengths, mut angles) = ([0.0; 3], [0.0; 3]);
        for (axis, (length, angle)) in
            [("a", "alpha"), ("b", "beta"), ("c", "gamma")].iter().enumerate()
        {
            let tag = format!("_cell_length_{length}");
            let lacks = || Error::at(first.offset, format!("the cell lacks {tag}"));
            lengths[axis] = number(&tag)?.ok_or_else(lacks)?;
            angles[axis] = number(&format!("_cell_angle_{angle}"))?.unwrap_or(90.0);
        }
        Ok(Some((lengths, angles, first.offset)))
    }

    /// Gives a frame the cell, if the block has one.
    pub fn set_cell(&self, frame: &mut Frame) -> Result<()> {
        let set = |(lengths, angles, offset)| cells::set_parameters(frame, lengths, angles, offset);
        self.cell()?.map_or(Ok(()), set)
    }
}

/// The error of a loop whose values do not fill its rows, at the first row that starts inside a
/// line or has none of its own.
fn uneven_row(found: &Loop<'_>) -> Error {
    let (mut tokens, width) = (found.values, found.tags.len());
    let (mut row, mut count) = (tokens.0.position(), 0);
    loop {
        let before = tokens.0;
        let Ok(Some(value)) = tokens.read_if(Kind::Value) else { break };
        if count % width == 0 {
            if count > 0 && !before.rest()[..value.offset - before.position()].contains(&b'\n') {
                break;
            }
            row = value.offset;
        }
        count += 1;
    }
    Error::at(row, format!("expected {width} values in each row of the loop of {}", found.tags[0]))
}
