"""agree SILICA RULE CON_IN CON_OUT: see test_agreement.py."""

import json
import sys

import numpy as np

import percolith
from percolith.config.settings import ClusteringSettings, Cutoff


def show(name, values):
    print(name, *np.ravel(values).astype(float).tolist())


silica, rule, source, target = sys.argv[1:]
fields = json.loads(rule)
fields["cutoffs"] = [Cutoff(*cutoff) for cutoff in fields["cutoffs"]]
found = percolith.find_clusters(percolith.open(silica)[1], ClusteringSettings(**fields))
for label, clusters in found.items():
    show(label, clusters.labels)
    show("sizes", clusters.sizes)
    show("dimensions", clusters.dimensions)
    show("radii", clusters.gyration_radii)
    show("correlation_length", clusters.observables["correlation_length"])

frames = list(percolith.open(source))
for frame in frames:
    show("positions", frame.positions)
    show("velocities", frame.velocities)
    show("forces", frame.forces)
    show("ids", frame.atom_ids)
    show("fixed", frame.fixed)
    show("energy", frame.metadata["energy"])
percolith.write(target, frames)
