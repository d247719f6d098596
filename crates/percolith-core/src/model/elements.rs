//! The chemical elements.
