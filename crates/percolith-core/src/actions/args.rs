//! The arguments of one command. Each is taken at most once, and none may be left over.
//!
//! A command takes its keywords first, then its numbers and masks, and its name last.

use std::path::PathBuf;
use std::str::FromStr;

use strsim::damerau_levenshtein;

use super::script::Word;
use crate::error::suggestion;
use crate::io::OpenOptions;
use crate::select::Mask;
use crate::{Error, Result};

const MASK_STARTS: [char; 6] = [':', '@', '^', '*', '!', '('];
const MASK_OPERATORS: [char; 4] = ['&', '|', '<', '>'];

/// A kind of number that an argument can be.
pub(super) trait Number: FromStr {
    const WHAT: &str;

    fn is_valid(&self) -> bool;

    fn read(text: &str) -> Option<Self> {
        text.parse().ok().filter(Self::is_valid)
    }
}

impl Number for f64 {
    const WHAT: &str = "a number";

    fn is_valid(&self) -> bool {
        self.is_finite()
    }
}

impl Number for i64 {
    const WHAT: &str = "a whole number";

    fn is_valid(&self) -> bool {
        true
    }
}

/// A count, or a frame number.
impl Number for usize {
    const WHAT: &str = "a whole number from 1 on";

    fn is_valid(&self) -> bool {
        (1..=i64::MAX as usize).contains(self)
    }
}

/// The arguments that have not been taken yet.
#[derive(Clone, Debug)]
pub(super) struct Args {
    words: Vec<Option<Word>>,
    /// The keywords that were asked for, from which a misspelt one gets its suggestion.
    known: Vec<&'static str>,
    /// Keywords of cpptraj that this command lacks.
    unsupported: &'static str,
}

impl Args {
    pub fn new(words: &[Word], unsupported: &'static str) -> Self {
        Self { words: words.iter().cloned().map(Some).collect(), known: vec![], unsupported }
    }

    fn left(&self) -> impl Iterator<Item = &Word> {
        self.words.iter().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.left().next().is_none()
    }

    fn take(&mut self, test: impl Fn(&Word) -> bool) -> Option<(usize, Word)> {
        let place = self.words.iter().position(|word| word.as_ref().is_some_and(&test))?;
        Some((place, self.words[place].take()?))
    }

    fn keyword(&mut self, keyword: &'static str) -> Option<usize> {
        self.known.push(keyword);
        self.take(|word| !word.quoted && word.text == keyword).map(|(place, _)| place)
    }

    /// Whether the keyword is there.
    pub fn flag(&mut self, keyword: &'static str) -> bool {
        self.keyword(keyword).is_some()
    }

    /// The meaning of the one keyword of `choices` that is there.
    pub fn choice<T: Copy>(&mut self, choices: &[(&'static str, T)]) -> Result<Option<T>> {
        let given: Vec<_> = choices.iter().filter(|(keyword, _)| self.flag(keyword)).collect();
        match given[..] {
            [(a, _), (b, _), ..] => Err(Error::settings(format!("{a} and {b} exclude each other"))),
            _ => Ok(given.first().map(|(_, meaning)| *meaning)),
        }
    }

    /// The `N` words after the keyword.
    fn values<const N: usize>(&mut self, keyword: &'static str) -> Result<Option<[String; N]>> {
        let Some(place) = self.keyword(keyword) else { return Ok(None) };
        let after = self.words[place + 1..].iter_mut().take(N).map_while(Option::take);
        let values: Vec<String> = after.map(|word| word.text).collect();
        let needs = if N == 1 { "a value".into() } else { format!("{N} values") };
        let missing = |_| Error::settings(format!("{keyword} needs {needs} after it"));
        values.try_into().map(Some).map_err(missing)
    }

    /// The word after the keyword.
    pub fn value(&mut self, keyword: &'static str) -> Result<Option<String>> {
        Ok(self.values(keyword)?.map(|[value]| value))
    }

    /// The file after the keyword.
    pub fn path(&mut self, keyword: &'static str) -> Result<Option<PathBuf>> {
        Ok(self.value(keyword)?.as_deref().map(path))
    }

    /// The number after the keyword.
    pub fn number<T: Number>(&mut self, keyword: &'static str) -> Result<Option<T>> {
        self.value(keyword)?.map(|text| number(keyword, &text)).transpose()
    }

    /// The number after the keyword, which must be above 0.
    pub fn positive(&mut self, keyword: &'static str) -> Result<Option<f64>> {
        match self.number(keyword)? {
            Some(value) if value <= 0.0 => {
                Err(Error::settings(format!("{keyword} must be above 0, not {value}")))
            }
            value => Ok(value),
        }
    }

    /// The three numbers after the keyword.
    pub fn point(&mut self, keyword: &'static str) -> Result<Option<[f64; 3]>> {
        let Some([x, y, z]) = self.values(keyword)? else { return Ok(None) };
        Ok(Some([number(keyword, &x)?, number(keyword, &y)?, number(keyword, &z)?]))
    }

    /// The mask after the keyword.
    pub fn mask(&mut self, keyword: &'static str) -> Result<Option<Mask>> {
        self.value(keyword)?.as_deref().map(Mask::parse).transpose()
    }

    /// The keywords that settle what an input leaves unsaid.
    pub fn reading(&mut self) -> Result<OpenOptions> {
        let (units, con_angles) = (self.value("units")?, self.value("conangles")?);
        Ok(OpenOptions { units, con_angles, ..OpenOptions::default() })
    }

    /// The next word that starts as a mask does.
    pub fn next_mask(&mut self) -> Result<Option<Mask>> {
        let mask = self.take(|word| word.text.trim_start().starts_with(MASK_STARTS));
        mask.map(|(_, word)| Mask::parse(&word.text)).transpose()
    }

    /// The next mask, or else one of all atoms.
    pub fn next_mask_or_all(&mut self) -> Result<Mask> {
        self.next_mask()?.map_or_else(|| Mask::parse("*"), Ok)
    }

    /// The next `count` masks.
    pub fn next_masks(&mut self, count: usize) -> Result<Vec<Mask>> {
        let masks = (0..count).map_while(|_| self.next_mask().transpose());
        let masks = masks.collect::<Result<Vec<_>>>()?;
        if masks.len() == count {
            return Ok(masks);
        }
        self.refuse_unsupported()?;
        let needs = if count == 1 { "a mask".into() } else { format!("{count} masks") };
        Err(Error::settings(format!("needs {needs}, such as :1-13@CA, and has {}", masks.len())))
    }

    /// The next word that is a number of any kind, which must be of this kind.
    pub fn next_number<T: Number>(&mut self, what: &str) -> Result<Option<T>> {
        let word = self.take(|word| f64::read(&word.text).is_some());
        word.map(|(_, word)| number(what, &word.text)).transpose()
    }

    /// [`Args::next_number`], which must be there.
    pub fn needed_number<T: Number>(&mut self, what: &str) -> Result<T> {
        self.refuse_unsupported()?;
        self.next_number(what)?.ok_or_else(|| Error::settings(format!("needs {what}, {}", T::WHAT)))
    }

    /// The next word in square brackets.
    pub fn next_tag(&mut self) -> Option<String> {
        let tag = self.take(|word| word.text.starts_with('[') && word.text.ends_with(']'));
        tag.map(|(_, word)| word.text)
    }

    /// The next word, whatever it is.
    pub fn next_word(&mut self) -> Option<String> {
        self.take(|_| true).map(|(_, word)| word.text)
    }

    /// The next word, which must be there and names a file.
    pub fn next_path(&mut self) -> Result<PathBuf> {
        self.next_word().as_deref().map(path).ok_or_else(|| Error::settings("needs a file name"))
    }

    /// The first word, if it comes before any number and is no keyword: an output file.
    pub fn leading_path(&mut self) -> Option<PathBuf> {
        let first = self.words.first_mut()?;
        first.take_if(|word| f64::read(&word.text).is_none()).map(|word| path(&word.text))
    }

    /// All words that are left.
    pub fn rest(&mut self) -> Result<Vec<String>> {
        self.refuse_unsupported()?;
        Ok(std::iter::from_fn(|| self.next_word()).collect())
    }

    /// ` (did you mean "x"?)` among the keywords that were asked for.
    pub fn suggestion(&self, word: &str) -> String {
        suggestion(word, &self.known)
    }

    /// The one word that is left, which names the data sets. Nothing else may be left.
    pub fn name(&mut self) -> Result<Option<String>> {
        self.refuse_unsupported()?;
        // A slip of one letter in a keyword must not pass for a name. Names mostly come first, so
        // there only the longer keywords are guarded.
        let slip = |text: &str, shortest: usize| {
            let near = |own: &&str| own.len() >= shortest && damerau_levenshtein(own, text) <= 1;
            text.bytes().all(|byte| byte.is_ascii_lowercase()) && self.known.iter().any(near)
        };
        let fits = |(place, word): (usize, &Option<Word>)| {
            let Word { text, quoted } = word.as_ref()?;
            let doubtful = slip(text, if place == 0 { 5 } else { 3 }) || f64::read(text).is_some();
            let operator = text.starts_with(MASK_STARTS) || text.starts_with(MASK_OPERATORS);
            (!operator && (*quoted || !doubtful)).then_some(place)
        };
        let place = self.words.iter().enumerate().find_map(fits);
        let name = place.and_then(|place| self.words[place].take());
        self.finish()?;
        Ok(name.map(|word| word.text))
    }

    /// Fails if a keyword is left that cpptraj has and this command lacks.
    pub fn refuse_unsupported(&self) -> Result<()> {
        let lacks = |word: &&Word| self.unsupported.split(' ').any(|own| own == word.text);
        match self.left().filter(|word| !word.quoted).find(lacks) {
            Some(word) => {
                Err(Error::settings(format!("cpptraj's keyword {:?} is not supported", word.text)))
            }
            None => Ok(()),
        }
    }

    /// Fails if an argument is left.
    pub fn finish(&self) -> Result<()> {
        self.refuse_unsupported()?;
        let Some(Word { text, .. }) = self.left().next() else { return Ok(()) };
        let hint = if self.known.contains(&text.as_str()) {
            " (it is given twice)".into()
        } else if text.starts_with(MASK_OPERATORS) {
            " (a mask with spaces in it needs quotes)".into()
        } else {
            self.suggestion(text)
        };
        Err(Error::settings(format!("unexpected argument {text:?}{hint}")))
    }
}

/// `text` as the number that `what` needs.
pub(super) fn number<T: Number>(what: &str, text: &str) -> Result<T> {
    T::read(text)
        .ok_or_else(|| Error::settings(format!("{what} must be {}, not {text:?}", T::WHAT)))
}

/// A file name, in which a leading `~/` stands for the home folder.
pub(super) fn path(text: &str) -> PathBuf {
    let expanded = || Some(std::env::home_dir()?.join(text.strip_prefix("~/")?));
    expanded().unwrap_or_else(|| text.into())
}

/// A file name without the suffix of a compression.
pub(super) fn unpacked(name: &str) -> &str {
    [".gz", ".bz2", ".xz", ".zst"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name)
}

/// The frames that `start`, `stop` and `offset` pick, which count from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    start: usize,
    stop: usize,
    offset: usize,
}

impl Stride {
    pub fn parse(args: &mut Args) -> Result<Self> {
        let start = args.number("start")?.unwrap_or(1);
        let stop = args.number("stop")?.unwrap_or(usize::MAX);
        if stop < start {
            return Err(Error::settings(format!("stop {stop} is before start {start}")));
        }
        Ok(Self { start, stop, offset: args.number("offset")?.unwrap_or(1) })
    }

    /// Whether it picks a frame that is counted from 0.
    pub fn has(&self, frame: usize) -> bool {
        let number = frame + 1;
        (self.start..=self.stop).contains(&number)
            && (number - self.start).is_multiple_of(self.offset)
    }
}

/// Numbers and ranges such as `1-5,8`.
#[derive(Clone, Debug)]
pub(super) struct Ranges(Vec<[usize; 2]>);

impl Ranges {
    pub fn parse(what: &str, text: &str) -> Result<Self> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            Some([first.parse().ok()?, last.parse().ok()?]).filter(|[first, last]| first <= last)
        };
        text.split(',').map(range).collect::<Option<_>>().map(Self).ok_or_else(|| {
            Error::settings(format!(
                "{what} must be numbers and ranges such as 1-5,8, not {text:?}"
            ))
        })
    }

    /// The numbers from 1 to `last` that it has, in its own order.
    pub fn up_to(&self, last: usize) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(move |&[first, end]| first.max(1)..=end.min(last))
    }

    pub fn has(&self, number: usize) -> bool {
        self.0.iter().any(|&[first, last]| (first..=last).contains(&number))
    }
}
