"""From a file to a checked, frozen scenario."""

from safe_dist_cbf.scenario.files import scenario_folder, shipped_names
from safe_dist_cbf.scenario.loader import load_scenario, parse_scenario
from safe_dist_cbf.scenario.model import Scenario

__all__ = ["Scenario", "load_scenario", "parse_scenario", "scenario_folder", "shipped_names"]
