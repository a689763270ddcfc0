"""Build tvp_nb from settings.ini, with its notebooks inside the package."""

import shutil
from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

config = ConfigParser()
config.read("settings.ini", encoding="utf-8")
settings = config.defaults()


class BuildWithNotebooks(build_py):
    """Copy nbs/ to tvp_nb/book/, where an installed `tvp-nb` looks for the notebooks that it executes."""

    def run(self) -> None:
        super().run()
        book = Path(self.build_lib, "tvp_nb", "book")
        shutil.rmtree(book, ignore_errors=True)
        shutil.copytree("nbs", book, ignore=shutil.ignore_patterns(".*"))


setup(
    version=settings["version"],
    description=settings["description"],
    keywords=settings["keywords"].split(),
    install_requires=settings["requirements"].split(),
    extras_require={name: text.split() for name, text in config.items("extras") if name not in settings},
    entry_points={"console_scripts": settings["console_scripts"].split()},
    packages=find_packages(include=["tvp_nb*"]),
    package_data={"tvp_nb": ["py.typed"]},
    cmdclass={"build_py": BuildWithNotebooks},
)
