//! Reading and writing trajectory files.
