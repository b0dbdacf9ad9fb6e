"""The SDF elements that robots and scenery are both made of."""

import re
from collections.abc import Mapping
from typing import TypeAlias
from xml.etree.ElementTree import Element, SubElement

Content: TypeAlias = str | float | tuple[float, ...] | Mapping[str, "Content"]

GZ_NAMESPACE = "http://gazebosim.org/schema"
# A scenario may have points, but a physics engine needs every solid to have a size.
SMALLEST_RADIUS = 0.02
# The friction of floor and wheels. A contact takes the lesser, and at 1 a TurtleBot3 skids.
GRIP = 100.0


def add(parent: Element, tag: str, content: Content, **attributes: str) -> Element:
    """Append an element. A mapping becomes its children, and anything else its text."""
    element = SubElement(parent, tag, attributes)
    if isinstance(content, Mapping):
        for child_tag, child_content in content.items():
            add(element, child_tag, child_content)
    elif isinstance(content, tuple):
        element.text = " ".join(map(str, content))
    else:
        element.text = str(content)
    return element


def add_system(parent: Element, system: str, **parameters: Content) -> None:
    """Load one of Gazebo's own plugins: DiffDrive, say, from gz-sim-diff-drive-system."""
    library = "-".join(re.findall("[A-Z][a-z]+", system)).lower()
    name, filename = f"gz::sim::systems::{system}", f"gz-sim-{library}-system"
    add(parent, "plugin", parameters, filename=filename, name=name)


def add_visual(link: Element, name: str, shape: Mapping[str, Content], color: str) -> None:
    material = {"ambient": color, "diffuse": color}
    add(link, "visual", {**shape, "material": material}, name=name)


def add_collision(link: Element, name: str, shape: Mapping[str, Content], friction: float) -> None:
    surface = {"friction": {"ode": {"mu": friction, "mu2": friction}}}
    add(link, "collision", {**shape, "surface": surface}, name=f"{name}_collision")


def pose(x: float = 0.0, y: float = 0.0, z: float = 0.0, yaw: float = 0.0) -> tuple[float, ...]:
    return x, y, z, 0.0, 0.0, yaw


def box(at: tuple[float, ...], *size: float) -> dict[str, Content]:
    return {"pose": at, "geometry": {"box": {"size": size}}}


def cylinder(at: tuple[float, ...], radius: float, height: float) -> dict[str, Content]:
    return {"pose": at, "geometry": {"cylinder": {"radius": radius, "length": height}}}
