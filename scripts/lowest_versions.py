"""Print each direct dependency at the lowest version that pyproject.toml allows, for pip."""

import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"

for requirement in tomllib.loads(PYPROJECT.read_text())["project"]["dependencies"]:
    if ">=" not in requirement:
        raise SystemExit(f"{requirement} has no lower bound. Give it one in pyproject.toml.")
    print(requirement.replace(">=", "=="))
