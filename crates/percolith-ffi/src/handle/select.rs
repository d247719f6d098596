//! The handles of `select`.
