"""Which of the study's claims hold in this model. Each verdict, and each reason, is read off the measured figures."""

from dataclasses import dataclass

import pandas as pd

from evsched.studies.published import published_figures, published_hypervolume
from evsched.studies.report import is_clear

HOLDS, IN_PART, FAILS = "Holds", "Holds in part", "Does not hold"
CLOSE = 0.1  # a published figure counts as reached within this share, since the study leaves inputs open


@dataclass(frozen=True)
class Verdict:
    claim: str
    verdict: str
    why: str

    def __str__(self) -> str:
        return f"Claim: {self.claim} {self.verdict}. {self.why}"


def judge(figures: pd.DataFrame, hypervolume: pd.DataFrame) -> list[Verdict]:
    """From `Measured`'s tables, under both readings. Verdicts go by ours; the other reading helps to say why."""
    means = figures.drop(columns="seed").groupby(["fill_up", "strategy"]).mean()
    ours, full, study = means.loc[False], means.loc[True], published_figures()
    return [
        _uncontrolled_peak(ours, study),
        _flattening(ours, full, study),
        _flatter_than_flattest(ours),
        _saving("The cost-only plan", "ga-cost", "exact-cheapest", ours, full, study),
        _saving("The balanced plan", "nsga2-improved", "exact-balanced", ours, full, study),
        _satisfaction(ours),
        _hypervolume_gain(hypervolume),
    ]


def _reaches(value: float, published: float) -> bool:
    return value >= (1 - CLOSE) * published


def _by_reach(genetic: float, exact: float, published: float) -> tuple[str, str]:
    if _reaches(genetic, published):
        return HOLDS, ""
    if _reaches(exact, published):
        return IN_PART, " The exact method comes close; the genetic search stops short."
    return FAILS, " So even the exact method falls short."


def _uncontrolled_peak(ours: pd.DataFrame, study: pd.DataFrame) -> Verdict:
    (peak_kw, rise), (published_kw, published) = (
        table.loc["uncontrolled", ["peak_kw", "peak_over_base_pct"]] for table in (ours, study)
    )
    verdict = HOLDS if abs(peak_kw / published_kw - 1) <= CLOSE else IN_PART if rise > 100 * CLOSE else FAILS
    return Verdict(
        f"Uncontrolled charging lifts the peak by {published:.0f}%, to {published_kw:,.0f} kW.",
        verdict,
        f"Here it is {rise:z.0f}%, to {peak_kw:,.0f} kW.",
    )


def _flattening(ours: pd.DataFrame, full: pd.DataFrame, study: pd.DataFrame) -> Verdict:
    cut, published = ours["variance_cut_pct"], study.at["nsga2-improved", "variance_cut_pct"]
    verdict, reason = _by_reach(cut["nsga2-improved"], cut["exact-flattest"], published)
    return Verdict(
        f"Improved NSGA-II cuts load variance by {published:.0f}%.",
        verdict,
        f"Here it cuts {cut['nsga2-improved']:z.0f}%. The flattest possible plan cuts {cut['exact-flattest']:z.0f}%, "
        f"or {full.at['exact-flattest', 'variance_cut_pct']:z.0f}% with every car as full as it can be.{reason}",
    )


def _flatter_than_flattest(ours: pd.DataFrame) -> Verdict:
    balanced, single, best = ours["variance_cut_pct"][["nsga2-improved", "ga-variance", "exact-flattest"]]
    reason = "only because that search has not converged" if balanced > single else "as it also pays for other goals"
    return Verdict(
        "The three-goal plan is flatter than the plan that aims at flatness alone.",
        HOLDS if balanced > single else FAILS,
        f"Here it cuts variance by {balanced:z.0f}% against {single:z.0f}%, {reason}. No plan can beat the flattest "
        f"({best:z.0f}%).",
    )


def _saving(
    plan: str, genetic: str, exact: str, ours: pd.DataFrame, full: pd.DataFrame, study: pd.DataFrame
) -> Verdict:
    saved, published = ours["saving_pct"], study.at[genetic, "saving_pct"]
    verdict, reason = _by_reach(saved[genetic], saved[exact], published)
    saved_if_full = full.at[exact, "saving_pct"]
    if verdict != FAILS and not _reaches(saved_if_full, published):
        verdict, reason = IN_PART, f"{reason} The figure needs cars to leave less than full."
    return Verdict(
        f"{plan} saves {published:.0f}% of the bill.",
        verdict,
        f"Here the genetic plan saves {saved[genetic]:z.0f}% and the exact one {saved[exact]:z.0f}%, of which "
        f"{ours.at[exact, 'not_delivered_pct']:z.0f} points are energy not delivered; with every car as full as it "
        f"can be, the exact one saves {saved_if_full:z.0f}%.{reason}",
    )


def _satisfaction(ours: pd.DataFrame) -> Verdict:
    balanced, at_once, *single = ours["satisfaction"][["nsga2-improved", "uncontrolled", "ga-variance", "ga-cost"]]
    verdict = FAILS if balanced <= max(single) else HOLDS if balanced > at_once else IN_PART
    reason = (
        "" if balanced > at_once else " No plan can beat charging at once, which is as early and as full as can be."
    )
    return Verdict(
        "The balanced plan satisfies drivers most, more even than uncontrolled charging.",
        verdict,
        f"Here it scores {balanced:.2f}, against {max(single):.2f} for the better single-goal plan and {at_once:.2f} "
        f"uncontrolled.{reason}",
    )


def hypervolume_gain_pct(by_method: pd.DataFrame) -> pd.Series:
    """Improved over standard NSGA-II, from a column a method. Not a number where the standard one has none."""
    return 100 * (by_method["nsga2-improved"] / by_method["nsga2"].where(by_method["nsga2"] > 0) - 1)


def _hypervolume_gain(hypervolume: pd.DataFrame) -> Verdict:
    final = hypervolume.sort_values("generation").pivot_table("hypervolume", ["fill_up", "seed"], "method", "last")
    ours, full = (hypervolume_gain_pct(final.loc[fill_up]) for fill_up in (False, True))
    published, share = published_hypervolume()["gain_pct"].iloc[-1], final.loc[False].mean()
    gains = [change.mean() > 0 and is_clear(change) for change in (ours, full)]

    def told(change: pd.Series) -> str:
        kind = "within chance" if not is_clear(change) else "a clear gain" if change.mean() > 0 else "a clear loss"
        return f"{change.mean():+z.1f}% ({kind})"

    return Verdict(
        f"Adaptive rates and the archive add {published:.1f}% hypervolume.",
        HOLDS if gains[0] and _reaches(ours.mean(), published) else IN_PART if any(gains) else FAILS,
        f"Here the change is {told(ours)}, or {told(full)} with every car as full as it can be. Standard NSGA-II "
        f"reaches {share['nsga2'] / share['exact']:.0%} of the exact front's hypervolume, and improved "
        f"{share['nsga2-improved'] / share['exact']:.0%}.",
    )
