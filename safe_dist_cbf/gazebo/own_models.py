"""The user's own models, from an SDF file."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from safe_dist_cbf.errors import InputError


def read_models(path: Path) -> list[Element]:
    """Each <model> and <include> at the top of the file, or of its world."""
    try:
        root = ElementTree.parse(path).getroot()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not XML: {error}.") from error
    models = [
        each for each in (*root, *root.findall("world/*")) if each.tag in ("model", "include")
    ]
    if root.tag != "sdf" or not models:
        raise InputError(f"{path} has no <model> or <include> in an <sdf> or its <world>.")
    return models
