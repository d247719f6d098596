//! The words of a CIF.

use crate::io::text::{Cursor, parse_float, quote};
use crate::{Error, Result};

/// What a token does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `data_`, with the name of the block that it opens.
    Block,
    /// `loop_`
    Loop,
    /// The name of an item.
    Tag,
    /// A value: a word, a quoted text, or lines between semicolons.
    Value,
}

/// A token, without its quotes.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a [u8],
    /// Where it starts.
    pub offset: usize,
}

impl Token<'_> {
    /// Whether it is more than the mark of a value that is unknown or does not apply.
    pub fn is_given(&self) -> bool {
        !matches!(self.text.trim_ascii(), b"?" | b"." | b"")
    }

    /// Its finite number, which may be a fraction or have an uncertainty, as in `1.234(5)`.
    pub fn number(&self, what: &str) -> Result<f64> {
        let digits = match memchr::memchr(b'(', self.text) {
            Some(bracket) if self.text.ends_with(b")") => &self.text[..bracket],
            _ => self.text,
        };
        fraction(digits.trim_ascii()).ok_or_else(|| self.expected(&format!("a number for {what}")))
    }

    /// An error that sets `what` against this token.
    pub fn expected(&self, what: &str) -> Error {
        Error::at(self.offset, format!("expected {what}, found {}", quote(self.text)))
    }
}

/// A finite number, or the quotient of two.
pub fn fraction(text: &[u8]) -> Option<f64> {
    let value = match memchr::memchr(b'/', text) {
        Some(slash) => parse_float(&text[..slash])? / parse_float(&text[slash + 1..])?,
        None => parse_float(text)?,
    };
    value.is_finite().then_some(value)
}

/// What a word without quotes does.
pub fn kind_of(word: &[u8]) -> Kind {
    match word.get(..5) {
        _ if word.starts_with(b"_") => Kind::Tag,
        Some(start) if start.eq_ignore_ascii_case(b"data_") => Kind::Block,
        Some(_) if word.eq_ignore_ascii_case(b"loop_") => Kind::Loop,
        _ => Kind::Value,
    }
}

/// The tokens from some place on.
#[derive(Clone, Copy, Debug)]
pub struct Tokens<'a>(pub Cursor<'a>);

impl<'a> Tokens<'a> {
    /// Passes spaces and comments, and says whether a line has ended among them.
    fn skip_space(&mut self) -> bool {
        let mut starts_line = self.0.position() == 0;
        loop {
            let rest = self.0.rest();
            let len = rest.iter().take_while(|&&byte| byte <= b' ').count();
            starts_line = rest[..len].last().map_or(starts_line, |&byte| byte == b'\n');
            self.0.split(len);
            if rest.get(len) != Some(&b'#') {
                return starts_line;
            }
            self.0.line();
            starts_line = true;
        }
    }

    /// The next token; `None` at the end of the text.
    pub fn read(&mut self) -> Result<Option<Token<'a>>> {
        let starts_line = self.skip_space();
        let (rest, offset) = (self.0.rest(), self.0.position());
        let enclosed = |opening: usize, closing: &[u8]| {
            let len = memchr::memmem::find(&rest[opening..], closing);
            let len = len.ok_or_else(|| Error::at(offset, "this text is never closed"))?;
            Ok::<_, Error>((Kind::Value, &rest[opening..][..len], opening + len + closing.len()))
        };
        let (kind, text, len) = match rest {
            [] => return Ok(None),
            [b';', ..] if starts_line => enclosed(1, b"\n;")?,
            [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => enclosed(3, &rest[..3])?,
            // A quote only closes a text where a space follows, so `'O5''` is one.
            [mark @ (b'"' | b'\''), ..] => {
                let closes = |end: &usize| {
                    rest[*end] == b'\n'
                        || rest[*end] == *mark && rest.get(end + 1).is_none_or(|&next| next <= b' ')
                };
                let end = (1..rest.len()).find(closes).filter(|&end| rest[end] == *mark);
                let end = end.ok_or_else(|| Error::at(offset, "this quote is not closed"))?;
                (Kind::Value, &rest[1..end], end + 1)
            }
            _ => {
                let word = &rest[..rest.iter().take_while(|&&byte| byte > b' ').count()];
                (kind_of(word), word, word.len())
            }
        };
        self.0.split(len);
        Ok(Some(Token { kind, text, offset }))
    }

    /// The next token if it is of this kind. Any other is not passed.
    pub fn read_if(&mut self, kind: Kind) -> Result<Option<Token<'a>>> {
        let mut ahead = *self;
        let token = ahead.read()?.filter(|token| token.kind == kind);
        if token.is_some() {
            *self = ahead;
        }
        Ok(token)
    }

    /// The next value, together with those that follow it as long as `goes_on` holds for the text
    /// so far and the gap behind it. People leave out the quotes around `P 21/c` and `x, y, z`.
    pub fn read_phrase(
        &mut self,
        goes_on: impl Fn(&[u8], &[u8]) -> bool,
    ) -> Result<Option<Token<'a>>> {
        let start = self.0;
        let between =
            |from: usize, to: usize| &start.rest()[from - start.position()..][..to - from];
        let Some(mut phrase) = self.read_if(Kind::Value)? else { return Ok(None) };
        loop {
            let mut ahead = *self;
            match ahead.read_if(Kind::Value)? {
                Some(next) if goes_on(phrase.text, between(self.0.position(), next.offset)) => {
                    phrase.text = between(phrase.offset, ahead.0.position());
                    *self = ahead;
                }
                _ => return Ok(Some(phrase)),
            }
        }
    }
}
