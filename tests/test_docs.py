"""The manual's examples run, its links lead somewhere, and its reference is up to date."""

import re
import shlex
import subprocess
import sys

import pytest

import evsched
from evsched.cli import main
from evsched.io.scenario_file import parse_settings
from scripts import scenario_reference
from tests.support.scenarios import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(python|sh|toml)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def run_commands(script):
    for line in filter(None, (shlex.split(line, comments=True) for line in script.replace("\\\n", " ").splitlines())):
        assert line[0] == "evsched"
        with pytest.raises(SystemExit) as ended:
            main(line[1:])
        assert ended.value.code == 0, line


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    for language, text in examples(page):
        if language == "python":
            subprocess.run([sys.executable, "-c", text], check=True, capture_output=True)
        elif language == "sh":
            run_commands(text)
        elif "format = 1" in text:
            (tmp_path / "scenario.toml").write_text(text, "utf-8")
            assert len(evsched.optimize(evsched.load_scenario("scenario.toml"), "uncontrolled").front) == 1
        else:  # a fragment
            assert parse_settings(f"format = 1\n{text}".encode(), {"tariff.prices": "prices.csv"}).format == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", page.read_text("utf-8"))
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_scenario_reference_is_up_to_date():
    written = scenario_reference.PAGE.read_text("utf-8").split(scenario_reference.MARK)[1]
    assert written == scenario_reference.tables(), "run: python scripts/scenario_reference.py"
