//! Beyond the clusters of one frame.
