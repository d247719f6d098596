//! Handles for reading and writing files.
