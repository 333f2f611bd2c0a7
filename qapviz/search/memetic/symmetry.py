"""Finds the symmetries of a problem: interchangeable plants, and mirror images of the sites."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.analysis import SymmetryParams
from qapviz.search.editions.released import LATEST

HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)


def twins(flow: Array, linear: Array, params: SymmetryParams = LATEST.landscape.symmetry) -> Array:
    """For each plant, its first *twin*: a plant that it can swap with at no cost in any layout."""
    kinds = np.arange(len(flow))
    candidates: dict[object, list[int]] = defaultdict(list)
    profiles = zip(_profile(flow), _profile(flow.T), _profile(linear), strict=True)
    for plant, profile in enumerate(profiles):
        for other in candidates[profile][: params.twin_candidates]:
            if _are_twins(flow, linear, plant, other):
                kinds[plant] = other
                break
        else:
            candidates[profile].append(plant)
    return kinds


def _are_twins(flow: Array, linear: Array, plant: int, other: int) -> bool:
    exchanged = np.arange(len(flow))
    exchanged[[plant, other]] = other, plant
    return (
        np.array_equal(flow[plant], flow[other, exchanged])
        and np.array_equal(flow[:, plant], flow[exchanged, other])
        and np.array_equal(linear[plant], linear[other])
    )


def symmetries(distance: Array, linear: Array, params: SymmetryParams) -> Array:
    """Renumberings of the sites that change no cost, such as a grid's rotations and mirror images.

    The first row is the identity. The search for the others is brief, and may miss some.
    """
    identity = np.arange(len(distance))[None]
    if len(distance) > params.most_sites:
        return identity

    colours = _numbered(_profile(distance), _profile(linear.T))
    found = []
    for image in islice(_matchings(distance, colours, colours), params.most_tries):
        if image is not None and _is_symmetry(distance, linear, image):
            found.append(image)
        if len(found) == params.most_symmetries:
            break
    return np.array(found) if found else identity


def _is_symmetry(distance: Array, linear: Array, image: Array) -> bool:
    keeps_distances = np.array_equal(distance[np.ix_(image, image)], distance)
    return keeps_distances and np.array_equal(linear[:, image], linear)


def _matchings(distance: Array, ours: Array, theirs: Array) -> Iterator[Array | None]:
    """Yield the maps that take each site of one colouring to a site of that colour in another.

    While several sites share a colour, one of them is paired with each possible image in turn, and
    all sites are coloured anew by their distance from it. Each such step yields None, so that the
    caller can limit the effort.
    """
    if not np.array_equal(np.sort(ours), np.sort(theirs)):
        return
    counts = np.bincount(ours)
    if counts.max() == 1:
        yield np.argsort(theirs)[ours]
        return

    # Take a site of the rarest colour that is still shared.
    site = int(np.argmin(np.where(counts[ours] > 1, counts[ours], len(ours) + 1)))
    for image in np.flatnonzero(theirs == ours[site]):
        yield None
        chosen = np.zeros((2, len(ours)), int)
        chosen[0, site] = 1
        chosen[1, image] = 1
        both = _numbered(
            np.append(ours, theirs), distance[[site, int(image)]].ravel(), chosen.ravel()
        )
        yield from _matchings(distance, *both.reshape(2, -1))


def _profile(matrix: Array) -> Array:
    """A hash of each row that is the same for rows with the same values in any order."""
    bits = matrix.view(np.uint64)  # These sums wrap around, so they do not depend on the order.
    profile: Array = bits.sum(axis=1) * HASH_FACTOR + np.einsum("ij,ij->i", bits, bits)
    return profile


def _numbered(*features: Array) -> Array:
    """Number the items from 0, so that two have the same number if all their features agree."""
    numbers: Array = np.zeros(len(features[0]), np.int64)
    for feature in features:
        ranks = np.unique(feature, return_inverse=True)[1]
        numbers = np.unique(numbers * len(ranks) + ranks, return_inverse=True)[1]
    return numbers
