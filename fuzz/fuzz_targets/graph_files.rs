//! A `.nds` file, a zero byte and a `.edg` file: whatever is read must be written and read again.

#![no_main]

use percolith_core::graph::Graph;
use percolith_core::graph::files::{Delimiter, parse_edges, parse_nodes};

fn parse(nodes: &[u8], edges: Option<&[u8]>) -> percolith_core::Result<Graph> {
    let mut graph = parse_nodes(nodes, None)?;
    if let Some(edges) = edges {
        parse_edges(edges, None, &mut graph)?;
    }
    Ok(graph)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut files = bytes.splitn(2, |&byte| byte == 0);
    let Ok(graph) = parse(files.next().unwrap_or_default(), files.next()) else { return };
    let nodes = graph.node_sheet(None).unwrap().text(Delimiter::TAB);
    let edges = graph.edge_sheet(None, None).unwrap().text(Delimiter::TAB);
    assert_eq!(parse(nodes.as_bytes(), Some(edges.as_bytes())).unwrap(), graph);
    let _ = graph.to_frame();
});
