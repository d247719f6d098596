//! What a rule learns about its nodes and links while it finds them.

use super::Link;

/// Named numbers, which become attributes of the rule's graph.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    /// All links of the rule, between atoms.
    pub links: Vec<Link>,
    /// A value for each of those links.
    pub of_links: Vec<(&'static str, Vec<f64>)>,
    /// A value for each node, in the order of their atoms.
    pub of_nodes: Vec<(&'static str, Vec<f64>)>,
}
