"""Turns a networkx graph into a matrix, without importing networkx."""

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
    """The nodes of a graph, and the matrix of its edges. An undirected edge goes both ways.

    Parallel edges add up, except as distances, where the shortest counts. Distances that have no
    edge are those of the shortest paths.
    """
    nodes = list(graph.nodes)
    if set(nodes) == set(range(len(nodes))):
        nodes.sort()
    values = np.zeros((len(nodes), len(nodes)), object)
    joined = np.zeros((len(nodes), len(nodes)), bool)
    for pair, amount in _arcs(what, graph, nodes):
        if what == "distance" and joined[pair]:
            values[pair] = min(values[pair], amount)
        else:
            values[pair] += amount
        joined[pair] = True
    if what == "distance" and not (joined | np.eye(len(nodes), dtype=bool)).all():
        return nodes, _shortest_paths(nodes, np.where(joined, values.astype(float), np.inf))
    return nodes, values


def _arcs(what: str, graph: Any, nodes: list[Any]) -> list[tuple[tuple[int, int], Any]]:
    """Each direction of each edge, as a pair of indices and an amount."""
    index = {node: i for i, node in enumerate(nodes)}
    edges = list(graph.edges(data=True))
    attribute = _amount_attribute(what, [attributes for _, _, attributes in edges])
    arcs = []
    for origin, target, attributes in edges:
        amount = attributes.get(attribute) if attribute else 1
        if not isinstance(amount, Real):
            raise InputError(
                f"{what}: the edge from {origin!r} to {target!r} has no number for {attribute!r}."
            )
        arcs.append(((index[origin], index[target]), amount))
        if not graph.is_directed() and origin != target:
            arcs.append(((index[target], index[origin]), amount))
    return arcs


def _amount_attribute(what: str, edges: list[dict[Any, Any]]) -> Any:
    """The edges' attribute that has the amounts: `what`, "weight", or else the only numeric one."""
    present: set[Any] = set()
    numeric: set[Any] = set()
    for attributes in edges:
        present.update(attributes)
        numeric.update(name for name, value in attributes.items() if isinstance(value, Real))
    candidates = [name for name in (what, "weight") if name in present]
    if not candidates and len(numeric) > 1:
        raise InputError(
            f"{what}: the edges have {listing(sorted(map(str, numeric)))}. Rename the one that "
            "you mean to 'weight'."
        )
    chosen = next(iter(candidates or numeric), None)
    others = sorted(map(str, numeric - {chosen}))
    if others:
        message = f"{what}: the edges' {chosen!r} was read, and not {listing(others)}."
        warnings.warn(message, stacklevel=7)
    return chosen


def _shortest_paths(nodes: list[Any], lengths: Array) -> Array:
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    if not (lengths >= 0).all():
        raise InputError(
            "distance has a negative or missing length. Give each edge one, 0 or more."
        )
    paths: Array = shortest_path(csgraph_from_dense(lengths, null_value=np.inf))
    unreachable = np.argwhere(np.isinf(paths))
    if len(unreachable):
        origin, target = unreachable[0]
        raise InputError(f"distance has no path from {nodes[origin]!r} to {nodes[target]!r}.")
    warnings.warn(
        "distance lacks some edges, so the sites are as far apart as their shortest paths.",
        stacklevel=6,
    )
    return paths
