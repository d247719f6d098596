//! Names with wildcards.

/// Whether `name` fits `pattern`, in which `*` and `=` stand for any text and `?` for any one
/// character. A backslash makes the next character plain.
pub fn matches(pattern: &str, name: &str) -> bool {
    let (mut pattern, mut name) = (pattern.chars(), name.chars());
    // Where to go on if the text after the last star does not fit.
    let mut retry = None;
    loop {
        let fits = match pattern.next() {
            Some('*' | '=') => {
                retry = Some((pattern.clone(), name.clone()));
                continue;
            }
            Some('?') => name.next().is_some(),
            Some('\\') => name.next().is_some_and(|letter| Some(letter) == pattern.next()),
            Some(wanted) => name.next() == Some(wanted),
            None if name.as_str().is_empty() => return true,
            None => false,
        };
        if !fits {
            let Some((after_star, rest)) = &mut retry else { return false };
            if rest.next().is_none() {
                return false;
            }
            (pattern, name) = (after_star.clone(), rest.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn wildcards_match_anywhere() {
        for (pattern, name) in [("H*", "H"), ("H=1", "HD11"), ("*A", "CA"), (r"O5\*", "O5*")] {
            assert!(matches(pattern, name), "{pattern} {name}");
        }
        for (pattern, name) in [("H?", "H"), ("H*1", "HD12"), ("C", "CA"), (r"O5\*", "O5'")] {
            assert!(!matches(pattern, name), "{pattern} {name}");
        }
    }
}
