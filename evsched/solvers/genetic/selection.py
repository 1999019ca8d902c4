"""Who mates, and who survives."""

import math

import numpy as np


def tournament(ranks: np.ndarray, crowding: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """The winners of `count` duels. Entrants come from shuffles, so that everyone competes equally often."""
    shuffles = [rng.permutation(len(ranks)) for _ in range(math.ceil(2 * count / len(ranks)))]
    a, b = np.concatenate(shuffles)[: 2 * count].reshape(count, 2).T
    a_wins = (ranks[a] < ranks[b]) | ((ranks[a] == ranks[b]) & (crowding[a] >= crowding[b]))
    return np.where(a_wins, a, b)


def survivors(ranks: np.ndarray, crowding: np.ndarray, count: int) -> np.ndarray:
    """Whole ranks while they fit, then the least crowded of the next."""
    return np.lexsort((-crowding, ranks))[:count]
