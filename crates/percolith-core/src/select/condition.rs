//! Conditions on the columns of a frame, such as `c_q6 > 0.3 and not (type == 2 or z < 5)`.
//!
//! ```text
//! any        = all {"or" all}
//! all        = negation {"and" negation}
//! negation   = "not" negation | "(" any ")" | comparison
//! comparison = operand sign operand {sign operand}        as in 0 < z <= 5
//! operand    = number | column | text in quotes
//! ```

use std::cmp::Ordering;
use std::sync::Arc;

use crate::model::{Column, Frame};
use crate::pattern::attributes;
use crate::{Error, Result, memory};

const MOST_LEVELS: usize = 128;

/// Each sign, longer ones first, and whether it holds for less, for equal and for greater.
const SIGNS: [(&str, [bool; 3]); 7] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("==", [false, true, false]),
    ("!=", [true, false, true]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
    ("=", [false, true, false]),
];

/// A condition that each atom meets or not.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition(Node);

#[derive(Clone, Debug, PartialEq)]
enum Node {
    Any(Vec<Node>),
    All(Vec<Node>),
    Not(Box<Node>),
    Comparison(Operand, [bool; 3], Operand),
}

#[derive(Clone, Debug, PartialEq)]
enum Operand {
    Number(f64),
    Text(String),
    Column(String),
}

impl Condition {
    /// The condition that `text` spells. An error names the place of the fault.
    pub fn parse(text: &str) -> Result<Self> {
        let mut parser = Parser { text, rest: text.trim_start() };
        let root = parser.any(0)?;
        match parser.rest.is_empty() {
            true => Ok(Self(root)),
            false => Err(parser.expected("\"and\", \"or\" or the end")),
        }
    }

    /// Whether each atom of `frame` meets it. A comparison with NaN holds only under `!=`.
    pub fn flags(&self, frame: &Frame) -> Result<Vec<bool>> {
        self.0.flags(frame).map_err(|cause| match cause {
            Error::Settings(message) => Error::settings(format!("where: {message}")),
            other => other,
        })
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_.[]".contains(letter)
}

impl Parser<'_> {
    fn any(&mut self, level: usize) -> Result<Node> {
        let mut parts = vec![self.all(level)?];
        while self.takes(&["or", "||", "|"]) {
            parts.push(self.all(level)?);
        }
        Ok(Node::Any(parts))
    }

    fn all(&mut self, level: usize) -> Result<Node> {
        let mut parts = vec![self.negation(level)?];
        while self.takes(&["and", "&&", "&"]) {
            parts.push(self.negation(level)?);
        }
        Ok(Node::All(parts))
    }

    fn negation(&mut self, level: usize) -> Result<Node> {
        if level > MOST_LEVELS {
            return Err(self.expected(&format!("at most {MOST_LEVELS} levels")));
        }
        if self.takes(&["not", "!"]) {
            return Ok(Node::Not(Box::new(self.negation(level + 1)?)));
        }
        if self.takes(&["("]) {
            let inner = self.any(level + 1)?;
            return self.takes(&[")"]).then_some(inner).ok_or_else(|| self.expected("\")\""));
        }
        let (mut left, mut parts) = (self.operand()?, Vec::new());
        while let Some((_, holds)) = SIGNS.into_iter().find(|(sign, _)| self.takes(&[sign])) {
            let right = self.operand()?;
            parts.push(Node::Comparison(std::mem::replace(&mut left, right.clone()), holds, right));
        }
        match parts.is_empty() {
            true => Err(self.expected("one of < <= == != >= >")),
            false => Ok(Node::All(parts)),
        }
    }

    fn operand(&mut self) -> Result<Operand> {
        if let Some(quote) = self.rest.chars().next().filter(|letter| "'\"".contains(*letter)) {
            let parts = self.rest[1..].split_once(quote);
            let (text, rest) =
                parts.ok_or_else(|| self.expected("a text that ends in its quote"))?;
            self.rest = rest.trim_start();
            return Ok(Operand::Text(text.into()));
        }
        let is_number =
            self.rest.starts_with(|letter: char| letter.is_ascii_digit() || "+-.".contains(letter));
        let ends = |letter| !(is_in_word(letter) || is_number && "+-".contains(letter));
        let (word, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        let operand = match word {
            "" | "and" | "or" | "not" => None,
            _ if is_number => word.parse().ok().map(Operand::Number),
            _ => Some(Operand::Column(word.into())),
        };
        let operand =
            operand.ok_or_else(|| self.expected("a column, a number or a text in quotes"))?;
        self.rest = rest.trim_start();
        Ok(operand)
    }

    /// Moves past the first of these that comes next, unless it is the start of a longer word.
    fn takes(&mut self, spellings: &[&str]) -> bool {
        let rest = spellings.iter().find_map(|spelling| {
            let rest = self.rest.strip_prefix(spelling)?;
            (!(spelling.starts_with(is_in_word) && rest.starts_with(is_in_word))).then_some(rest)
        });
        rest.map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expected(&self, what: &str) -> Error {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        let shown: String = self.text.chars().take(200).collect();
        Error::settings(format!("where: expected {what} at column {column} of {shown:?}"))
    }
}

/// An operand in one frame.
enum Values<'a> {
    Number(f64),
    Text(&'a str),
    Column(Arc<Column>),
}

impl Operand {
    fn values(&self, frame: &Frame) -> Result<Values<'_>> {
        Ok(match self {
            Self::Number(number) => Values::Number(*number),
            Self::Text(text) => Values::Text(text),
            Self::Column(name) => Values::Column(attributes::by_any_name(frame, name)?),
        })
    }
}

impl Values<'_> {
    fn text(&self, atom: usize) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Column(column) => match &**column {
                Column::Text(labels) => Some(labels.get(atom)),
                _ => None,
            },
            Self::Number(_) => None,
        }
    }

    /// A text counts as the number that it spells, as the types of LAMMPS do.
    fn number(&self, atom: usize) -> Result<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Column(column) => column.number(atom),
            Self::Text(_) => None,
        }
        .or_else(|| self.text(atom)?.parse().ok())
        .ok_or_else(|| {
            let text = self.text(atom).unwrap_or_default();
            Error::settings(format!("the text {text:?} cannot be compared with a number"))
        })
    }
}

impl Node {
    fn flags(&self, frame: &Frame) -> Result<Vec<bool>> {
        let joined = |parts: &[Node], decisive: bool| {
            let mut flags = memory::collect(std::iter::repeat_n(!decisive, frame.len()));
            for part in parts {
                let decided =
                    flags.iter_mut().zip(part.flags(frame)?).filter(|(_, flag)| *flag == decisive);
                decided.for_each(|(flag, _)| *flag = decisive);
            }
            Ok(flags)
        };
        match self {
            Self::Any(parts) => joined(parts, true),
            Self::All(parts) => joined(parts, false),
            Self::Not(inner) => Ok(inner.flags(frame)?.into_iter().map(|flag| !flag).collect()),
            Self::Comparison(left, [less, equal, greater], right) => {
                let (left, right) = (left.values(frame)?, right.values(frame)?);
                let holds = |atom| {
                    let order = match left.text(atom).zip(right.text(atom)) {
                        Some((left, right)) => Some(left.cmp(right)),
                        None => left.number(atom)?.partial_cmp(&right.number(atom)?),
                    };
                    Ok(match order {
                        Some(Ordering::Less) => *less,
                        Some(Ordering::Equal) => *equal,
                        Some(Ordering::Greater) => *greater,
                        None => *less && *greater,
                    })
                };
                (0..frame.len()).map(holds).collect()
            }
        }
    }
}
