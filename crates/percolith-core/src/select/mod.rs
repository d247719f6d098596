//! Amber masks.
