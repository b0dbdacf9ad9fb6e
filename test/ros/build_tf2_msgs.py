"""Builds `tf2_msgs/TFMessage` for the ROS wheels, which lack it: `python build_tf2_msgs.py FOLDER`.

ROS's own generators write the code, so the type is the real one on the wire. FOLDER then goes on
the Python path. It needs gcc and g++.
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
from rosidl_adapter.msg import convert_msg_to_idl
from rosidl_generator_c.cli import GenerateC
from rosidl_generator_py.cli import GeneratePython
from rosidl_generator_type_description.cli import HashTypeDescription
from rosidl_typesupport_c.cli import GenerateCTypesupport
from rosidl_typesupport_fastrtps_c.cli import GenerateFastRTPSCTypesupport
from rosidl_typesupport_introspection_c.cli import GenerateIntrospectionCTypesupport

PACKAGE = "tf2_msgs"
DEFINITION = "geometry_msgs/TransformStamped[] transforms\n"
PREFIX = Path(sys.prefix)
SUPPORTS = ["rosidl_typesupport_fastrtps_c", "rosidl_typesupport_introspection_c"]


def generate(out):
    """Write the package's C and Python sources into `out`."""
    (out / "msg").mkdir(parents=True)
    (out / "msg" / "TFMessage.msg").write_text(DEFINITION)
    convert_msg_to_idl(out, PACKAGE, Path("msg/TFMessage.msg"), out / "msg")
    job = PACKAGE, [f"{out}:msg/TFMessage.idl"], [str(PREFIX / "share")], out
    hashes = HashTypeDescription("hash").generate_type_hashes(*job)
    GenerateC("c").generate(*job, type_description_files=hashes)
    GenerateFastRTPSCTypesupport("fastrtps").generate(*job)
    GenerateIntrospectionCTypesupport("introspection").generate(*job)
    GenerateCTypesupport("dispatch", typesupport_implementations=SUPPORTS).generate(*job)
    GeneratePython("py", typesupport_implementations=["rosidl_typesupport_c"]).generate(*job)
    (out / "__init__.py").touch()


def compile_all(out):
    """One library holds all the code. ROS opens each type support by a name of its own, so each
    gets an empty library of that name, which leads to the one."""
    headers = [out.parent, PREFIX / "include", *(PREFIX / "include").iterdir()]
    headers += [sysconfig.get_path("include"), np.get_include()]
    used = [*(PREFIX / "lib").glob("libgeometry_msgs__*_c.so")]
    used += [PREFIX / "lib" / "libgeometry_msgs__rosidl_generator_py.so"]
    used += [PREFIX / "lib" / f"lib{name}.so" for name in (*SUPPORTS, "rosidl_typesupport_c")]

    def link(target, *inputs):
        options = ["-w", "-shared", "-fPIC", "-Wl,--no-as-needed", f"-Wl,-soname,{target}"]
        options += ["-Wl,-rpath,$ORIGIN", *(f"-I{folder}" for folder in headers)]
        subprocess.run(["gcc", *options, *inputs, "-lstdc++", "-o", out / target], check=True)
        return out / target

    code = link(f"lib{PACKAGE}.so", *out.rglob("*.c"), *out.rglob("*.cpp"), *used)
    supports = [link(f"lib{PACKAGE}__{support}.so", code) for support in SUPPORTS]
    link(f"{PACKAGE}_s__rosidl_typesupport_c.so", code, *supports)


if __name__ == "__main__":
    os.environ["AMENT_PREFIX_PATH"] = str(PREFIX)  # Where the generators find their templates.
    package = Path(sys.argv[1]).resolve() / PACKAGE
    generate(package)
    compile_all(package)
