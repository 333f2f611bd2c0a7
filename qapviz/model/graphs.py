"""A networkx graph as a matrix. networkx itself is not needed."""

import warnings
from numbers import Real
from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.errors import InputError
from qapviz.model.labels import listing


def is_graph(data: Any) -> bool:
    return all(hasattr(data, name) for name in ("nodes", "edges", "is_directed"))


def graph_matrix(what: str, graph: Any) -> tuple[list[Any], Array]:
    """The nodes, and what goes from each to each. An undirected edge goes both ways.

    Parallel edges add up as flows. As distances, the shortest counts.
    """
    nodes = list(graph.nodes)
    if set(nodes) == set(range(len(nodes))):
        nodes.sort()
    index = {node: i for i, node in enumerate(nodes)}
    edges = list(graph.edges(data=True))
    attribute = _attribute(what, edges)
    values = np.zeros((len(nodes),) * 2, object)
    joined = np.zeros((len(nodes),) * 2, bool)
    for origin, target, facts in edges:
        amount = facts.get(attribute) if attribute else 1
        if not isinstance(amount, Real):
            raise InputError(
                f"{what}: the edge from {origin!r} to {target!r} has no number for {attribute!r}."
            )
        pair = index[origin], index[target]
        for way in {pair} if graph.is_directed() else {pair, pair[::-1]}:
            shorter = what == "distance" and joined[way]
            values[way] = min(values[way], amount) if shorter else values[way] + amount
            joined[way] = True
    if what == "distance" and not (joined | np.eye(len(nodes), dtype=bool)).all():
        return nodes, _shortest_paths(nodes, np.where(joined, values.astype(float), np.inf))
    return nodes, values


def _attribute(what: str, edges: list[Any]) -> Any:
    """The one that holds the amounts: the table's own name, "weight", or the only number."""
    names = {name for *_, facts in edges for name, x in facts.items() if isinstance(x, Real)}
    named = [name for name in (what, "weight") if any(name in facts for *_, facts in edges)]
    if len(names) > 1 and not named:
        raise InputError(
            f"{what}: the edges have {listing(sorted(map(str, names)))}. Call the one that "
            "counts 'weight'."
        )
    chosen = next(iter(named or names), None)
    if others := names - {chosen}:
        left_out = listing(sorted(map(str, others)))
        warnings.warn(f"{what}: the edges' {chosen!r} was read, and not {left_out}.", stacklevel=5)
    return chosen


def _shortest_paths(nodes: list[Any], lengths: Array) -> Array:
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    if not (lengths >= 0).all():
        raise InputError(
            "distance has a negative or missing length. Give each edge one, 0 or more."
        )
    paths: Array = shortest_path(csgraph_from_dense(lengths, null_value=np.inf))
    for origin, target in np.argwhere(np.isinf(paths))[:1]:
        raise InputError(f"distance has no path from {nodes[origin]!r} to {nodes[target]!r}.")
    warnings.warn(
        "distance lacks some edges, so the sites are as far apart as their shortest paths.",
        stacklevel=5,
    )
    return paths
