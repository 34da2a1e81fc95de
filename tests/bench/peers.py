"""Prints the seconds that a peer takes on an edge list. Reading the file is not timed.

Usage: peers.py gensim|louvain FILE
"""

import gzip
import os
import random
import re
import statistics
import sys
import tempfile
import time

import igraph


def read_graph(path):
    with (gzip.open if path.endswith(".gz") else open)(path, "rt") as lines:
        rows = [re.split(r"[,\s]+", line.strip())[:2] for line in lines]
    return igraph.Graph.TupleList(row for row in rows if row[0].isdigit())


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def louvain(graph):
    return statistics.median(timed(graph.community_multilevel) for _ in range(3))


def gensim(graph):
    """Coterie's defaults, by gensim's fastest route. Its walks are made for it, untimed."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Each worker is a thread already.
    from gensim.models import Word2Vec

    neighbors = graph.get_adjlist()
    starts = random.sample(range(graph.vcount()), graph.vcount())
    with tempfile.NamedTemporaryFile("w") as corpus:
        for start in starts * 10:
            walk = [start]
            while len(walk) < 80:
                walk.append(random.choice(neighbors[walk[-1]]))
            print(*walk, file=corpus)
        corpus.flush()
        return timed(lambda: Word2Vec(
            corpus_file=corpus.name, vector_size=128, window=10, sg=1, negative=5, sample=0,
            min_count=0, epochs=1, workers=len(os.sched_getaffinity(0))))


random.seed(1)
print({"gensim": gensim, "louvain": louvain}[sys.argv[1]](read_graph(sys.argv[2])))
