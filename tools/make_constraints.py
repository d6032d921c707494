"""Write constraints.txt from this environment, once the tests pass in it: `python -m tools.make_constraints`."""

import tomllib
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
_HEAD = "# The tested versions, which run.py and CI install. Made by `python -m tools.make_constraints`."
# PuLP 4 needs Python 3.12. Both are supported, so each Python gets the latest that it can run.
_BY_PYTHON = {"pulp": ['pulp==3.3.2; python_version < "3.12"', 'pulp==4.3.1; python_version >= "3.12"']}


def declared() -> list[Requirement]:
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    wanted = [Requirement(line) for line in (*lines, *(line for extra in extras.values() for line in extra))]
    return [requirement for requirement in wanted if requirement.name != "hubcore"]


def installed_versions() -> dict[str, str]:
    """Of the declared libraries and all that they need, and of nothing else that happens to be installed."""
    versions: dict[str, str] = {}
    left, seen = declared(), set()
    while left:
        requirement = left.pop()
        name, extras = canonicalize_name(requirement.name), frozenset({"", *requirement.extras})
        if (name, extras) not in seen:
            seen.add((name, extras))
            versions[name] = distribution(name).version
            for needed in map(Requirement, distribution(name).requires or ()):
                if not needed.marker or any(needed.marker.evaluate({"extra": extra}) for extra in extras):
                    left.append(needed)
    return versions


def main() -> None:
    versions = sorted(installed_versions().items())
    pins = [pin for name, version in versions for pin in _BY_PYTHON.get(name, [f"{name}=={version}"])]
    (ROOT / "constraints.txt").write_text("\n".join([_HEAD, *pins, ""]), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
