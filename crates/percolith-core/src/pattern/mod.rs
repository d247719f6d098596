//! The Z-matrix search.
