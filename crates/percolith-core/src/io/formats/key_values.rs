//! The `key=value` pairs on the second line of extended XYZ.

use serde_json::Value;

use crate::io::text::{parse_float, parse_int};

/// The keys of a line, with their values if they have any. `None` if a quote is not closed.
pub fn split(line: &str) -> Option<Vec<(String, Option<String>)>> {
    let mut pairs = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() {
        let key = token(&mut rest, true)?;
        let value = match rest.strip_prefix('=') {
            Some(behind) => {
                rest = behind.trim_start();
                Some(token(&mut rest, false)?)
            }
            None => None,
        };
        pairs.push((key, value));
    }
    Some(pairs)
}

/// Takes a quoted, bracketed or bare word, and the spaces behind it.
fn token(rest: &mut &str, is_key: bool) -> Option<String> {
    let mut chars = rest.char_indices();
    let (text, len) = match chars.next() {
        Some((_, quote @ ('"' | '\''))) => {
            let mut text = String::new();
            loop {
                match chars.next()? {
                    (end, next) if next == quote => break (text, end + 1),
                    (_, '\\') => match chars.next()?.1 {
                        'n' => text.push('\n'),
                        escaped @ ('"' | '\'' | '\\') => text.push(escaped),
                        other => text.extend(['\\', other]),
                    },
                    (_, next) => text.push(next),
                }
            }
        }
        Some((_, '[' | '{')) if !is_key => {
            let mut depth = 1;
            let (end, _) = chars.find(|(_, next)| {
                depth += i64::from("[{".contains(*next)) - i64::from("]}".contains(*next));
                depth == 0
            })?;
            (rest[..=end].into(), end + 1)
        }
        _ => {
            let ends = |next: char| next.is_whitespace() || (is_key && next == '=');
            let len = rest.find(ends).unwrap_or(rest.len());
            (rest[..len].into(), len)
        }
    };
    *rest = rest[len..].trim_start();
    Some(text)
}

/// The items of a list, whichever way it is bracketed.
pub fn items(value: &str) -> impl Iterator<Item = &str> + Clone {
    value
        .split(|character: char| character.is_whitespace() || "[]{},".contains(character))
        .filter(|item| !item.is_empty())
}

/// A value as a number, a boolean, a list of those, or else as text.
pub fn typed(value: &str) -> Value {
    let scalar = |word: &str| match word {
        "T" | "True" | "true" => Some(Value::Bool(true)),
        "F" | "False" | "false" => Some(Value::Bool(false)),
        _ => parse_int(word.as_bytes()).map(Value::from).or_else(|| {
            parse_float(word.as_bytes()).filter(|number| number.is_finite()).map(Value::from)
        }),
    };
    if let Some(Ok(json)) = value.strip_prefix("_JSON ").map(serde_json::from_str) {
        return json;
    }
    scalar(value).unwrap_or_else(|| match items(value).map(scalar).collect::<Option<Vec<_>>>() {
        Some(list) if list.len() > 1 => list.into(),
        _ => value.into(),
    })
}

/// A value as it is written, so that [`typed`] gives it back.
pub fn written(value: &Value) -> String {
    let plain = |value: &Value| match value {
        Value::Bool(true) => "T".to_owned(),
        Value::Bool(false) => "F".to_owned(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let text = match value {
        Value::Array(list) => list.iter().map(plain).collect::<Vec<_>>().join(" "),
        other => plain(other),
    };
    quoted(&if typed(&text) == *value { text } else { format!("_JSON {value}") })
}

/// A key or value, in quotes if it needs them.
pub fn quoted(text: &str) -> String {
    if !text.is_empty()
        && !text
            .contains(|character: char| character.is_whitespace() || "\"'=[{\\".contains(character))
    {
        return text.into();
    }
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace(['\n', '\r'], "\\n"))
}
