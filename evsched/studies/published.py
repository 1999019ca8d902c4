"""The figures that the study published, and the scenario that they belong to."""

import tomllib
from typing import Any

import pandas as pd

from evsched.bundle_root import DATA
from evsched.model import keys
from evsched.model.scenario import Scenario

# Another fleet, or the other reading of the minimum SOC, is still the study's scenario.
_FREE_KEYS = {"fleet.seed", "fleet.fill_up", "algorithm.crossover_rule"}


def published_figures() -> pd.DataFrame:
    """A row a strategy."""
    return pd.DataFrame.from_dict(_read("published_study.toml")["strategies"], orient="index")


def published_hypervolume() -> pd.DataFrame:
    """A row a generation."""
    return pd.DataFrame(_read("published_study.toml")["hypervolume"]).set_index("generation")


def is_the_studys(scenario: Scenario) -> bool:
    preset, ours = keys.flatten(keys.validate(_read("presets/community.toml"))), keys.flatten(scenario.settings)
    return all(ours[key] == preset[key] for key in ours.keys() - _FREE_KEYS - keys.unused_keys(scenario.settings))


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / name).read_text("utf-8"))
