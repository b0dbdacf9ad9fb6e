"""Links in the manual lead somewhere, and the README's scenario does what it says."""

import re

import pytest
from ros.programs import ROOT

from benchmarks.outcome import outcome_of
from safe_dist_cbf.scenario import parse_scenario, shipped_names

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
README = (ROOT / "README.md").read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """(file, anchor) for each link within the repository."""
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, to) for path, to in targets]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_anchor_exists(page):
    broken = [
        f"{file}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert not broken


def test_the_readme_leads_to_every_page_and_shipped_scenario():
    assert set(ROOT.resolve().glob("docs/*.md")) <= {file for file, _ in links(ROOT / "README.md")}
    assert [name for name in shipped_names() if f"`{name}`" not in README] == []


def test_the_readmes_team_arrives_safely():
    (text,) = re.findall(r"```yaml\n(.*?)```", README, re.S)
    outcome = outcome_of(parse_scenario(text, "README"))
    assert outcome.safe
    assert outcome.arrival_time is not None
