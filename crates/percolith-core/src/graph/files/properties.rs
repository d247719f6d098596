//! What belongs to a whole graph, as one cell: `directed=true&pbc=TTF&lattice=9.0/0.0/…`.

use crate::graph::Graph;
use crate::model::Cell;

/// The text for `graph`; `None` if it is undirected and has no cell, as a file without one is.
pub(super) fn describe(graph: &Graph) -> Option<String> {
    let numbers =
        |values: &[f64]| values.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join("/");
    let mut text = format!("directed={}", graph.directed);
    if let Some(Cell { lattice, origin }) = &graph.cell {
        let pbc: String = graph.pbc.iter().map(|&flag| if flag { 'T' } else { 'F' }).collect();
        let (lattice, origin) = (numbers(lattice.as_flattened()), numbers(origin));
        text += &format!("&pbc={pbc}&lattice={lattice}&origin={origin}");
    }
    (graph.directed || graph.cell.is_some()).then_some(text)
}

/// Gives `graph` what `text` says. Keys that a later version may add are passed over.
pub(super) fn apply(text: &str, graph: &mut Graph) -> Result<(), String> {
    fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
        let finite = |word: &str| word.parse().ok().filter(|x: &f64| x.is_finite());
        text.split('/').map(finite).collect::<Option<Vec<_>>>()?.try_into().ok()
    }
    let (mut lattice, mut origin, mut pbc) = (None, [0.0; 3], [true; 3]);
    for item in text.split('&') {
        let understood = item.split_once('=').and_then(|(key, value)| {
            match key {
                "directed" => graph.directed = value.parse().ok()?,
                "lattice" => lattice = Some(numbers::<9>(value)?),
                "origin" => origin = numbers(value)?,
                "pbc" => {
                    let flag =
                        |character| ['F', 'T'].contains(&character).then_some(character == 'T');
                    pbc = value.chars().map(flag).collect::<Option<Vec<_>>>()?.try_into().ok()?;
                }
                _ => {}
            }
            Some(())
        });
        understood
            .ok_or_else(|| format!("the column \"graph\" has {item:?}, which is not understood"))?;
    }
    if let Some(numbers) = lattice {
        let lattice = std::array::from_fn(|row| std::array::from_fn(|k| numbers[3 * row + k]));
        (graph.cell, graph.pbc) = (Some(Cell { lattice, origin }), pbc);
    }
    Ok(())
}
