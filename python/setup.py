"""Puts the program into the wheel: the one in the folder that MEDREG_BUILT names, or else one built here with the .NET SDK."""

import os

import shutil
import subprocess
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent.parent


def version() -> str:
    return str(ElementTree.parse(ROOT / "Directory.Build.props").findtext("PropertyGroup/Version"))


def built_program() -> Path:
    if given := os.environ.get("MEDREG_BUILT"):
        return Path(given)
    if shutil.which("dotnet") is None:
        raise SystemExit("Building medreg from source needs the .NET 10 SDK, and dotnet is not on the PATH. A wheel needs neither.")
    subprocess.run([ROOT / "scripts/build", "--disable-build-servers"], check=True)
    return ROOT / "artifacts/medreg"


class BuildWithProgram(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        program = Path(self.build_lib) / "medreg/program"
        shutil.rmtree(program, ignore_errors=True)
        shutil.copytree(built_program(), program, ignore=shutil.ignore_patterns("*.pdb", "*.xml"))
        for name in ("LICENSE", "THIRD-PARTY.md"):
            shutil.copy(ROOT / name, program)


class WithProgram(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", sysconfig.get_platform().replace("-", "_")


setup(version=version(), distclass=WithProgram, cmdclass={"build_py": BuildWithProgram, "bdist_wheel": WheelForAnyPython})
