//! The grammar of masks, from the loosest binding to the tightest:
//!
//! ```text
//! or      = and { "|" and }
//! and     = not { "&" not }
//! not     = "!" not | primary { ("<" | ">") ("@" | ":" | "^") distance }
//! primary = "*" | "(" or ")" | [ "^" list ] [ "::" list ] [ ":" list ] [ "@" list ]
//! ```

use std::ops::RangeInclusive;

use super::tree::{Field, Level, List, Node};
use crate::{Error, Result};

/// How deep a mask may nest, which bounds the stack that it needs.
const MAX_DEPTH: usize = 128;

/// Longer marks come before the marks that they start with.
const MARKS: [(&str, Field); 8] = [
    ("@%", Field::Type),
    ("@/", Field::Element),
    ("@", Field::Atom),
    (":;", Field::FileResidue),
    ("::", Field::Chain),
    (":/", Field::Chain),
    (":", Field::Residue),
    ("^", Field::Molecule),
];

pub(super) fn parse(text: &str) -> Result<Node> {
    let mut parser = Parser { text, rest: text };
    let node = parser.or(0)?;
    match parser.peek() {
        None => Ok(node),
        Some(')') => Err(parser.error("this ) closes nothing")),
        Some(_) => Err(parser.expected("& or |")),
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn error(&self, message: &str) -> Error {
        let before = &self.text[..self.text.len() - self.rest.len()];
        let column = before.chars().count() + 1;
        Error::settings(format!("mask {:?}, column {column}: {message}", self.text))
    }

    fn expected(&self, what: &str) -> Error {
        let found =
            if self.rest.is_empty() { "the end".into() } else { format!("{:?}", self.rest) };
        self.error(&format!("expected {what}, found {found}"))
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.peek();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// The name or number that comes next, which stays unread.
    fn word(&mut self) -> &'a str {
        self.peek();
        let ends = |character: char| character.is_whitespace() || ",&|!()<>:@^".contains(character);
        self.rest.split(ends).next().unwrap_or_default()
    }

    fn or(&mut self, depth: usize) -> Result<Node> {
        let mut nodes = vec![self.and(depth)?];
        while self.eat("|") {
            nodes.push(self.and(depth)?);
        }
        Ok(joined(nodes, Node::Or))
    }

    fn and(&mut self, depth: usize) -> Result<Node> {
        let mut nodes = vec![self.not(depth)?];
        while self.eat("&") {
            nodes.push(self.not(depth)?);
        }
        Ok(joined(nodes, Node::And))
    }

    fn deeper(&self, depth: usize) -> Result<usize> {
        if depth < MAX_DEPTH {
            return Ok(depth + 1);
        }
        Err(self.error(&format!("more than {MAX_DEPTH} levels of nesting")))
    }

    fn not(&mut self, mut depth: usize) -> Result<Node> {
        if self.eat("!") {
            return Ok(Node::Not(Box::new(self.not(self.deeper(depth)?)?)));
        }
        let mut node = self.primary(depth)?;
        while let Some(sign @ ('<' | '>')) = self.peek() {
            depth = self.deeper(depth)?;
            self.rest = &self.rest[1..];
            let levels = [("@", Level::Atom), (":", Level::Residue), ("^", Level::Molecule)];
            let Some((_, level)) = levels.into_iter().find(|(mark, _)| self.eat(mark)) else {
                return Err(self.expected(&format!("@, : or ^ after {sign}")));
            };
            let word = self.word();
            let distance = word.parse().ok().filter(|x: &f64| x.is_finite() && *x > 0.0);
            let distance = distance.ok_or_else(|| self.expected("a positive distance in Å"))?;
            self.rest = &self.rest[word.len()..];
            node = Node::Within { of: Box::new(node), level, distance };
            if sign == '>' {
                node = Node::Not(Box::new(node));
            }
        }
        Ok(node)
    }

    fn primary(&mut self, depth: usize) -> Result<Node> {
        if self.eat("*") {
            return Ok(Node::All);
        }
        if self.eat("(") {
            let node = self.or(self.deeper(depth)?)?;
            return if self.eat(")") { Ok(node) } else { Err(self.expected("&, | or )")) };
        }
        let (mut nodes, mut previous) = (vec![], None);
        while self.peek().is_some() {
            let next = MARKS.iter().find(|(mark, _)| self.rest.starts_with(mark));
            // Each part narrows the one before it; anything else needs an operator.
            let Some(&(mark, field)) = next.filter(|(_, field)| Some(rank(*field)) > previous)
            else {
                break;
            };
            self.eat(mark);
            nodes.push(Node::Match(field, self.list(field)?));
            previous = Some(rank(field));
        }
        if nodes.is_empty() {
            return Err(self.expected("@ (atoms), : (residues), ^ (molecules), *, ! or ("));
        }
        Ok(joined(nodes, Node::And))
    }

    fn list(&mut self, field: Field) -> Result<List> {
        let mut list = List::default();
        loop {
            let word = self.word();
            let numeric = word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
            match field {
                _ if word.is_empty() => return Err(self.expected("a number or a name")),
                Field::Type | Field::Element | Field::Chain => list.names.push(word.to_owned()),
                _ if numeric => list.numbers.push(self.range(word, field)?),
                Field::Molecule | Field::FileResidue if word != "*" => {
                    return Err(self.expected("a number or a range"));
                }
                _ => list.names.push(word.to_owned()),
            }
            self.rest = &self.rest[word.len()..];
            if !self.eat(",") {
                return Ok(list);
            }
        }
    }

    fn range(&self, word: &str, field: Field) -> Result<RangeInclusive<i64>> {
        // A dash at the start is the sign of a file's own residue number.
        let dash = word[1..].find('-').map(|place| place + 1);
        let (first, last) = dash.map_or((word, word), |dash| (&word[..dash], &word[dash + 1..]));
        match (first.parse::<i64>(), last.parse::<i64>()) {
            (Ok(first), Ok(last)) if first > last => {
                Err(self.error(&format!("the range {word} runs backwards")))
            }
            (Ok(..1), _) if field != Field::FileResidue => {
                Err(self.error("numbers in a mask count from 1"))
            }
            (Ok(first), Ok(last)) => Ok(first..=last),
            _ => Err(self.expected("a number or a range such as 1-5")),
        }
    }
}

fn rank(field: Field) -> u8 {
    match field {
        Field::Molecule => 0,
        Field::Chain => 1,
        Field::Residue | Field::FileResidue => 2,
        Field::Atom | Field::Type | Field::Element => 3,
    }
}

fn joined(mut nodes: Vec<Node>, join: fn(Vec<Node>) -> Node) -> Node {
    if nodes.len() == 1 { nodes.remove(0) } else { join(nodes) }
}
