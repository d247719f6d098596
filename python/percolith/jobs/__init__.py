"""Job files: the settings of a run in TOML, and graph jobs."""
