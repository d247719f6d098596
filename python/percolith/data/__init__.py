"""The example that comes with Percolith."""

import os

#: A folder with eight trajectories of silica glass from 0 to 50 GPa, `info.csv`, and a sweep's job
#: file. Each has 4 frames of 1,536 atoms, simulated with the BKS potential. The quench was fast and
#: the box is small: it is an example, not research data.
SILICA = os.path.join(os.path.dirname(__file__), "silica")
