//! The handles of `graph`.
