//! Links as people write them: `Si-Si`, `Si-O-Si`, or `Si,Al-O-Si,Al`, where a comma lists types
//! that count as one. Of several links, any may hold.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;
use serde_json::{Value, json};

use super::union::Union;
use super::{Options, object, read};
use crate::cluster::{ClusteringSettings, Linker, Rule};
use crate::error::choose;
use crate::neighbors::Cutoff;
use crate::{Error, Result};

/// The options of the kind `link` as users give them.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Fields {
    links: Vec<String>,
    cutoffs: Option<Given>,
    /// The lowest and highest coordination number of a node.
    coordination: Option<[i64; 2]>,
    pairing: Option<String>,
    /// The number of neighbours that two linked nodes share.
    shared: Option<i64>,
}

/// A distance is a number or `"auto"`, and so is that of each step that has none.
#[derive(Deserialize)]
#[serde(untagged)]
enum Given {
    Rows(Vec<(String, String, Value)>),
    ByPair(IndexMap<String, Value>),
    ForAll(Value),
}

/// The same, with a row for each step.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SpeltOut {
    links: Vec<String>,
    cutoffs: Vec<Cutoff>,
}

/// Each choice of one type for each place of the links, in one of its two directions.
fn chains(links: &[String]) -> Result<IndexSet<Vec<&str>>> {
    let mut chains = IndexSet::new();
    for link in links {
        let places: Vec<Vec<&str>> =
            link.split('-').map(|place| place.split(',').map(str::trim).collect()).collect();
        if !matches!(places.len(), 2 | 3) || places.iter().flatten().any(|name| name.is_empty()) {
            return Err(Error::settings(format!(
                "a link (--link) must be two or three types, like Si-Si or Si-O-Si, not {link:?}"
            )));
        }
        let choices = places.iter().fold(vec![vec![]], |starts: Vec<Vec<&str>>, names| {
            let longer = |start: &Vec<_>| {
                names.iter().map(|&name| [&start[..], &[name]].concat()).collect::<Vec<_>>()
            };
            starts.iter().flat_map(longer).collect()
        });
        for chain in choices {
            if !chains.contains(&chain.iter().rev().copied().collect::<Vec<_>>()) {
                chains.insert(chain);
            }
        }
    }
    match chains.is_empty() {
        true => Err(Error::settings("a rule needs at least one link, like Si-Si or Si-O-Si")),
        false => Ok(chains),
    }
}

/// The cutoffs that are given, and one for each other step of the chains. Those between other types
/// are refused, unless the rule `counts_others` as neighbours.
fn rows(
    chains: &IndexSet<Vec<&str>>,
    given: Option<Given>,
    counts_others: bool,
) -> Result<Vec<(String, String, Value)>> {
    let (mut rows, for_others) = match given {
        Some(Given::Rows(rows)) => (rows, None),
        Some(Given::ByPair(pairs)) => {
            let row =
                |(pair, distance): (String, Value)| match pair.split('-').collect::<Vec<_>>()[..] {
                    [one, other] => Ok((one.trim().into(), other.trim().into(), distance)),
                    _ => Err(Error::settings(format!(
                        "a cutoff (--cutoff) must be for two types, like Si-O=2.3, not {pair:?}"
                    ))),
                };
            (pairs.into_iter().map(row).collect::<Result<_>>()?, None)
        }
        Some(Given::ForAll(distance)) => (vec![], Some(distance)),
        None => (vec![], None),
    };
    let is_known =
        |name: &String| counts_others || chains.iter().any(|chain| chain.contains(&&**name));
    if let Some((one, other, _)) =
        rows.iter().find(|(first, second, _)| !is_known(first) || !is_known(second))
    {
        let links: Vec<String> = chains.iter().map(|chain| chain.join("-")).collect();
        return Err(Error::settings(format!(
            "the cutoff {one}-{other} is not part of {}",
            links.join(" or ")
        )));
    }
    for step in chains.iter().flat_map(|chain| chain.windows(2)) {
        if !rows.iter().any(|(first, second, _)| [first, second] == step || [second, first] == step)
        {
            rows.push((
                step[0].into(),
                step[1].into(),
                for_others.clone().unwrap_or("auto".into()),
            ));
        }
    }
    Ok(rows)
}

/// The rule with a row of cutoffs for each step. A single chain becomes the kind `cutoffs`.
pub fn spell_out(options: Options) -> Result<Options> {
    let Fields { links, cutoffs, coordination, pairing, shared } =
        read("the rule \"link\"", options)?;
    let (chains, has_conditions) = (chains(&links)?, coordination.is_some() || shared.is_some());
    let pairings = ["pairwise", "mixing", "alternating", "together"].map(|name| (name, name));
    let pairing =
        choose("pairing (--pairing)", pairing.as_deref().unwrap_or("pairwise"), &pairings)?;
    let cutoffs = rows(&chains, cutoffs, has_conditions && chains[0].len() == 2)?;
    let rule = match (&chains[0][..], chains.len()) {
        (chain, 1) => {
            let (criterion, counted) = if let [_, bridge, _] = chain {
                ("bond", *bridge)
            } else {
                ("distance", "all_types")
            };
            let mut rule = json!({
                "kind": "cutoffs", "criterion": criterion, "connectivity": chain, "cutoffs": cutoffs,
                "shared_mode": counted, "with_number_of_shared": shared.is_some(),
                "shared_threshold": shared.unwrap_or(1),
            });
            if let Some(range) = coordination {
                rule["with_coordination_number"] = true.into();
                rule["coordination_mode"] = counted.into();
                rule["coordination_range"] = json!(range);
                if pairing != "together" {
                    rule[format!("with_{pairing}")] = true.into();
                }
            }
            rule
        }
        _ if has_conditions => {
            return Err(Error::settings(
                "coordination and shared neighbours need one link with one type in each place",
            ));
        }
        _ => json!({"kind": "link", "links": links, "cutoffs": cutoffs}),
    };
    Ok(object(rule))
}

/// Builds what [`spell_out`] gave.
pub fn build(options: Options, min_size: u32) -> Result<Arc<dyn Linker>> {
    let SpeltOut { links, cutoffs } = read("the rule \"link\"", options)?;
    let rule = |chain: &Vec<&str>| {
        let is_step =
            |cutoff: &&Cutoff| chain.windows(2).any(|step| cutoff.joins(step[0], step[1]));
        Rule::new(&ClusteringSettings {
            criterion: if chain.len() == 3 { "bond" } else { "distance" }.into(),
            connectivity: chain.iter().map(|&name| name.into()).collect(),
            cutoffs: cutoffs.iter().filter(is_step).cloned().collect(),
            ..ClusteringSettings::default()
        })
    };
    let rules = chains(&links)?.iter().map(rule).collect::<Result<_>>()?;
    Ok(Arc::new(Union { rules, label: links.join("+"), min_size }))
}
