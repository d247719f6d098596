"""What a run gives: series, distributions and tables, and their files."""

from .results import HEADINGS as HEADINGS
from .results import Results
from .series import DISTRIBUTIONS as DISTRIBUTIONS
from .series import Distribution, Series
from .tables import FrameTable, ResultTable

__all__ = ["Distribution", "FrameTable", "ResultTable", "Results", "Series"]
