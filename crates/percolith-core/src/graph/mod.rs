//! Graphs and their files.
