//! Patterns that select data sets: `name[aspect]:index%member`.

use super::{DataSet, SetId};
use crate::actions::args::Ranges;
use crate::select::matches;
use crate::{Error, Result};

/// Name and aspect may have wildcards; index and member may be ranges. A part that is left out
/// fits any set, and `[]` fits only a set without an aspect.
#[derive(Clone, Debug)]
pub(in crate::actions) struct Selector {
    name: String,
    aspect: Option<String>,
    index: Option<Ranges>,
    member: Option<Ranges>,
}

impl DataSet {
    /// The places of those of `sets` that a pattern `name[aspect]:index%member` selects.
    pub fn select(sets: &[Self], pattern: &str) -> Result<Vec<SetId>> {
        let selector = Selector::parse(pattern)?;
        Ok((0..sets.len()).filter(|&id| selector.selects(&sets[id])).collect())
    }
}

impl Selector {
    pub fn parse(pattern: &str) -> Result<Self> {
        let ranges = |rest: &mut &str, mark: char, what: &str| {
            let Some((before, text)) = rest.rsplit_once(mark) else { return Ok(None) };
            *rest = before;
            (text != "*")
                .then(|| Ranges::parse(&format!("the {what} in {pattern}"), text))
                .transpose()
        };
        let mut rest = pattern;
        let member = ranges(&mut rest, '%', "member")?;
        let index = ranges(&mut rest, ':', "index")?;
        let (name, aspect) = match rest.split_once('[') {
            None => (rest, None),
            Some((name, aspect)) => match aspect.strip_suffix(']') {
                Some(aspect) => (name, Some(aspect.to_owned())),
                None => return Err(Error::settings(format!("the [ in {pattern} is not closed"))),
            },
        };
        Ok(Self { name: name.to_owned(), aspect, index, member })
    }

    pub fn fits_name(&self, name: &str) -> bool {
        self.name == name || matches(&self.name, name)
    }

    pub fn selects(&self, set: &DataSet) -> bool {
        let among = |ranges: &Option<Ranges>, number: Option<usize>| {
            ranges.as_ref().is_none_or(|ranges| number.is_some_and(|number| ranges.has(number)))
        };
        self.fits_name(&set.name)
            && self.aspect.as_ref().is_none_or(|aspect| matches(aspect, &set.aspect))
            && among(&self.index, set.index)
            && among(&self.member, set.member)
    }
}
