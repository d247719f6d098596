"""The writers of a run, and the base for users' own."""

from .base_writer import BaseWriter
from .clusters_writer import ClustersWriter
from .logs_writer import LogsWriter
from .performance_writer import PerformanceWriter
from .writer_factory import WriterFactory

__all__ = ["BaseWriter", "ClustersWriter", "LogsWriter", "PerformanceWriter", "WriterFactory"]
