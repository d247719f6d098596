"""Frames, and the views of their nodes and clusters."""

from .._aliases import moved
from .cluster import Cluster
from .clusters import Clusters
from .frame import Frame
from .node import Node

__all__ = ["Cluster", "Clusters", "Frame", "Node", "System"]
__getattr__ = moved(__name__)
