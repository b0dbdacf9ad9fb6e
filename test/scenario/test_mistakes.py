"""A bad scenario is refused with the place, the key and the mend."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario import load_scenario, parse_scenario

# Overrides of everything.yaml, separated by "; ", and a pattern for the message after its place.
MISTAKES = {
    "version=2; future=1": "version: must be 1, not 2",
    "version=null": "version: is missing",
    "task=null": "task: is missing",
    "robots=[]": "robots: takes at least 1 ",
    "rte=5": r"rte: is not a key here. Did you mean rate\?",
    "defaults.start=[0, 0]": "defaults.start: is not a key here",
    "rate=fast": "rate: must be a number, not 'fast'",
    "rate=30 Hz": "rate: .* with no unit",
    "rate=!<%ed%a0%80> 1": ".*tag",
    "defaults={radius: 1,5e-2}": "'1,5e-2' .* decimal comma",
    "rate=true": "rate: must be a number",
    "rate=0": "rate: is 0, but must be at least 0.01",
    "duration=.nan": "duration: must be a finite number",
    "duration=1e999": "duration: must be a finite number",
    "duration=1e6": "duration: .* limit of 10,000,000 ticks",
    "defaults.radius=-1": "defaults.radius: is -1, but must be at least 0",
    "defaults.max_accel=1e-320": "defaults.max_accel: .* at least 1e-06",
    "robots.bo.start=[1e200, 0]": r"robots.bo.start.0: .* at most 1e\+09",
    "robots.bo.start=[1]": r"robots.bo.start: .* Write \[x, y\] or \[x, y, theta\]",
    "robots.bo.goal=null": "robots.bo.goal: is missing",
    "robots.bo.name=ada": "robots.1.name: two robots are called ada",
    "robots.bo.name=2b": "robots.1.name: '2b' is not allowed. Use a ROS name",
    "robots.bo.name=b-o": "robots.1.name: 'b-o' is not allowed",
    "robots.bo.model=diferential": r"robots.bo.model: .* Did you mean differential\?",
    "robots.bo.cmd_topic=a//b": "robots.bo.cmd_topic: .* Use a ROS topic name",
    "robots.bo.cmd_topic=a/1b": "robots.bo.cmd_topic: .* Use a ROS topic name",
    "robots.bo.cmd_topic={name}": "robots.bo.cmd_topic: .* without quotes",
    "robots.bo.cmd_topic=" + "a" * 201: "robots.bo.cmd_topic: is too long",
    "defaults.cmd_topic=/cmd_vel": "defaults.cmd_topic: /cmd_vel is already ada's cmd_topic",
    "task=external; defaults.cmd_topic=cmd_vel_nominal": "defaults.cmd_topic: .* nominal command",
    "task=external; robots.ada.cmd_topic=/cy/cmd_vel_nominal": "robots.ada.cmd_topic: .* cy's nom",
    "defaults.command_timeout=0.04": "defaults.command_timeout: 0.04 s is less than a tick",
    "defaults.pose_latency=0.4": "defaults.pose_latency: is not below pose_timeout",
    "defaults.max_speed=null": "robots.ada.max_speed: is missing, and barrier 'collision'",
    "defaults.max_speed=null; barriers=[]": "robots.ada.max_speed: is missing, and max_accel",
    "graph=star": "graph: 'star' is not known. Choose from: ring, line, complete",
    "graph=null": "graph: is missing, and barrier 'connectivity'",
    "graph=null; barriers=[]": "graph: is missing, and the formation",
    "graph=[ada, bo]": "graph.0: must be a pair of robots",
    "graph.0=[ada, ada]": "graph.0: names ada twice",
    "graph.0=[ada, bob]": r"graph.0: no robot is called bob. Did you mean bo\?",
    "graph.0=[ada, b o]": "graph.0.1: 'b o' is not allowed",
    "barriers.collective.robots=[bo, cy]": "graph: does not connect cy to bo .* 'collective'",
    "graph.1=null": "graph: does not connect cy to ada .* 'spread'",
    "graph.1=null; barriers=[]": "graph: gives cy no path to a leader",
    "task=formation": "task.leaders: is missing",
    "task.leaders=[di]": "task.leaders: no robot is called di",
    "task.type=goto": "task.leaders: is not a key here",
    "task.unstick=maybe": "task.unstick: must be true or false",
    "barriers.0=collision": r"barriers.0.type: is missing. Write \{type: TYPE",
    "barriers={type: collision}": "barriers: must be a list",
    "barriers.0.type=colision": r"barriers.0.type: .* Did you mean collision\?",
    "barriers.0.name=ada": "barriers.0.name: 'ada' is already the name of a robot",
    "barriers.0.name=scan": "barriers.7.name: 'scan' is already the name of another barrier",
    "barriers.0.name=' '": "barriers.0.name: is empty",
    "barriers.0.gain=5.1": "barriers.0.gain: .* Lower the gain to 5 or less",
    "barriers.8={type: scan, topic: front/scan}": "barriers.8.topic: /ada/front/scan is already",
    "barriers.keep_in.polygon.2=[-4, -4]": "barriers.4: polygon is not convex",
    "barriers.collective.weights=[0, 1e-200]": "barriers.5.weights: are below",
    "barriers.spread.robots=[di]": "barriers.6.robots: no robot is called di",
    "barriers.spread.bound_rate=-1": "barriers.6.bound_rate: .* coordination.fail_stop to false",
    "robots.bo.start=[0.4, 0]": "robots.bo.start: .* ada and bo .* 'collision': h = -0.025",
    "robots.bo.start=[4.5, 0]": "robots.bo.start: .* ada and bo .* 'connectivity': h = -0.5",
    "robots.bo.start=[2, 2.5]": "robots.bo.start: .* 'obstacle_1': h = -0.25",
    "robots.bo.radius=0; barriers.4.polygon=[[-2, -2], [1, -2], [1, 2], [-2, 2]]": (
        "robots.bo.start: .* 'keep_in': h = -0.5"
    ),
    "barriers.collective.bound=1": "barriers.5.bound: .* h = -0.5",
    "barriers.spread.bound=6": "barriers.6.bound: the start of the team .* h = -0.5625",
    "coordination.boundary_layer=thin": "coordination.boundary_layer: must be auto or a number",
    "coordination.boundary_layer=-1": "coordination.boundary_layer: .* at least 0",
    "coordination.law=central": "faults.loss: cannot be simulated with law: central",
    "coordination.exchange=lockstep; faults={jitter: 0.1}": "faults.jitter: .* exchange: lockstep",
    "faults.loss=30": "faults.loss: is 30, but must be at most 1",
    "faults.delay=[0.2, 0.1]": r"faults.delay: .* Write \[min, max\]",
    "faults.events.0.restart=di": "faults.events.0.restart: no robot is called di",
    "faults.events.0.at=4": "faults.events.0.restart: cy is running at 4 s",
    "faults.events.0={at: 6, crash: cy}": "faults.events.0.crash: cy has crashed already",
    "faults.events.2={at: 6, retire: cy}": "faults.events.0.restart: cy was retired",
    "faults.events.0.crash=ada": "faults.events.0: needs exactly one",
    "faults.events.1.until=7": "faults.events.1.until: is only for a partition",
    "faults.events.3.until=2": "faults.events.3.until: must be later than at",
    "faults.events.3.partition.2=cy": "faults.events.3.partition: holds every robot",
    "faults.events.3={at: 1, cut: {to: [di]}}": "faults.events.3.cut.to: no robot is called di",
    "faults.events.3={at: 1, cut: {from: [bo], to: [bo]}}": "faults.events.3.cut: is from bo",
    "rate": "write it as key.path=VALUE",
    "rate.x=1": "rate is a single value",
    "rate=[1": "is not valid YAML",
    "robots.bob.radius=1": r"robots has no item 'bob'.* Did you mean bo\?",
    "robots.-1.radius=1": "robots has no item '-1'. Give an index from 0 to 3",
    "defaults.max_acel=null": r"there is no max_acel to remove. Did you mean max_accel\?",
}


@pytest.mark.parametrize(("overrides", "message"), MISTAKES.items())
def test_a_mistake_names_the_key_and_the_mend(everything, overrides, message):
    with pytest.raises(InputError, match=rf"^s\.yaml(, line \d+|, --set .*)?: {message}"):
        parse_scenario(everything, "s.yaml", overrides.split("; "))


@pytest.mark.parametrize(
    "overrides",
    [
        "barriers.0.gain=5",
        "defaults.command_timeout=0.05",
        "robots.ada.start=[0.1, 0]; robots.bo.start=[0.525, 0]",
        "barriers.spread.bound_rate=-1; coordination.fail_stop=false",
        "coordination.exchange=lockstep; faults={pose_noise: 0.1, loss: 0, events: []}",
    ],
)
def test_the_edge_of_a_rule_is_allowed(everything, overrides):
    assert len(parse_scenario(everything, "s", overrides.split("; ")).robots) == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  radius: 0.125", "  radius:", "line 7: defaults.radius: has no value"),
        ("  radius: 0.125", "  radius: 0,125", "line 7: defaults.radius: .* decimal point"),
        ("  radius: 0.125", "\tradius: 0.125", "line 7: .* tab. Use spaces"),
        ("  radius: 0.125", "  model: holonomic", "line 7: .*'model' is given twice.* line 6"),
        ("  radius: 0.125", "  radius: *size", r"line 7: \*size has no complete &size"),
        ("  radius: 0.125", "  radius: !!python/name:os.sep x", "line 7: the tag"),
        ("  radius: 0.125", "  radius: \0", "line 7: holds the unprintable"),
        ("timeout: 0.2", "timeout: 0.01", "line 12: defaults.command_timeout: "),
        ("radius: 0.25}", "radius: 0,25}", "line 24: '0,25' .* decimal comma"),
        ("radius: 0.25}", "radius:0.25}", "line 24: .* space .* colon"),
        ("[1.5, 0]", "[1,5, 0]", "line 24: '1,5' .* decimal comma"),
        ("[1.5, 0]", "[1,5,0,5]", "line 24: robots.bo.start: .* not a comma"),
        ("[0, 0, 1.5]", "[0, 0, 1.5", "line 23: is not valid YAML: .* begins on line 22"),
        ("- -1.25", "- left", "line 27: robots.cy.start.0: must be a number"),
        ("name: cy", "name: null", "line 25: robots.2.name: .* put it in quotes"),
        ("base/cmd_vel", "{name}/cmd_vel", "line 18: .* Put quotes round"),
        ("graph:", "---\ngraph:", "line 31: a second document"),
        ("# Every", "```yaml\n#", "line 1: .* Markdown"),
    ],
)
def test_a_slip_in_the_text_names_its_line(everything, old, new, message):
    with pytest.raises(InputError, match=rf"^s\.yaml, {message}"):
        parse_scenario(everything.replace(old, new, 1), "s.yaml")


def test_what_is_not_a_scenario_file(tmp_path):
    with pytest.raises(InputError, match=r"swap10: no such file.* Did you mean swap_10\?"):
        load_scenario("swap10")
    with pytest.raises(InputError, match="is a folder"):
        load_scenario(tmp_path)
    contents = {
        b"# nothing\n": "is empty",
        b"- a\n- b": "is not a scenario",
        b"\x89MCAP0\r\n\x01\0": "unprintable",
        "version: 1".encode("utf-16")[:-1]: "is not whole utf-16-le text",
        b"#" * 8_000_005: "limit of 2,000,000 characters",
    }
    for content, message in contents.items():
        (tmp_path / "s.yaml").write_bytes(content)
        with pytest.raises(InputError, match=rf"s\.yaml.*{message}"):
            load_scenario(tmp_path / "s.yaml")


def _doubling(first):
    return f"a0: &a0 {first}\n" + "".join(
        f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(18)
    )


def _team(count, graph):
    robots = ", ".join(f"{{name: r{i}, start: [0, 0]}}" for i in range(count))
    return f"{{version: 1, task: external, graph: {graph}, robots: [{robots}]}}"


PAST_A_LIMIT = {
    "2,000,000 characters": "#" * 2_000_001,
    "20 levels": "[" * 100_000,
    "of 20 levels": "a: &a " + "[" * 15 + "]" * 15 + "\nb: " + "[" * 15 + "*a" + "]" * 15,
    "200,000 keys and values": _doubling("x"),
    "or 2,000,000 characters": _doubling("x" * 100_000),
    "*a has no complete": "a: &a [*a]",
    "at most 2,000 items": _team(2001, "line"),
    "500,000 links": _team(1001, "complete"),
}


@pytest.mark.parametrize("message", PAST_A_LIMIT)
def test_limits(message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_scenario(PAST_A_LIMIT[message], "s")


def test_a_scenario_whose_own_text_would_be_too_long_is_refused():
    name = "r" * 64
    robots = f"robots=[{{name: {name}, start: [0, 0]}}, {{name: b, start: [0, 0]}}]"
    graph = f"graph=[&pair [{name}, b]{', *pair' * 29_000}]"
    with pytest.raises(InputError, match="overrides written out: is longer than the limit"):
        parse_scenario("{version: 1, task: external}", "s", [robots, graph])


SCRAPS = [*"[]{}:,-#\"'\t\n|&*?", "", "~", "<<: ", "0", "1e9", "1e-320", "ada", "[]", "{}", "a.b"]


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_any_edit_loads_or_is_refused_with_a_message(everything, random):
    words = re.split(r"([\w.]+|\[[^][]*\])", everything)
    for _ in range(random.randint(1, 2)):
        words[random.randrange(len(words))] = random.choice([*SCRAPS, *words[1::14]])
    try:
        outcome = parse_scenario("".join(words), "s.yaml")
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert re.fullmatch(r"s\.yaml(, line \d+)?: .+\.", outcome)
    else:
        assert parse_scenario(outcome.text, "s.yaml") == outcome
