//! The handles of `study`.
