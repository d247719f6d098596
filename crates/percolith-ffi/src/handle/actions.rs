//! The handles of `actions`.
