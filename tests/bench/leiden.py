"""Prints the modularity that leidenalg reaches under each cap, as the mean of three seeds.

Usage: leiden.py CAP... < the coi-graph export. Exits with 77 if leidenalg is not installed.
"""

import statistics
import sys

try:
    import igraph
    import leidenalg
except ImportError:
    sys.exit(77)

rows = [line.rstrip("\n").split("\t") for line in sys.stdin][1:]
graph = igraph.Graph.TupleList(((a, b, float(weight)) for a, b, weight in rows), weights=True)
for cap in sys.argv[1:]:
    partitions = [
        leidenalg.find_partition(graph, leidenalg.ModularityVertexPartition, weights="weight",
                                 max_comm_size=int(cap), n_iterations=-1, seed=seed)
        for seed in range(3)
    ]
    print(statistics.mean(graph.modularity(p.membership, weights="weight") for p in partitions))
