"""Finds what makes different assignments the same in effect: twin plants, mirrored sites."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from qapviz.model.arrays import Array

MOST_SYMMETRIES = 8  # those of a square
MOST_TRIES = 200
MOST_SITES = 1_000  # beyond so many, finding symmetries delays the search more than it helps


def twins(flow: Array, linear: Array) -> Array:
    """For each plant, the first one that it can swap sites with at no cost, whatever the layout."""
    kinds = np.arange(len(flow))
    candidates: dict[object, list[int]] = defaultdict(list)
    for plant, key in enumerate(
        zip(_profile(flow), _profile(flow.T), _profile(linear), strict=True)
    ):
        for other in candidates[key][:MOST_SYMMETRIES]:
            exchanged = np.arange(len(flow))
            exchanged[[plant, other]] = other, plant
            if (
                np.array_equal(flow[plant], flow[other, exchanged])
                and np.array_equal(flow[:, plant], flow[exchanged, other])
                and np.array_equal(linear[plant], linear[other])
            ):
                kinds[plant] = other
                break
        else:
            candidates[key].append(plant)
    return kinds


def symmetries(distance: Array, linear: Array) -> Array:
    """Renumberings of the sites that change no cost, such as a grid's turns and mirror images.

    The first is the identity. The search for others is brief, and may miss some.
    """
    identity = np.arange(len(distance))[None]
    if len(distance) > MOST_SITES:
        return identity
    colours = _numbered(_profile(distance), _profile(linear.T))
    tries = islice(_matchings(distance, colours, colours), MOST_TRIES)
    found = (
        image
        for image in tries
        if image is not None
        and np.array_equal(distance[np.ix_(image, image)], distance)
        and np.array_equal(linear[:, image], linear)
    )
    return np.array(list(islice(found, MOST_SYMMETRIES)) or identity)


def _matchings(distance: Array, ours: Array, theirs: Array) -> Iterator[Array | None]:
    """Maps that keep the sites' colours, or None for each step towards one.

    While several sites share a colour, one of them is paired with each possible image in turn,
    and all sites are coloured anew by their distance from it.
    """
    if not np.array_equal(np.sort(ours), np.sort(theirs)):
        return
    counts = np.bincount(ours)
    if counts.max() == 1:
        yield np.argsort(theirs)[ours]
        return
    site = int(np.argmin(np.where(counts[ours] > 1, counts[ours], len(ours) + 1)))
    for image in np.flatnonzero(theirs == ours[site]):
        yield None
        chosen = np.zeros((2, len(ours)), int)
        chosen[0, site] = chosen[1, image] = 1
        both = _numbered(
            np.append(ours, theirs), distance[[site, int(image)]].ravel(), chosen.ravel()
        )
        yield from _matchings(distance, *both.reshape(2, -1))


def _profile(matrix: Array) -> Array:
    """A number for each row that is the same for rows with the same values in any order."""
    bits = matrix.view(np.uint64)  # whose sums wrap around, and so do not depend on the order
    profile: Array = bits.sum(axis=1) * np.uint64(0x9E3779B97F4A7C15) + np.einsum(
        "ij,ij->i", bits, bits
    )
    return profile


def _numbered(*features: Array) -> Array:
    """Numbers from 0 that are equal where all of the features are."""
    numbers: Array = np.zeros(len(features[0]), np.int64)
    for feature in features:
        ranks = np.unique(feature, return_inverse=True)[1]
        numbers = np.unique(numbers * len(ranks) + ranks, return_inverse=True)[1]
    return numbers
