//! The clusters of one connectivity in one frame.

use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::dense::DenseLinks;
use super::shape::{Moments, Shapes};
use super::walls::Touches;
use super::{Link, Links, Measures, Nodes, Periods};
use crate::model::vector::{add, sub};
use crate::model::{Periodicity, Shift, Vec3};
use crate::neighbors::Sites;
use crate::sets::{UnionFind, pieces};
use crate::{Error, Result, error, memory, parallel};

/// The label of whatever is in no cluster.
pub(super) const OUTSIDE: i32 = -1;

/// Connected sets of nodes, as columns with one row per cluster. The largest comes first; those of
/// one size are in the order of their lowest atoms.
#[derive(Debug, Serialize, Deserialize)]
pub struct Clusters {
    #[serde(with = "behind_arc")]
    pub(super) nodes: Arc<Nodes>,
    /// All links, or only a skeleton of them if they are `dense`.
    pub(super) links: Links,
    pub(super) dense: Option<DenseLinks>,
    /// The cluster of each site.
    pub(super) site_labels: Vec<i32>,
    sizes: Vec<u32>,
    roots: Vec<u32>,
    dimensions: Vec<u8>,
    /// The clusters that wrap, ascending.
    wrapping: Vec<(usize, Periods)>,
    /// Right for the clusters that do not wrap.
    pub(super) compact_shapes: Shapes,
    #[serde(skip)]
    pub(super) all_shapes: OnceLock<Shapes>,
    #[serde(skip)]
    labels: OnceLock<Vec<i32>>,
    #[serde(skip)]
    measures: Option<Measures>,
    /// Where a node stands for many atoms, the node of each atom.
    owners: Vec<u32>,
    pub(super) touches: Touches,
    /// The fewest nodes of a cluster that neither wraps nor crosses.
    min_size: u32,
}

impl Clusters {
    /// The clusters that wrap or have at least `min_size` nodes. A node without links counts only
    /// if `eligible` accepts it, which must accept every linked one.
    pub fn new(
        nodes: Arc<Nodes>,
        links: Links,
        min_size: u32,
        eligible: impl Fn(u32) -> bool,
    ) -> Self {
        let sites = &nodes.sites;
        let (piece_of, piece_count) = pieces(sites.len(), &links.inner);
        let piece = |site: u32| piece_of[site as usize];
        let mut sets = UnionFind::new(piece_count);
        links.crossing().for_each(|link| _ = sets.join(piece(link.a), piece(link.b), link.shift));

        // The size and the lowest atom of each piece, and then of each set at its root. The atom is
        // kept as `!atom`, which is highest for the lowest atom, so that zeroed memory means "none".
        let mut tallies = memory::zeroed::<[u32; 2]>(piece_count);
        for site in (0..sites.len() as u32).filter(|&site| !sites.is_image(site)) {
            let [size, lowest] = &mut tallies[piece(site) as usize];
            *size += u32::from(eligible(site));
            *lowest = (*lowest).max(!sites.atom(site));
        }
        for link in links.crossing() {
            for end in [piece(link.a), piece(link.b)] {
                let [size, lowest] = std::mem::take(&mut tallies[end as usize]);
                let root = &mut tallies[sets.find(end).0 as usize];
                *root = [root[0] + size, root[1].max(lowest)];
            }
        }
        let mut kept: Vec<u32> = memory::collect(0..piece_count as u32);
        let is_large = |root: u32| tallies[root as usize][0] >= min_size.max(1);
        memory::keep(&mut kept, is_large);
        // A set that wraps is endless, however few of its nodes one cell holds.
        let wrapping: Vec<(u32, Periods)> = memory::gather(sets.wrapping());
        kept.extend(wrapping.iter().map(|&(root, _)| root).filter(|&root| !is_large(root)));
        let _claim = memory::claim(4 * piece_count + 48 * (kept.len() + wrapping.len()));

        // Clusters are numbered as the sites meet them while their moments are summed, which keeps
        // the sums in cache, and only then put in order.
        let mut number_of = vec![OUTSIDE; piece_count];
        kept.iter().zip(0..).for_each(|(&root, number)| number_of[root as usize] = number);
        let attached = sets.into_roots();
        let mut site_labels =
            sites.map(|site| number_of[attached[piece(site) as usize].0 as usize]);
        let moments = Moments::of_groups(&site_labels, kept.len(), |site| {
            match attached[piece(site) as usize].1 {
                [0, 0, 0] => sites.position(site),
                image => add(sites.position(site), nodes.space.translation(image)),
            }
        });

        parallel::checkpoint();
        // One ascending sort of one number puts the largest cluster first, and among those of one
        // size that with the lowest atom. Flipping the bits of a part reverses its order, and flipping
        // `!atom` gives the atom back:
        //
        //                 high 32 bits   low 32 bits
        //     tally     [     size     ,    !atom    ]
        //     key       [    !size     |     atom    ]
        //
        //     size 9, atom 7    FFFFFFF6 00000007    first: the largest
        //     size 2, atom 0    FFFFFFFD 00000000
        //     size 2, atom 4    FFFFFFFD 00000004    last: as large, but its atom is higher
        //
        // No two clusters share an atom, so no two keys are equal. `sizes` and `roots` are read back
        // from the two halves.
        let key = |root: u32| {
            tallies[root as usize].iter().fold(0, |key, &part| key << 32 | u64::from(!part))
        };
        let mut order: Vec<(u64, u32)> = kept.iter().map(|&root| key(root)).zip(0..).collect();
        order.sort_unstable_by_key(|&(key, _)| key);
        // One place further up, so that a site outside every cluster needs no branch.
        let mut label_of = vec![OUTSIDE; kept.len() + 1];
        order
            .iter()
            .zip(0..)
            .for_each(|(&(_, number), label)| label_of[number as usize + 1] = label);
        let relabel = |number: i32| label_of[(number + 1) as usize];
        site_labels.iter_mut().for_each(|label| *label = relabel(*label));

        let mut wrapping: Vec<(usize, Periods)> =
            memory::gather(wrapping.into_iter().filter_map(|(root, periods)| {
                Some((relabel(number_of[root as usize]).try_into().ok()?, periods))
            }));
        wrapping.sort_unstable_by_key(|&(cluster, _)| cluster);
        let mut dimensions = vec![0; order.len()];
        wrapping.iter().for_each(|(cluster, periods)| dimensions[*cluster] = periods.dimension());
        let numbers: Vec<u32> = order.iter().map(|&(_, number)| number).collect();
        Self {
            sizes: order.iter().map(|&(key, _)| !(key >> 32) as u32).collect(),
            roots: order.iter().map(|&(key, _)| key as u32).collect(),
            compact_shapes: Shapes::new(moments, &numbers, &nodes.space),
            dimensions,
            wrapping,
            site_labels,
            links,
            dense: None,
            nodes,
            all_shapes: OnceLock::new(),
            labels: OnceLock::new(),
            measures: None,
            owners: vec![],
            touches: Touches::default(),
            min_size,
        }
    }

    /// [`Clusters::new`] for links that are not kept.
    pub(super) fn of_dense(
        nodes: Arc<Nodes>,
        dense: DenseLinks,
        min_size: u32,
        eligible: impl Fn(u32) -> bool,
    ) -> Self {
        let skeleton = dense.skeleton(&nodes.sites);
        Self { dense: Some(dense), ..Self::new(nodes, skeleton, min_size, eligible) }
    }

    /// The clusters of any graph. `nodes` index `positions`, and so do the ends of `links`.
    pub fn from_links(
        positions: &[Vec3],
        space: &Periodicity,
        nodes: &[u32],
        links: impl IntoIterator<Item = Link>,
        min_size: u32,
    ) -> Result<Self> {
        error::catch(|| {
            let links = links_between_sites(positions.len(), space, nodes, links)?;
            let nodes = memory::collect(nodes.iter().copied());
            Ok(Self::of_places(positions, space, nodes, links, min_size))
        })
    }

    /// [`Clusters::from_links`] for sound links whose ends are places among the `nodes`.
    pub(crate) fn of_places(
        positions: &[Vec3],
        space: &Periodicity,
        nodes: Vec<u32>,
        links: Links,
        min_size: u32,
    ) -> Self {
        let sites = Sites::of_atoms(positions, nodes);
        let nodes = Nodes { sites, space: space.clone(), frame_len: positions.len() };
        Self::new(Arc::new(nodes), links, min_size, |_| true)
    }

    /// Lets each atom share the label of its owner, which owns itself.
    pub(super) fn with_owners(self, owners: Vec<u32>) -> Self {
        Self { owners, ..self }
    }

    /// Only the clusters that are `kept`, among which are all that wrap or have `min_size` nodes.
    pub(super) fn keeping(mut self, kept: &[bool], min_size: u32) -> Self {
        let clusters = crate::select::indices(kept);
        let mut label_of = vec![OUTSIDE; self.len()];
        clusters.iter().zip(0..).for_each(|(&cluster, label)| label_of[cluster as usize] = label);
        for label in self.site_labels.iter_mut().filter(|label| **label != OUTSIDE) {
            *label = label_of[*label as usize];
        }
        self.wrapping.iter_mut().for_each(|(cluster, _)| *cluster = label_of[*cluster] as usize);
        self.touches.of_clusters = parallel::take(&self.touches.of_clusters, &clusters);
        Self {
            sizes: parallel::take(&self.sizes, &clusters),
            roots: parallel::take(&self.roots, &clusters),
            dimensions: parallel::take(&self.dimensions, &clusters),
            compact_shapes: self.compact_shapes.take(&clusters),
            all_shapes: OnceLock::new(),
            labels: OnceLock::new(),
            min_size,
            ..self
        }
    }

    /// Whether its nodes are whole molecules.
    pub fn has_molecules(&self) -> bool {
        !self.owners.is_empty()
    }

    /// The atom by which the node of `atom` is known: itself, or the lowest of its molecule.
    pub(super) fn node_of(&self, atom: usize) -> usize {
        self.owners.get(atom).map_or(atom, |&owner| owner as usize)
    }

    /// The fewest nodes of a cluster that neither wraps nor crosses.
    pub fn min_size(&self) -> u32 {
        self.min_size
    }

    /// Keeps what the rule measured, for the graph.
    pub fn with_measures(self, measures: Measures) -> Self {
        Self { measures: Some(measures), ..self }
    }

    /// What the rule measured, if anything.
    pub fn measures(&self) -> Option<&Measures> {
        self.measures.as_ref()
    }

    /// The number of clusters.
    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// Whether there are no clusters.
    pub fn is_empty(&self) -> bool {
        self.sizes.is_empty()
    }

    /// N: the number of networking nodes, in a cluster or not.
    pub fn node_count(&self) -> usize {
        self.nodes.sites.atom_count()
    }

    /// The atom of each networking node, ascending.
    pub fn node_atoms(&self) -> Vec<u32> {
        let sites = &self.nodes.sites;
        let nodes = (0..sites.len() as u32).filter(|&site| !sites.is_image(site));
        let mut atoms = memory::gather(nodes.map(|site| sites.atom(site)));
        atoms.sort_unstable();
        atoms
    }

    /// The space in which the clusters were found.
    pub fn space(&self) -> &Periodicity {
        &self.nodes.space
    }

    /// The number of nodes of each cluster.
    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    /// The lowest atom of each cluster.
    pub fn roots(&self) -> &[u32] {
        &self.roots
    }

    /// The number of independent directions in which each cluster wraps.
    pub fn dimensions(&self) -> &[u8] {
        &self.dimensions
    }

    /// The periods of one cluster.
    pub fn periods(&self, cluster: usize) -> Periods {
        let place = self.wrapping.binary_search_by_key(&cluster, |&(cluster, _)| cluster);
        place.map_or_else(|_| Periods::default(), |place| self.wrapping[place].1)
    }

    /// The cluster of each atom of the frame; -1 outside every cluster.
    pub fn labels(&self) -> &[i32] {
        // A thread that waits for parallel work takes on other work, so that must not hold the lock.
        if let Some(labels) = self.labels.get() {
            return labels;
        }
        let sites = &self.nodes.sites;
        let labels = parallel::tabulate(self.nodes.frame_len, |_| AtomicI32::new(OUTSIDE));
        parallel::map(parallel::ranges(sites.len(), 1 << 15), |range| {
            for site in range.filter(|&site| !sites.is_image(site as u32)) {
                labels[sites.atom(site as u32) as usize].store(self.site_labels[site], Relaxed);
            }
        });
        let mut labels: Vec<i32> = labels.into_iter().map(AtomicI32::into_inner).collect();
        for (atom, &owner) in self.owners.iter().enumerate() {
            labels[atom] = labels[owner as usize];
        }
        self.labels.get_or_init(|| labels)
    }

    /// Each link within a cluster once, between atoms, sorted by cluster and then by its ends. The
    /// shifts refer to `positions`, from which the clusters were found.
    pub fn links(&self, positions: &[Vec3]) -> Vec<Link> {
        let cluster =
            |site: u32| Some(self.site_labels[site as usize]).filter(|&label| label != OUTSIDE);
        self.grouped_links(positions, cluster)
    }

    /// Like [`Clusters::links`], but with those outside every cluster, and sorted by the ends alone.
    pub fn all_links(&self, positions: &[Vec3]) -> Vec<Link> {
        self.grouped_links(positions, |_| Some(0))
    }

    /// The two atoms of each link, in no order, and perhaps more than once.
    pub(crate) fn linked_atoms(&self) -> Vec<[u32; 2]> {
        let sites = &self.nodes.sites;
        let found_again = self.dense.as_ref().map(|dense| dense.all(sites));
        let links = found_again.as_ref().unwrap_or(&self.links).iter();
        memory::gather(links.map(|link| [sites.atom(link.a), sites.atom(link.b)]))
    }

    /// The distinct links whose first sites are in a `group`, group by group.
    fn grouped_links(&self, positions: &[Vec3], group: impl Fn(u32) -> Option<i32>) -> Vec<Link> {
        let (sites, space) = (&self.nodes.sites, self.space());
        let moved = |site| -> Shift { sites.shift(site, positions, space) };
        let found_again = self.dense.as_ref().map(|dense| dense.all(sites));
        let links = (found_again.as_ref().unwrap_or(&self.links).iter())
            .filter_map(|link| Some((group(link.a)?, link)))
            .map(|(label, Link { a, b, shift })| {
                let shift = add(shift, sub(moved(b), moved(a)));
                (label, Link { a: sites.atom(a), b: sites.atom(b), shift }.normalized())
            });
        let mut links: Vec<(i32, Link)> = memory::gather(links);
        drop(found_again);
        parallel::sort(&mut links, &Ord::cmp);
        links.dedup();
        memory::collect(links.into_iter().map(|(_, link)| link))
    }
}

/// Checks `links` between atoms, and numbers their ends by their places among `nodes`.
fn links_between_sites(
    atoms: usize,
    space: &Periodicity,
    nodes: &[u32],
    links: impl IntoIterator<Item = Link>,
) -> Result<Links> {
    let mut site_of = memory::zeroed::<Option<u32>>(atoms);
    for (&atom, site) in nodes.iter().zip(0u32..) {
        Error::check_index("atom", atom as usize, atoms)?;
        if site_of[atom as usize].replace(site).is_some() {
            return Err(Error::settings(format!("atom {atom} is a node twice")));
        }
    }
    let site = |atom: u32| {
        let site = site_of.get(atom as usize).copied().flatten();
        site.ok_or_else(|| {
            Error::settings(format!("a link ends at atom {atom}, which is not a node"))
        })
    };
    let links = links.into_iter().map(|Link { a, b, shift }| {
        if (0..3).any(|axis| shift[axis] != 0 && !space.pbc()[axis]) {
            return Err(Error::settings(format!(
                "the link {a}-{b} has the shift {shift:?} along an axis that is not periodic"
            )));
        }
        Ok(Link { a: site(a)?, b: site(b)?, shift })
    });
    links.collect()
}

/// Stores a shared value like any other.
pub(super) mod behind_arc {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(
        value: &Arc<T>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        T::serialize(value, to)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Arc<T>, D::Error> {
        T::deserialize(from).map(Arc::new)
    }
}
