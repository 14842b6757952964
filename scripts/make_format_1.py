"""Record what release 0.1.0 offered and wrote, for the tests in tests/released.

It must import that release, not today's code:

    git worktree add ../released a7270c6
    PYTHONPATH=../released/pipeline:tests python scripts/make_format_1.py
"""

import json
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import coldsky
from coldsky import netcdf
from released import invented, surface

RELEASED = Path(__file__).resolve().parents[1] / "tests" / "released"
LARGEST_CACHE_ENTRY = 30_000


def record_surface() -> None:
    commands = ["coldsky", *(f"coldsky {name}" for name in surface.commands())]
    recorded = {
        "names": surface.public_names(),
        "flags": {command: surface.flags(command) for command in commands},
    }
    (RELEASED / "surface.json").write_text(json.dumps(recorded, indent=1) + "\n")


def write_outputs() -> None:
    """In the current folder, so that the files hold relative paths only."""
    # Most stations come by way of a stations.nc, which keeps hourly.nc small.
    invented.write_stations(Path("earlier"), range(11))
    coldsky.run("earlier", "first", until="stations", hourly=False, workers=1)
    Path("first/stations.nc").rename("stations.nc")

    invented.write_weather(Path("weather"))
    coldsky.run(**invented.RUN)
    Path("point.json").write_text(json.dumps(coldsky.point(50, 10, 250, "atlas")) + "\n")

    for folder in ("earlier", "first", "weather"):
        shutil.rmtree(folder)
    for entry in Path("atlas/.coldsky-cache").iterdir():
        if entry.stat().st_size > LARGEST_CACHE_ENTRY:
            entry.unlink()


def main() -> None:
    if netcdf.FORMAT_VERSION != 1:
        raise SystemExit(__doc__)
    record_surface()
    with tempfile.TemporaryDirectory() as folder:
        with chdir(folder):
            write_outputs()
        shutil.rmtree(RELEASED / "format-1", ignore_errors=True)
        shutil.copytree(folder, RELEASED / "format-1")


if __name__ == "__main__":
    main()
