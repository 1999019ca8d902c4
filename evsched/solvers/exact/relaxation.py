"""The site's convex programme, solved for one aim: by sweeps where they get there, and else by interior points."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evsched.solvers.interior.method import FEASIBLE, Solution, minimise
from evsched.solvers.kernel import HUGE
from evsched.solvers.site.aim import COST, Aim, slopes_of
from evsched.solvers.site.batteries import SLACK_KW
from evsched.solvers.site.limits import FEEDER
from evsched.solvers.site.measure import Measured, draw_on_lines, measure
from evsched.solvers.site.programme import SiteProgramme
from evsched.solvers.site.site import Choices, Site
from evsched.solvers.sweeps.descent import Descent, Start, Sweeper
from evsched.solvers.sweeps.prices import flat_prices, views
from evsched.solvers.threads import on_all_cores

_MOST_SWEEPS = 150  # about the work of the interior-point method, which is twice that on a slow site
_FINEST_TO_ROUND = 1e-7  # on a large site, rounding loses far more than a finer solution gains
_FINEST_IF_SLOW = 1e-8  # with wiring or a long horizon, the last digits would take most of the time
_FEW_SWEEPS = 24  # firm prices get no closer than `FINEST` in a useful time, so a finer tolerance gets only these
FINEST = 1e-6
_WORTH_SOFTENING = 0.01  # where cost and satisfaction have less of a say than this
_SMALL_CELLS = 700
_LARGE_CELLS = 20_000
_LONGEST_SWEPT = 3000  # cells of a two-way battery; its projection takes more than linear time


class Relaxed(NamedTuple):
    """The optimum, with one flow a cell for the same levels, its relaxed value, and a value that no plan can beat.

    `measured` is None if there is no solution. `solution` is None if the sweeps found it, and it then holds all limits.
    """

    measured: Measured | None
    value: float
    bound: float
    prices: np.ndarray
    solution: Solution | None = None


class Relaxation:
    """`within` are ranges that all feasible plans are known to keep to. Several threads may use it at once."""

    def __init__(self, site: Site, within: Choices | None = None) -> None:
        self.site, self._within, batteries = site, within, site.batteries
        self.slopes, self.open, self.obstacles = slopes_of(site), site.open_choices(), site.obstacles()
        self.sweeper, self.small = Sweeper(site), len(batteries.slot) <= _SMALL_CELLS
        self.concave = bool(site.concave_slots().any())
        unknown = batteries.discharge_kw[site.limits.overload_kw[batteries.slot] > 0].any()  # sweeps know no overload
        too_long = np.diff(batteries.offsets)[batteries.two_way].max(initial=0) > _LONGEST_SWEPT
        self._sweeps_first = not (unknown or too_long)
        # Sweeps never charge and discharge at once, so they can come to rest short of the relaxation's optimum.
        self._may_rest = bool(self.obstacles and batteries.two_way.any() and not self.small)
        # Interior points take more steps the larger the site, and rounding would spoil their last digits anyway.
        self.only_roughly = self._may_rest and self._sweeps_first and len(batteries.slot) > _LARGE_CELLS
        self._programme: SiteProgramme | None = None
        self._building = threading.Lock()

    @property
    def programme(self) -> SiteProgramme:
        with self._building:
            self._programme = self._programme or SiteProgramme(self.site)
        return self._programme

    def solve(self, aim: Aim, choices: Choices | None = None, start: Start | None = None) -> Relaxed:
        """Within `choices`, if any. Sweeps need a `start`."""
        return self.solve_each([aim], choices, start and start.stacked())[0]

    def solve_each(self, aims: Sequence[Aim], choices: Choices | None, starts: Start | None) -> list[Relaxed]:
        """Several aims of one tolerance at once, which spares small sites most of the interpreter's work."""
        choices = choices or self._within
        swept = self._by_sweeps(aims, choices or self.open, starts) if starts and self._sweeps_first else None
        left = [aim for row, aim in enumerate(aims) if not (swept and swept[row])]
        unswept = iter(on_all_cores(lambda aim: self._unswept(aim, choices), left))
        return [(swept and swept[row]) or next(unswept) for row in range(len(aims))]

    def _unswept(self, aim: Aim, choices: Choices | None) -> Relaxed:
        # Well past the tolerance, which takes a step or two more and leaves far fewer cells between their bounds.
        tolerance = max(aim.tolerance / 100, _FINEST_TO_ROUND * self._may_rest, _FINEST_IF_SLOW * self.sweeper.slow)
        return self.by_interior_points(aim._replace(tolerance=tolerance), choices)

    def _by_sweeps(self, aims: Sequence[Aim], choices: Choices, starts: Start) -> list[Relaxed | None]:
        sweeper, added_cost, fine = self.sweeper, 0.0, aims[0].tolerance < FINEST
        if self.concave:
            straight, added_cost = self.site.straightened(choices.side)
            sweeper = Sweeper(straight)
        share = self.slopes.linear_share(aims[0]) if fine else 1.0
        softest = share if 0 < share < _WORTH_SOFTENING else 1.0
        most = _FEW_SWEEPS if fine and softest == 1 else _MOST_SWEEPS * (1 + sweeper.slow)
        descents = sweeper.descend(choices, aims, starts, most, fine or not self._may_rest, softest)

        def relaxed(aim: Aim, descent: Descent, prices: np.ndarray) -> Relaxed | None:
            (found, value, bound, settled), added = descent, added_cost and aim.weights[COST] * added_cost
            if found is None or not settled:
                return None
            return Relaxed(
                measure(self.site, found.plan) if self.concave else found, value + added, bound + added, prices
            )

        return [*map(relaxed, aims, descents, starts.prices)]

    def by_interior_points(self, aim: Aim, choices: Choices | None = None) -> Relaxed:
        site, programme = self.site, self.programme
        within = programme.relaxed if choices is None else programme.chosen(choices)
        solution = minimise(within, aim.weights, aim.typical_slope, aim.tolerance)
        if solution.off > max(100 * FEASIBLE, SLACK_KW):
            return Relaxed(None, HUGE, solution.bound, flat_prices(site), solution)
        plan = programme.plan_of(solution.x)
        line_kw = draw_on_lines(site, plan)
        return Relaxed(
            measure(site, plan, line_kw), solution.value, solution.bound, self._prices(aim, solution, line_kw), solution
        )

    def _prices(self, aim: Aim, solution: Solution, line_kw: np.ndarray) -> np.ndarray:
        """The multipliers, as the sweeps of a neighbouring plan can start from them."""
        meter, limits, flat = self.site.meter, self.site.limits, flat_prices(self.site)
        prices, (on_lines, in_windows) = views(self.site, flat), self.programme.multipliers(solution)
        forgone = aim.weights[COST] * np.maximum(meter.import_per_kw - meter.export_per_kw, 0)
        prices.kink[:], prices.window[:] = on_lines[FEEDER].clip(-forgone, 0), in_windows.clip(0)
        on_lines[FEEDER] -= prices.kink
        binds = np.where(on_lines > 0, limits.room_kw - line_kw, line_kw - limits.least_kw) < 1e-2
        prices.line[binds] = on_lines[binds]
        return flat
