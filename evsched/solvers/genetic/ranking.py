"""Who is fitter: a lower Pareto rank first, then a larger crowding distance."""

import moocore
import numpy as np


def pareto_ranks(objectives: np.ndarray) -> np.ndarray:
    """0 for the rows that no other dominates, 1 for those that only rank 0 dominates, and so on."""
    if objectives.shape[1] == 1:
        return np.unique(objectives[:, 0], return_inverse=True)[1]
    ranks = moocore.pareto_rank(objectives)
    return ranks - ranks.min()


def crowding_distances(objectives: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """The sides of the box between a row's neighbours in its own rank, added up. A rank's ends get infinity."""
    sizes = np.bincount(ranks)
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1
    distances = np.zeros(len(ranks))
    for values in objectives.T:
        order = np.lexsort((values, ranks))
        ordered = values[order]
        span = ordered[last] - ordered[first]
        sides = np.zeros(len(ranks))
        sides[1:-1] = ordered[2:] - ordered[:-2]
        sides /= np.repeat(np.where(span > 0, span, np.inf), sizes)
        sides[first] = sides[last] = np.inf
        distances[order] += sides
    return distances
