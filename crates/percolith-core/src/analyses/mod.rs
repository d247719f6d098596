//! The registry of analyses. A new one is a file in this folder and a line here.

use crate::engine::AnalysisKind;

macro_rules! registry {
    ($($module:ident,)*) => {
        $(mod $module;)*

        /// Every analysis.
        pub static ANALYSES: &[&AnalysisKind] = &[$(&$module::KIND),*];
    };
}

registry! {
    clusters,
    coordination,
    critical,
    dilution,
    lifetimes,
    rings,
    species,
    track,
    transport,
    units,
    voids,
}
