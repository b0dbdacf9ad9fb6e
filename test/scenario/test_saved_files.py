"""A file as people really save it gives the same scenario as a clean one."""

import codecs
import unicodedata

import pytest

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario import load_scenario, parse_scenario


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "s.yaml").write_bytes(content)
        return load_scenario(tmp_path / "s.yaml")

    return load


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings_and_line_ends(everything, load, encoding, newline):
    saved = everything.replace("\n", newline).encode(encoding)
    assert load(saved) == parse_scenario(everything, "s")


def test_a_stray_windows_byte_in_utf8(everything, load):
    saved = codecs.BOM_UTF8 + everything.encode().replace("ä".encode(), b"\xe4")
    assert load(saved) == parse_scenario(everything, "s")


@pytest.mark.parametrize(
    ("encoding", "word"), [("cp1251", "Колонна"), ("gbk", "柱子"), ("cp932", "ロボットの柱")]
)
def test_other_code_pages_pass_in_comments_and_are_not_guessed_in_names(load, encoding, word):
    text = "version: 1\ntask: external\nrobots: [{name: a, start: [0, 0]}]\n"
    assert load(f"{text}# {word}".encode(encoding)) == parse_scenario(text, "s")
    with pytest.raises(InputError, match=r"line 6: .* Save it as UTF-8"):
        load(f"{text}barriers:\n- type: scan\n  name: {word}".encode(encoding))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.001", "1e-3"),
        ("0.001", "+.1E-2"),
        ("0.125", '" 0.125 "'),
        ("0.125", "!!float 0.125"),
        ("1250.5", "1_250.5"),
        ("rate: 20", "rate: 020"),
        ("rate: 20", "rate:\t20.0\t"),
        ("version: 1", "%YAML 1.2\n---\nversion: '1.0'"),
        ("-1.25", "\N{MINUS SIGN}1.25"),
        ("[3, 0.5]", "[3,0.5,]"),
        ("[0, 0, 1.5]", "[0,0, 1.5]"),
        ("[2, 3]", "[2,3]"),
        ("differential", "Differential"),
        ("type: obstacle", "type: OBSTACLE"),
        ("true", "Yes"),
        ("false", '"FALSE"'),
        (" ", "\xa0"),
        ("\ngraph", "\n\t\n\t# links\ngraph"),
        ("Säule", unicodedata.normalize("NFD", "Säule")),
        ("partition: [ada, bo]}\n", "partition: [ada, bo]}\n---\n\x1a"),
    ],
)
def test_spellings(everything, old, new):
    assert old in everything
    assert parse_scenario(everything.replace(old, new), "s") == parse_scenario(everything, "s")


@pytest.mark.parametrize("name", ["no", "On", "y", "true", "inf"])
def test_a_robot_may_have_a_name_that_yaml_takes_for_something_else(everything, name):
    scenario = parse_scenario(everything.replace("ada", name), "s", [f"robots.{name}.radius=0"])
    assert (scenario.robots[0].name, scenario.task.leaders) == (name, (name,))
    assert scenario.robots[0].radius == 0
