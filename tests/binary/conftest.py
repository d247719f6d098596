import importlib.util
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def mdanalysis_data():
    """The folder of MDAnalysis's test files."""
    found = importlib.util.find_spec("MDAnalysisTests")
    if found is None:
        pytest.skip("MDAnalysisTests is not installed")
    return Path(found.origin).with_name("data")
