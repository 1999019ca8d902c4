"""The cap on a two-way car's wait.

Such a car can get ahead of charging at once, which earns it nothing. So a share of its wait does not count: 0 below
the cap, 1 above it, and on the cap whatever holds it there. The wait falls as that share rises.
"""

from evsched.solvers.kernel import part, unsigned
from evsched.solvers.site.batteries import Batteries, stay
from evsched.solvers.sweeps.projection import Flows

MOST_TRIES = 30  # in one sweep; the next goes on from there
_CLOSE = 1e-5  # as a share of the cap
_FURTHER = 8.0

# The last share that was tried and the wait's excess there, then the shares between which the answer lies.
Search = tuple[float, float, float, float]


@part
def new_search() -> Search:
    return -1.0, 0.0, -1.0, 2.0


@part
def next_share(
    batteries: Batteries, flows: Flows, battery: int, pull: float, share: float, search: Search
) -> tuple[float, Search]:
    """A safeguarded secant step from the `share` that gave `flows.taken`. The same share means that it will do.

    `pull` is how far a flow moves for a unit of its slope.
    """
    (cell, _, count), slope, room = stay(batteries, battery), batteries.wait_slope, batteries.wait_room[battery]
    (last, last_excess, left, right), excess, spread = search, -room, 1e-30
    for k in range(count):
        excess += slope[cell + k] * (flows.taken[k + k] + flows.taken[k + k + unsigned(1)])
        spread += pull * (slope[cell + k] - slope[cell + count // unsigned(2)]) ** 2
    if abs(excess) <= _CLOSE * room:
        return share, search
    left, right = (share, right) if excess > 0 else (left, share)
    step = excess / spread  # if every cell were free to move
    if last >= 0:
        moved = abs(share - last)
        step = excess * moved / max(abs(last_excess - excess), abs(excess) / _FURTHER)
    following = min(max(share + step, 0.0), 1.0)
    if following != share and not left < following < right:
        following = (max(left, 0.0) + min(right, 1.0)) / 2
    return following, (share, excess, left, right)


@part
def discount(batteries: Batteries, flows: Flows, battery: int, by: float) -> None:
    """Lower both ideal flows of each cell `by` so many times the slope of its wait."""
    cell, _, count = stay(batteries, battery)
    for k in range(count):
        flows.ideal[k + k] -= by * batteries.wait_slope[cell + k]
        flows.ideal[k + k + unsigned(1)] -= by * batteries.wait_slope[cell + k]
