//! `calc`, and any line that is an expression: arithmetic on data sets.

use super::{Flow, Pipeline};
use crate::actions::action::prefixed;
use crate::actions::args::Args;
use crate::actions::expression::{self, Function, Instruction};
use crate::actions::{Axis, DataSet, Host, Store, Values, Word};
use crate::{Error, Result};

/// Whether a line that starts with no command is meant as arithmetic.
pub(super) fn is_expression(words: &[Word]) -> bool {
    const OPERATORS: [char; 7] = ['=', '+', '-', '*', '/', '^', '('];
    let text = words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    match words {
        [first, ..] if first.text.contains(OPERATORS) => true,
        [_, second, ..] if second.text.starts_with('=') => true,
        // A misspelt command with the mask `*` starts as a product does.
        [_, _, ..] => expression::parse(&text).is_ok(),
        _ => false,
    }
}

pub fn calc(
    pipeline: &mut Pipeline,
    words: &[Word],
    label: &str,
    host: &mut dyn Host,
) -> Result<Flow> {
    carry_out(pipeline, words, host).map_err(|error| prefixed(label, error))?;
    Ok(Flow::Next)
}

fn carry_out(pipeline: &mut Pipeline, words: &[Word], host: &mut dyn Host) -> Result<()> {
    let text = Args::new(words, "prec format").rest()?.join(" ");
    let (name, text) = match text.split_once('=') {
        Some((name, text)) => (Some(name.trim()), text.trim()),
        None => (None, text.as_str()),
    };
    if let Some(name) = name.filter(|name| name.contains(char::is_whitespace)) {
        return Err(Error::settings(format!("{name:?} is no command, and cannot name a data set")));
    }
    let (steps, store) = (expression::parse(text)?, &mut pipeline.store);
    let result = if pipeline.rehearsing {
        for step in &steps {
            if let Instruction::Set(pattern) = step {
                store.expect(pattern, &Args::new(&[], ""))?;
            }
        }
        scalar(0.0)
    } else {
        evaluate(steps, store)?
    };
    match (name, result.values.numbers()) {
        (Some(name), _) => assign(name, result, store),
        (None, _) if pipeline.rehearsing => Ok(()),
        (None, [value]) => host.show(&format!("Result: {value:.6}\n")),
        (None, _) => host.show(&crate::actions::data::table(&[result])),
    }
}

fn scalar(value: f64) -> DataSet {
    DataSet::new("Result", Values::Series { axis: Axis::counting("Frame"), values: vec![value] })
}

fn numbers_mut(set: &mut DataSet) -> &mut [f64] {
    match &mut set.values {
        Values::Series { values, .. }
        | Values::Matrix { values, .. }
        | Values::Grid { values, .. } => values,
        _ => &mut [],
    }
}

/// A copy of the one set that `pattern` means.
fn operand(pattern: &str, store: &Store) -> Result<DataSet> {
    let found = match store.find(pattern) {
        Some(exact) => vec![exact],
        None => store.select_all(&[pattern.into()])?,
    };
    let [id] = found[..] else {
        return Err(Error::settings(format!("{pattern} is {} sets: name one", found.len())));
    };
    let set = &store.sets[id];
    match set.values.numbers() {
        [] if set.values.is_empty() => {
            Err(Error::settings(format!("{pattern} is empty: put run before this line")))
        }
        [] => Err(Error::settings(format!("{pattern} is {} data", set.values.form()))),
        _ => Ok(set.clone()),
    }
}

fn evaluate(steps: Vec<Instruction>, store: &Store) -> Result<DataSet> {
    let (is_copy, mut stack) = (steps.len() == 1, Vec::<DataSet>::new());
    for step in steps {
        let mut pop = || stack.pop().unwrap_or_else(|| scalar(f64::NAN));
        let value = match step {
            Instruction::Number(value) => scalar(value),
            Instruction::Set(pattern) if is_copy => {
                let set = operand(&pattern, store)?;
                let title = set.title();
                set.legend(title)
            }
            Instruction::Set(pattern) => DataSet::new("Result", operand(&pattern, store)?.values),
            Instruction::Call(Function::Summary(summary)) => {
                scalar(summary(&crate::actions::analyses::present(&pop())))
            }
            Instruction::Call(Function::Each(function)) => {
                let mut set = pop();
                numbers_mut(&mut set)
                    .iter_mut()
                    .try_for_each(|value| update(value, function(*value), 0.0))?;
                set
            }
            Instruction::Combine(operation) => {
                let (right, left) = (pop(), pop());
                combine(left, right, operation)?
            }
        };
        stack.push(value);
    }
    Ok(stack.pop().unwrap_or_else(|| scalar(f64::NAN)))
}

/// Stores the result of an operation. NaN stands for a missing frame, so it may only come from one.
fn update(value: &mut f64, result: f64, other: f64) -> Result<()> {
    if result.is_nan() && !value.is_nan() && !other.is_nan() {
        return Err(Error::settings(format!("an operation on {value} has no result")));
    }
    *value = result;
    Ok(())
}

/// The operation on each pair of numbers. A single number goes with each of a set's.
fn combine(mut left: DataSet, right: DataSet, operation: fn(f64, f64) -> f64) -> Result<DataSet> {
    let shapes = [&left, &right].map(|set| set.values.shape());
    if let (&[first], true) = (left.values.numbers(), shapes[1] != [1]) {
        let mut right = right;
        let mut each = numbers_mut(&mut right).iter_mut();
        return each
            .try_for_each(|value| update(value, operation(first, *value), first))
            .map(|()| right);
    }
    if shapes[0] != shapes[1] && shapes[1] != [1] {
        let [left, right] = shapes;
        return Err(Error::settings(format!("the sets differ in size: {left:?} and {right:?}")));
    }
    let pairs = numbers_mut(&mut left).iter_mut().zip(right.values.numbers().iter().cycle());
    for (value, &other) in pairs {
        update(value, operation(*value, other), other)?;
    }
    Ok(left)
}

/// Keeps a result under `name`, in place of any set or variable that has it.
fn assign(name: &str, result: DataSet, store: &mut Store) -> Result<()> {
    let named = DataSet::new(name, result.values);
    let set = DataSet { legend: result.legend, kind: result.kind, format: result.format, ..named };
    store.variables.shift_remove(name);
    match store.find(name) {
        Some(id) => store.sets[id] = set,
        None => {
            if !store.has_name(name) {
                store.name(Some(name.into()), "")?;
            }
            store.add(set, None)?;
        }
    }
    Ok(())
}
