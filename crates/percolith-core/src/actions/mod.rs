//! Pipelines of actions and analyses.
