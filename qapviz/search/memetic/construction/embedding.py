"""The embedding of the sparse search, as a first layout for the dense search."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.edition import Edition
from qapviz.search.memetic.construction.steps import Construction
from qapviz.search.memetic.landscape import Landscape, Terms
from qapviz.search.memetic.sparse.coordinates import coordinates
from qapviz.search.memetic.sparse.embedding import Embedding
from qapviz.search.memetic.sparse.graph import Graph
from qapviz.search.problem_data import GENE, ProblemData


def embeddings(data: ProblemData, edition: Edition, rng: Array) -> Construction:
    """Lay the heaviest flows flat on the sites: once as equals, and once by their weights."""
    sparse = edition.sparse
    assert sparse
    assert edition.construction
    params = edition.construction.embedding
    landscape = Landscape.of(data, edition.landscape)
    n = len(data.distance)
    sites = np.arange(n, dtype=GENE)
    graph = Graph.of(_heaviest(landscape.terms, params.links), sites, sparse.near_sites)
    points = coordinates(landscape.terms.distances[0, :, :n], sparse.coordinates)
    embedding = Embedding(graph, points, sparse.embedding)
    yield params.work_per_site_pair * n * n

    for weighted in (False, True):
        for number in range(len(sparse.embedding.smoothing_steps)):
            embedding.round(rng, sites, number, weighted)
            yield embedding.work(number, sparse.work)
        yield landscape.genes(sites)


def _heaviest(terms: Terms, links: int) -> Terms:
    """The terms with only so many of each plant's flows, and those that others keep with it."""
    n = len(terms.partners)
    flows = terms.flows[:, :, :n]
    heaviest = np.argsort(-flows.sum(axis=0), axis=1, kind="stable")[:, :links]
    kept = np.zeros((n, n), bool)
    np.put_along_axis(kept, heaviest, True, axis=1)
    return terms._replace(flows=flows * (kept | kept.T))
