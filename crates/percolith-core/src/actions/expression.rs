//! Arithmetic on numbers and data sets, with cpptraj's order of operations.
//!
//! From the loosest to the tightest: `+ -`, `* /`, `^`, a sign. So `-2^2` is 4, and all operators
//! group from the left, so that `2^3^2` is 64.

use crate::error::choose;
use crate::{Error, Result};

/// How deep parentheses and signs may lie in each other.
const MAX_DEPTH: usize = 64;

/// The operators, the loosest first.
const LEVELS: [&[char]; 3] = [&['+', '-'], &['*', '/'], &['^']];

#[derive(Clone, Copy, Debug)]
pub(super) enum Function {
    /// Works on each number.
    Each(fn(f64) -> f64),
    /// Makes one number of all.
    Summary(fn(&[f64]) -> f64),
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn deviation(values: &[f64]) -> f64 {
    let middle = mean(values);
    mean(&values.iter().map(|value| (value - middle).powi(2)).collect::<Vec<_>>()).sqrt()
}

const FUNCTIONS: [(&str, Function); 12] = [
    ("sqrt", Function::Each(f64::sqrt)),
    ("exp", Function::Each(f64::exp)),
    ("ln", Function::Each(f64::ln)),
    ("abs", Function::Each(f64::abs)),
    ("sin", Function::Each(f64::sin)),
    ("cos", Function::Each(f64::cos)),
    ("tan", Function::Each(f64::tan)),
    ("sum", Function::Summary(|values| values.iter().sum())),
    ("avg", Function::Summary(mean)),
    ("stdev", Function::Summary(deviation)),
    ("min", Function::Summary(|values| values.iter().copied().fold(f64::NAN, f64::min))),
    ("max", Function::Summary(|values| values.iter().copied().fold(f64::NAN, f64::max))),
];

/// One step of a calculation on a stack.
#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Number(f64),
    /// The pattern of a data set.
    Set(String),
    Call(Function),
    Combine(fn(f64, f64) -> f64),
}

/// The steps that leave the value of `text` on the stack.
pub(super) fn parse(text: &str) -> Result<Vec<Instruction>> {
    let mut parser = Parser { text, rest: text, steps: vec![] };
    parser.level(0, 0)?;
    match parser.rest.trim() {
        "" => Ok(parser.steps),
        _ => Err(parser.expected("an operator")),
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    steps: Vec<Instruction>,
}

impl Parser<'_> {
    fn expected(&self, what: &str) -> Error {
        let place = match self.rest.trim() {
            "" => "at the end".into(),
            rest => format!("before {rest:?}"),
        };
        Error::settings(format!("expected {what} {place} in {:?}", self.text))
    }

    /// Passes the next character if it is one of these.
    fn take(&mut self, wanted: &[char]) -> Option<char> {
        let rest = self.rest.trim_start();
        self.rest = rest.strip_prefix(wanted)?;
        rest.chars().next()
    }

    fn level(&mut self, level: usize, depth: usize) -> Result<()> {
        let Some(operators) = LEVELS.get(level) else { return self.operand(depth) };
        self.level(level + 1, depth)?;
        while let Some(operator) = self.take(operators) {
            self.level(level + 1, depth)?;
            self.steps.push(Instruction::Combine(match operator {
                '+' => |a, b| a + b,
                '-' => |a, b| a - b,
                '*' => |a, b| a * b,
                '/' => |a, b| a / b,
                _ => f64::powf,
            }));
        }
        Ok(())
    }

    /// What follows an opening parenthesis.
    fn enclosed(&mut self, depth: usize) -> Result<()> {
        self.level(0, depth + 1)?;
        self.take(&[')']).map(drop).ok_or_else(|| self.expected("\")\""))
    }

    fn operand(&mut self, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            return Err(Error::settings(format!("the expression is more than {MAX_DEPTH} deep")));
        }
        match self.take(&['(', '-', '+']) {
            Some('(') => return self.enclosed(depth),
            Some(sign) => {
                self.operand(depth + 1)?;
                self.steps
                    .extend((sign == '-').then_some(Instruction::Call(Function::Each(|x| -x))));
                return Ok(());
            }
            None => {}
        }
        let rest = self.rest.trim_start();
        let name = &rest[..name_len(rest)];
        let number = fast_float2::parse_partial::<f64, _>(rest).ok();
        let step = match number.filter(|&(value, len)| value.is_finite() && len >= name.len()) {
            Some((value, len)) => {
                self.rest = &rest[len..];
                Instruction::Number(value)
            }
            None if name.is_empty() => return Err(self.expected("a number or a data set")),
            None => {
                self.rest = &rest[name.len()..];
                match self.take(&['(']) {
                    Some(_) => {
                        let function = choose("function", name, &FUNCTIONS)?;
                        self.enclosed(depth)?;
                        Instruction::Call(function)
                    }
                    None if name == "PI" => Instruction::Number(std::f64::consts::PI),
                    None => Instruction::Set(name.into()),
                }
            }
        };
        self.steps.push(step);
        Ok(())
    }
}

/// The length of the name that `text` starts with. In square brackets any character is part of it.
fn name_len(text: &str) -> usize {
    let mut in_brackets = false;
    let ends = |letter: char| {
        in_brackets = letter == '[' || in_brackets && letter != ']';
        !in_brackets && (letter.is_whitespace() || "+-*/^()=,".contains(letter))
    };
    text.find(ends).unwrap_or(text.len())
}
