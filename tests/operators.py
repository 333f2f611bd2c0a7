"""Functions such as a user would write."""

import numpy as np


def tournament(costs, rng):
    return rng.integers(len(costs), size=3).min()


def one_point(a, b, rng):
    head = a[: rng.integers(len(a))]
    taken = np.zeros(len(a), bool)
    taken[head] = True
    return np.concatenate([head, b[~taken[b]]])


def reversal(genes, rng):
    i, j = sorted(rng.integers(len(genes), size=2))
    genes[i : j + 1] = genes[i : j + 1][::-1]
    return genes


OWN = {"selection": tournament, "crossover": one_point, "mutation": reversal}
