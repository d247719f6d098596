//! A piece of the endless network, laid out as an ordinary graph while a search moves into it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::anatomy::adjacency::{Adjacency, Image};
use crate::error::abandon;
use crate::{Error, memory, parallel};

/// With more sites than this, a patch starts afresh before the next search.
const KEPT_SITES: usize = 1 << 17;
/// The most sites that one search may need.
const MOST_SITES: usize = 1 << 22;
/// The most sites in all the shortest paths to one site.
const MOST_PATH_SITES: usize = 1 << 24;
const STEPS_BETWEEN_CHECKS: u64 = 1 << 20;
const UNEXPLORED: u32 = u32::MAX;

/// An image of a vertex, and what the searches have noted on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    pub image: Image,
    /// Where its neighbours start in the patch's list of them.
    first: u32,
    pub degree: u32,
    /// The last breadth-first search that came here.
    pub visit: u32,
    /// Its distance from the start of that search, in links.
    pub depth: u32,
    /// How many sites that search had come to before.
    pub turn: u32,
    /// A bit for each first step of that search from which a shortest path leads here.
    pub branches: u64,
    /// The last search for a shortcut that came here, and its last note of that.
    pub probe: u32,
    pub note: u32,
}

/// Sites with plain numbers, so that a search need not know about cells. One search finds most of
/// its sites laid out by those before it.
pub struct Patch<'a> {
    adjacency: &'a Adjacency,
    pub sites: Vec<Site>,
    pub neighbors: Vec<u32>,
    numbers: FxHashMap<Image, u32>,
    marks: u32,
    /// The steps of the present search.
    pub steps: u64,
    most_steps: u64,
    next_check: u64,
    refusal: &'a str,
}

impl<'a> Patch<'a> {
    /// An empty patch. A search that outgrows it fails with the words of `refusal`.
    pub fn new(adjacency: &'a Adjacency, refusal: &'a str) -> Self {
        let (sites, neighbors, numbers, marks, steps, most_steps, next_check) = Default::default();
        Self { adjacency, sites, neighbors, numbers, marks, steps, most_steps, next_check, refusal }
    }

    /// Begins a search of at most `most_steps`, and gives the site of its vertex.
    pub fn begin(&mut self, vertex: u32, most_steps: u64) -> u32 {
        if self.sites.len() > KEPT_SITES || self.marks > u32::MAX / 2 {
            self.sites.clear();
            self.neighbors.clear();
            self.numbers.clear();
            self.marks = 0;
        }
        (self.steps, self.most_steps) = (0, most_steps);
        self.next_check = most_steps.min(STEPS_BETWEEN_CHECKS);
        self.site_of(Image::home(vertex))
    }

    /// A mark that no site has yet.
    pub fn new_mark(&mut self) -> u32 {
        self.marks += 1;
        self.marks
    }

    /// Counts work towards the limit of the search.
    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.steps += steps as u64;
        if self.steps > self.next_check {
            self.check();
        }
    }

    #[cold]
    fn check(&mut self) {
        parallel::checkpoint();
        if self.steps > self.most_steps || self.sites.len() > MOST_SITES {
            self.refuse();
        }
        self.next_check = self.most_steps.min(self.steps + STEPS_BETWEEN_CHECKS);
    }

    fn refuse(&self) -> ! {
        abandon(Error::settings(self.refusal))
    }

    fn site_of(&mut self, image: Image) -> u32 {
        *self.numbers.entry(image).or_insert_with(|| {
            let degree = self.adjacency.places(image.vertex).len() as u32;
            memory::push(
                &mut self.sites,
                Site { image, first: UNEXPLORED, degree, ..Site::default() },
            );
            self.sites.len() as u32 - 1
        })
    }

    /// Where the neighbours of a site are in [`Patch::neighbors`], in the order of its vertex's.
    #[inline]
    pub fn around(&mut self, site: u32) -> Range<usize> {
        if self.sites[site as usize].first == UNEXPLORED {
            self.explore(site);
        }
        let Site { first, degree, .. } = self.sites[site as usize];
        self.spend(degree as usize);
        first as usize..(first + degree) as usize
    }

    #[inline(never)]
    fn explore(&mut self, site: u32) {
        let Image { vertex, shift } = self.sites[site as usize].image;
        self.sites[site as usize].first = self.neighbors.len() as u32;
        for neighbor in self.adjacency.of(vertex) {
            let number = self.site_of(neighbor.moved(shift));
            memory::push(&mut self.neighbors, number);
        }
    }

    /// Fills `paths` with each shortest path of the last breadth-first search that ends at `end`
    /// and begins with one of `branches`. A path runs backwards, and leaves out the search's start.
    pub fn paths_to(&mut self, end: u32, branches: u64, paths: &mut Vec<u32>) {
        let length = self.sites[end as usize].depth as usize;
        paths.clear();
        paths.resize(length, 0);
        self.walk_back(end, branches, length, paths);
        paths.truncate(paths.len() - length);
    }

    /// The last `length` of `paths` are the path that is being walked.
    fn walk_back(&mut self, site: u32, branches: u64, length: usize, paths: &mut Vec<u32>) {
        let Site { visit, depth, .. } = self.sites[site as usize];
        let start = paths.len() - length;
        paths[start + length - depth as usize] = site;
        if depth == 1 {
            if paths.len() > MOST_PATH_SITES {
                self.refuse();
            }
            self.spend(length);
            return paths.extend_from_within(start..);
        }
        for place in self.around(site) {
            let before = self.neighbors[place];
            let noted = &self.sites[before as usize];
            if noted.visit == visit && noted.depth + 1 == depth && noted.branches & branches != 0 {
                self.walk_back(before, branches, length, paths);
            }
        }
    }
}
