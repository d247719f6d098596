//! A cluster rule that has been checked.

use std::ops::RangeInclusive;

use super::ClusteringSettings;
use crate::error::choose;
use crate::model::Labels;
use crate::neighbors::Cutoff;
use crate::{Error, Result};

/// The most connectivities that one rule may have.
const MAX_CONNECTIVITIES: usize = 4096;

/// The neighbours of a node that count.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Admit {
    All,
    Same,
    Different,
    Only(String),
}

impl Admit {
    fn new(mode: &str) -> Self {
        match mode {
            "all_types" => Self::All,
            "same_type" => Self::Same,
            "different_type" => Self::Different,
            name => Self::Only(name.to_owned()),
        }
    }

    pub fn admits(&self, node: &str, neighbor: &str) -> bool {
        match self {
            Self::All => true,
            Self::Same => node == neighbor,
            Self::Different => node != neighbor,
            Self::Only(name) => name == neighbor,
        }
    }
}

/// The condition on common neighbours.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sharing {
    pub admit: Admit,
    pub counts: RangeInclusive<u32>,
    /// Whether the condition is on each node instead of on the link.
    pub per_node: bool,
}

/// One kind of link, clustered apart from the others.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Connectivity {
    pub label: String,
    /// The coordination numbers that the A and the B may have.
    pub coordinations: [RangeInclusive<u32>; 2],
}

/// What makes two atoms part of one cluster.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The types A and B of the networking nodes.
    pub(super) ends: [String; 2],
    pub(super) bridge: Option<String>,
    /// Only those between types that take part.
    pub(super) cutoffs: Vec<Cutoff>,
    pub(super) admit: Admit,
    pub(super) with_coordination: bool,
    pub(super) sharing: Option<Sharing>,
    pub(super) connectivities: Vec<Connectivity>,
    pub(super) min_size: u32,
}

impl Rule {
    /// Checks `settings`, as far as that can be done without a frame. Their selection is left
    /// to [`ClusteringSettings::linker`].
    pub fn new(settings: &ClusteringSettings) -> Result<Self> {
        let (ends, bridge) = parse_chain(settings)?;
        let takes_part =
            |name: &String| settings.node_types.is_empty() || settings.node_types.contains(name);
        if let Some(name) = ends.iter().chain(&bridge).find(|name| !takes_part(name)) {
            return Err(Error::settings(format!(
                "connectivity: {name:?} is not one of node_types {:?}",
                settings.node_types
            )));
        }
        Cutoff::validate(&settings.cutoffs)?;
        let between_node_types =
            |Cutoff(type1, type2, _): &&Cutoff| takes_part(type1) && takes_part(type2);
        let mut rule = Self {
            ends,
            bridge,
            cutoffs: settings.cutoffs.iter().filter(between_node_types).cloned().collect(),
            admit: Admit::new(&settings.coordination_mode),
            with_coordination: settings.with_coordination_number,
            sharing: settings.with_number_of_shared.then(|| sharing(settings)).transpose()?,
            connectivities: vec![],
            min_size: at_least("min_cluster_size", settings.min_cluster_size, 1)?,
        };
        rule.connectivities = rule.connectivities(settings)?;
        for (name, admit) in rule.modes() {
            if let Admit::Only(mode) = admit {
                let types = match settings.node_types.is_empty() {
                    true => settings
                        .cutoffs
                        .iter()
                        .flat_map(|Cutoff(type1, type2, _)| [type1, type2])
                        .collect(),
                    false => settings.node_types.iter().collect::<indexmap::IndexSet<_>>(),
                };
                let modes = ["all_types", "same_type", "different_type"];
                let choices = modes.into_iter().chain(types.into_iter().map(String::as_str));
                choose(name, mode, &choices.map(|choice| (choice, ())).collect::<Vec<_>>())?;
            }
        }
        Ok(rule)
    }

    /// The types of the connectivity: A, the bridge if there is one, and B.
    pub(super) fn chain(&self) -> Vec<&str> {
        let [first, second] = &self.ends;
        [Some(first), self.bridge.as_ref(), Some(second)]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect()
    }

    /// The cutoffs between types that take part.
    pub fn cutoffs(&self) -> &[Cutoff] {
        &self.cutoffs
    }

    /// Fails if a type that the rule needs is not among those `present` in the input.
    pub(super) fn require_types(&self, present: &[&str]) -> Result<()> {
        let counted = self.modes().filter_map(|(setting, admit)| match admit {
            Admit::Only(name) => Some((setting, name.as_str())),
            _ => None,
        });
        let mut needed = self.chain().into_iter().map(|name| ("connectivity", name)).chain(counted);
        let missing = needed.find(|(_, name)| !present.contains(name));
        missing.map_or(Ok(()), |(setting, name)| Err(missing_type(setting, name, present)))
    }

    /// Fails if the rule needs a cutoff that it does not have. `symbols` only go into the message.
    pub(super) fn check_cutoffs(&self, symbols: &Labels) -> Result<()> {
        let missing = |what: String| {
            let names = symbols.present();
            self.require_types(&names)?;
            Err(Error::settings(format!(
                "cutoffs: there is none for {what}; {}",
                inventory(&names)
            )))
        };
        for step in self.chain().windows(2) {
            if !self.cutoffs.iter().any(|cutoff| cutoff.joins(step[0], step[1])) {
                return missing(format!("{}-{}, which the connectivity needs", step[0], step[1]));
            }
        }
        for (setting, admit) in self.modes() {
            let counts =
                |node: &String, other: &str| self.ends.contains(node) && admit.admits(node, other);
            if !self
                .cutoffs
                .iter()
                .any(|Cutoff(type1, type2, _)| counts(type1, type2) || counts(type2, type1))
            {
                return missing(format!("any neighbour of {} that {setting} admits", self.ends[0]));
            }
        }
        Ok(())
    }

    /// The modes in use, with the names of their settings.
    fn modes(&self) -> impl Iterator<Item = (&'static str, &Admit)> {
        let coordination = self.with_coordination.then_some(("coordination_mode", &self.admit));
        coordination
            .into_iter()
            .chain(self.sharing.iter().map(|sharing| ("shared_mode", &sharing.admit)))
    }

    fn connectivities(&self, settings: &ClusteringSettings) -> Result<Vec<Connectivity>> {
        let joint = if self.sharing.is_some() { "=" } else { "-" };
        let Some(pairs) = coordination_pairs(settings)? else {
            let any = 0..=u32::MAX;
            return Ok(vec![Connectivity {
                label: self.chain().join(joint),
                coordinations: [any.clone(), any],
            }]);
        };
        let name = &settings.with_connectivity_name;
        let named = pairs.len() == 1 && !name.is_empty();
        let unit = |end: usize, range: &RangeInclusive<u32>| {
            let (node, bridge) = (&self.ends[end], self.bridge.as_deref().unwrap_or(""));
            match (range.start(), range.end()) {
                (low, high) if low == high => format!("{node}{bridge}_{low}"),
                (low, high) => format!("{node}{bridge}_{low}to{high}"),
            }
        };
        let connectivity = |coordinations: [RangeInclusive<u32>; 2]| Connectivity {
            label: match named {
                true => name.clone(),
                false => [0, 1].map(|end| unit(end, &coordinations[end])).join(joint),
            },
            coordinations,
        };
        Ok(pairs.into_iter().map(connectivity).collect())
    }
}

/// The error for a `setting` that names a type which is not among those `present`.
pub(crate) fn missing_type(setting: &str, name: &str, present: &[&str]) -> Error {
    let numbered = !present.is_empty() && present.iter().all(|name| name.parse::<u32>().is_ok());
    let hint = match numbered {
        true => " (type_map gives names to numbered types)".to_owned(),
        false => crate::error::suggestion(name, present),
    };
    Error::settings(format!(
        "{setting}: no atom has the type {name:?}; {}{hint}",
        inventory(present)
    ))
}

fn inventory(present: &[&str]) -> String {
    const SHOWN: usize = 30;
    match present.len() {
        0 => "the input has no atoms".to_owned(),
        1..=SHOWN => format!("the input has {}", present.join(", ")),
        all => format!("the input has {} and {} more", present[..SHOWN].join(", "), all - SHOWN),
    }
}

fn at_least(setting: &str, value: i64, lowest: u32) -> Result<u32> {
    u32::try_from(value).ok().filter(|&value| value >= lowest).ok_or_else(|| {
        Error::settings(format!("{setting} must be from {lowest} to {}, not {value}", u32::MAX))
    })
}

/// The types of the two ends, and the bridge.
fn parse_chain(settings: &ClusteringSettings) -> Result<([String; 2], Option<String>)> {
    let bridged = choose("criterion", &settings.criterion, &[("distance", false), ("bond", true)])?;
    let mut types: Vec<&str> = settings.connectivity.iter().map(String::as_str).collect();
    // ["A-B"] and ["A-B", "B-A"] spell ["A", "B"], unless a type really has such a name.
    let is_type = |name: &str| {
        settings.cutoffs.iter().any(|Cutoff(type1, type2, _)| type1 == name || type2 == name)
    };
    if let [first, rest @ ..] = &types[..]
        && first.contains('-')
        && !is_type(first)
        && rest.iter().all(|other| other == first || other.split('-').eq(first.rsplit('-')))
    {
        types = first.split('-').collect();
    }
    match (bridged, &types[..]) {
        (false, &[type1, type2]) => Ok(([type1.into(), type2.into()], None)),
        (true, &[type1, bridge, type2]) => Ok(([type1.into(), type2.into()], Some(bridge.into()))),
        _ => Err(Error::settings(format!(
            "connectivity must name two types with the criterion \"distance\" and three with \
             \"bond\", but the criterion is {:?} and the connectivity {:?}",
            settings.criterion, settings.connectivity
        ))),
    }
}

fn sharing(settings: &ClusteringSettings) -> Result<Sharing> {
    let count = at_least("shared_threshold", settings.shared_threshold, 0)?;
    let modes = [
        ("exact", count..=count),
        ("minimum", count..=u32::MAX),
        ("at_least", count..=u32::MAX),
        ("maximum", 0..=count),
    ];
    Ok(Sharing {
        admit: Admit::new(&settings.shared_mode),
        counts: choose("shared_threshold_mode", &settings.shared_threshold_mode, &modes)?,
        per_node: choose("shared_rule", &settings.shared_rule, &[("link", false), ("node", true)])?,
    })
}

/// The coordination numbers of each connectivity; `None` if they do not matter.
fn coordination_pairs(
    settings: &ClusteringSettings,
) -> Result<Option<Vec<[RangeInclusive<u32>; 2]>>> {
    // Each mode pairs z with the numbers up to this far above it.
    let modes = [
        ("with_pairwise", settings.with_pairwise, 0),
        ("with_alternating", settings.with_alternating, 1),
        ("with_mixing", settings.with_mixing, u32::MAX),
    ];
    let mut chosen = modes.into_iter().filter(|(_, on, _)| *on);
    let spread = match (chosen.next(), chosen.next()) {
        (Some((first, ..)), Some((second, ..))) => {
            return Err(Error::settings(format!("{first} and {second} exclude each other")));
        }
        (Some((mode, ..)), _) if !settings.with_coordination_number => {
            return Err(Error::settings(format!("{mode} needs with_coordination_number")));
        }
        _ if !settings.with_coordination_number => return Ok(None),
        (mode, _) => mode.map(|(.., spread)| spread),
    };
    let range = &settings.coordination_range;
    let (low, high) = match range[..] {
        [low, high] if low <= high => {
            (at_least("coordination_range", low, 0)?, at_least("coordination_range", high, 0)?)
        }
        _ => {
            return Err(Error::settings(format!(
                "coordination_range must be [lowest, highest], such as [4, 6], not {range:?}"
            )));
        }
    };
    let Some(spread) = spread else { return Ok(Some(vec![[low..=high, low..=high]])) };
    let pairs: Vec<_> = (low..=high)
        .flat_map(|one| {
            (one..=high.min(one.saturating_add(spread)))
                .map(move |other| [one..=one, other..=other])
        })
        .take(MAX_CONNECTIVITIES + 1)
        .collect();
    if pairs.len() > MAX_CONNECTIVITIES {
        return Err(Error::settings(format!(
            "coordination_range {range:?} gives more than the limit of {MAX_CONNECTIVITIES} connectivities"
        )));
    }
    Ok(Some(pairs))
}
