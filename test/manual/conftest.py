from gazebo.conftest import installation  # noqa: F401
from ros.conftest import domain, lab, start  # noqa: F401
