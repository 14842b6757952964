"""Times a year of ISD against a TMY3 file, and measures the memory that thirty years take.

python benchmarks/airports.py ISD_YEAR TMY3_FILE
"""

import gzip
import logging
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import coldsky

_REPEATS = 15
# A child's own peak, in MB. The figure that its parent is given starts from the parent's size.
_MEASURED_RUN = """
import re, sys, coldsky
coldsky.run(sys.argv[1], sys.argv[2], until="stations", workers=1)
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024)
"""


def seconds(path):
    """The least CPU time from the file to its monthly statistics."""
    times = []
    for _ in range(_REPEATS):
        start = time.process_time()
        coldsky.monthly_statistics(coldsky.hourly(path))
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(inputs, out):
    command = [sys.executable, "-c", _MEASURED_RUN, inputs, out]
    return float(subprocess.run(command, check=True, capture_output=True).stdout)


def main(isd, tmy3, scratch):
    logging.getLogger("coldsky").setLevel(logging.ERROR)
    text = gzip.decompress(isd.read_bytes()) if isd.suffix == ".gz" else isd.read_bytes()
    (plain := scratch / "year").write_bytes(text)
    rates = []
    for name, path in (("ISD", plain), ("TMY3", tmy3)):
        taken, megabytes = seconds(path), path.stat().st_size / 1e6
        rates.append(taken / megabytes)
        print(f"{name}: {1000 * taken:.1f} ms for {megabytes:.1f} MB")
    print(f"ISD takes {rates[0] / rates[1]:.1f} times as long as TMY3 of the same size")

    (folder := scratch / "years").mkdir()
    with (scratch / "all").open("wb") as whole:
        for year in range(1991, 2021):
            lines = (b"%b%d%b" % (line[:15], year, line[19:]) for line in text.splitlines(True))
            (folder / str(year)).write_bytes(dated := b"".join(lines))
            whole.write(dated)
    for name, inputs in (("thirty files", folder), ("one file", scratch / "all")):
        print(f"30 years in {name}: {peak_megabytes(inputs, scratch / name):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))
