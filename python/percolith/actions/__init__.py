"""The action pipeline: prepare and measure trajectories with cpptraj's commands or your own."""

from ..core.topology import Mask, Topology
from .action import Action, Series, Status, Step
from .data import DataSet, DataSets
from .pipeline import Command, Pipeline, commands

__all__ = [
    "Action",
    "Command",
    "DataSet",
    "DataSets",
    "Mask",
    "Pipeline",
    "Series",
    "Status",
    "Step",
    "Topology",
    "commands",
]
