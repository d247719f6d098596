"""Frames, and the views of their nodes and clusters."""

from .cluster import Cluster
from .clusters import Clusters
from .frame import Frame
from .node import Node
from .system import System

__all__ = ["Cluster", "Clusters", "Frame", "Node", "System"]
