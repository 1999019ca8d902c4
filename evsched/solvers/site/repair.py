"""One plan for one aim: relax, round, and reallocate the power within the rounded plan's on-off choices."""

from typing import NamedTuple

import numpy as np

from evsched.solvers.site.batteries import SLACK_KW, Site
from evsched.solvers.site.convex import Aim, Choices, Flows, minimise
from evsched.solvers.site.rounding import round_plan

_NOTHING_KW = 1e-6
_SAME_KW = 1e-4


class Repaired(NamedTuple):
    """`bound` is as `convex.minimise` counts it."""

    plan: np.ndarray
    bound: float


def relax(site: Site, aim: Aim, exporting: np.ndarray | None = None) -> Flows:
    flows = minimise(site, aim, None, exporting)
    if flows is None:
        raise RuntimeError("PIQP could not solve the relaxation, which always has a solution.")
    return flows


def stored_by(site: Site, flows: Flows) -> np.ndarray:
    """Each cell's change of level. Where it both charges and discharges, one flow can do the same with less loss."""
    return flows.charge_kw - flows.discharge_kw / site.round_trip[site.owner]


def best_plan(site: Site, aim: Aim) -> Repaired:
    """A plan that chargers can run. It may miss targets that the relaxation met: check with `holds` and `missing`."""
    relaxed = relax(site, aim)
    plan = round_plan(site, stored_by(site, relaxed))
    untouched = np.abs(plan - relaxed.charge_kw + relaxed.discharge_kw).max() < _SAME_KW
    if aim.weights[1] > 0 and concave_slots(site).any():
        # Under the chord of a concave bill, a load between its extremes stands for a mix of both. Try that too.
        other = round_plan(site, stored_by(site, relax(site, aim, _in_turns(site, relaxed))))
        plan = min(reallocate(site, aim, plan), reallocate(site, aim, other), key=lambda found: found.bound).plan
    elif not untouched:
        plan = reallocate(site, aim, plan).plan
    return Repaired(plan, relaxed.bound)


def reallocate(site: Site, aim: Aim, plan: np.ndarray) -> Repaired:
    """The best plan in which each charger is on and off as in this one, with the bound for those choices."""
    flows = minimise(site, aim, _choices(site, plan), site.idle_kw + site.by_slot(plan) < 0)
    if flows is None:
        return Repaired(plan, np.inf)
    plan = flows.charge_kw - flows.discharge_kw
    dust = np.abs(plan) < np.clip(site.least_kw, _NOTHING_KW, SLACK_KW * 1.25)  # not worth a charger's start
    return Repaired(np.where(dust, 0, plan), flows.bound)


def concave_slots(site: Site) -> np.ndarray:
    """Where the site may import or export, and exports earn more than imports cost."""
    least_kw, most_kw = _load_range_kw(site)
    return (least_kw < 0) & (most_kw > 0) & (site.export_per_kw > site.import_per_kw)


def _load_range_kw(site: Site) -> tuple[np.ndarray, np.ndarray]:
    return (
        np.maximum(site.idle_kw - site.by_slot(site.discharge_kw), site.bottom_kw),
        np.minimum(site.idle_kw + site.by_slot(site.charge_kw), site.top_kw),
    )


def _in_turns(site: Site, relaxed: Flows) -> np.ndarray:
    """Slots to export in, about as often as the relaxed load leans toward its lowest."""
    (least_kw, most_kw), concave = _load_range_kw(site), concave_slots(site)
    load_kw = site.idle_kw + site.by_slot(relaxed.charge_kw - relaxed.discharge_kw)
    leaning = np.divide(most_kw - load_kw, most_kw - least_kw, out=np.zeros(len(concave)), where=concave)
    return np.diff(np.rint(leaning.cumsum()), prepend=0) > 0


def _choices(site: Site, plan: np.ndarray) -> Choices:
    least_kw, cells = site.least_kw.copy(), np.arange(len(plan))
    charging = (plan > 0) | ((plan == 0) & (least_kw == 0))
    last = np.maximum.reduceat(np.where(plan != 0, cells, -1), site.offsets[:-1])
    # A car that ends above the minimum power may finish in the next slot.
    runs_on = (last >= 0) & (last + 1 < site.offsets[1:]) & (plan[last] > least_kw[last] + _SAME_KW)
    last += runs_on & (plan[last] > 0)
    charging[last[runs_on & (plan[last] == 0)]] = True
    least_kw[last[last >= 0]] = 0
    return Choices(
        np.where(plan < 0, -site.discharge_kw, np.minimum(least_kw, site.charge_kw) * charging),
        np.where(plan < 0, -least_kw, site.charge_kw * charging),
    )
