//! Nodes and the links between them.

use crate::model::vector::sub;
use crate::model::{Periodicity, Shift};
use crate::neighbors::{Pair, Sites};
use crate::{memory, parallel};

/// The atoms that can be linked. A node is a site that is not an image.
#[derive(Debug)]
pub struct Nodes {
    /// Where they are.
    pub sites: Sites,
    /// The space that they are in.
    pub space: Periodicity,
    /// The number of atoms of the whole frame.
    pub frame_len: usize,
}

/// A link from `a` to the image `shift` of `b`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    /// One end.
    pub a: u32,
    /// The other end.
    pub b: u32,
    /// Its image.
    pub shift: Shift,
}

impl Link {
    /// The link between the nodes of which two sites are images.
    #[inline]
    pub fn between(sites: &Sites, [a, b]: Pair) -> Self {
        let ((a, from), (b, to)) = (sites.original(a), sites.original(b));
        Self { a, b, shift: sub(to, from) }
    }

    /// The same link, seen from `b`.
    #[inline]
    pub fn reversed(self) -> Self {
        Self { a: self.b, b: self.a, shift: sub([0; 3], self.shift) }
    }

    /// The one of its two directions that has `a < b`, or else the greater shift.
    #[inline]
    pub fn normalized(self) -> Self {
        if self.a < self.b || (self.a == self.b && self.shift > [0; 3]) {
            self
        } else {
            self.reversed()
        }
    }
}

/// Links between nodes. One may be there more than once.
#[derive(Clone, Debug, Default)]
pub struct Links {
    /// Those without a shift, in blocks that threads take one at a time.
    pub(super) inner: Vec<Vec<Pair>>,
    /// Those with one.
    pub(super) crossing: Vec<Link>,
}

impl Links {
    /// The links that pairs of `sites` stand for.
    pub fn from_pairs(sites: &Sites, mut pairs: Vec<Pair>) -> Self {
        let mut crossing = Vec::new();
        let mut kept = 0;
        for index in 0..pairs.len() {
            let mut pair = pairs[index];
            if sites.is_image(pair[0]) | sites.is_image(pair[1]) {
                let link = Link::between(sites, pair);
                if link.shift != [0; 3] {
                    crossing.push(link);
                    continue;
                }
                pair = [link.a, link.b];
            }
            pairs[kept] = pair;
            kept += 1;
        }
        pairs.truncate(kept);
        Self { inner: vec![pairs], crossing }
    }

    /// All the links of `parts`.
    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for mut part in parts {
            all.inner.append(&mut part.inner);
            all.crossing.append(&mut part.crossing);
        }
        all
    }

    /// Each link, in one of its directions.
    pub fn iter(&self) -> impl Iterator<Item = Link> {
        let inner = self.inner.iter().flatten().map(|&[a, b]| Link { a, b, shift: [0; 3] });
        inner.chain(self.crossing.iter().copied())
    }

    /// The links that pass `test`.
    pub fn filtered(&self, test: impl Fn(Link) -> bool + Sync) -> Self {
        let inner = parallel::map(&self.inner, |block| {
            let mut block = block.clone();
            memory::keep(&mut block, |[a, b]| test(Link { a, b, shift: [0; 3] }));
            block.shrink_to_fit();
            block
        });
        Self { inner, crossing: self.crossing.iter().copied().filter(|&link| test(link)).collect() }
    }
}

impl FromIterator<Link> for Links {
    fn from_iter<I: IntoIterator<Item = Link>>(links: I) -> Self {
        let (mut inner, mut crossing) = (Vec::new(), Vec::new());
        for link in links {
            if link.shift == [0; 3] { inner.push([link.a, link.b]) } else { crossing.push(link) }
        }
        Self { inner: vec![inner], crossing }
    }
}
