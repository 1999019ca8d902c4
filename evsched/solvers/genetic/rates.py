"""The crossover rate Pc and the mutation rate Pm that a parent passes on."""

import numpy as np

from evsched.model.settings import Algorithm


def rates(ranks: np.ndarray, algorithm: Algorithm, genes: int, *, adaptive: bool) -> tuple[np.ndarray, np.ndarray]:
    return adaptive_rates(ranks, algorithm) if adaptive else fixed_rates(ranks, algorithm, genes)


def fixed_rates(ranks: np.ndarray, algorithm: Algorithm, genes: int) -> tuple[np.ndarray, np.ndarray]:
    """The textbook's: the same for everyone, and unless set, one mutation a child on average."""
    mutation = 1 / genes if algorithm.mutation is None else algorithm.mutation
    return np.full(len(ranks), algorithm.crossover), np.full(len(ranks), mutation)


def adaptive_rates(ranks: np.ndarray, algorithm: Algorithm) -> tuple[np.ndarray, np.ndarray]:
    """The study's first improvement: the worse the rank, the more a child is changed.

    Its formula for Pc runs the other way from its table and prose, so `crossover_rule` chooses.
    """
    badness = ranks / max(ranks.max(), 1)
    rising = badness if algorithm.crossover_rule == "table" else 1 - badness
    return (
        algorithm.crossover_min + rising * (algorithm.crossover_max - algorithm.crossover_min),
        algorithm.mutation_min + badness * (algorithm.mutation_max - algorithm.mutation_min),
    )
