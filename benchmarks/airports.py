"""Times a year of ISD against a TMY3 file, and measures the memory that thirty years take.

python benchmarks/airports.py ISD_YEAR TMY3_FILE
"""

import gzip
import logging
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import coldsky
from coldsky.readers.detect import read_records

_REPEATS = 15
# A child's own peak, in MB. The figure that its parent is given starts from the parent's size.
_MEASURED_RUN = """
import re, sys, coldsky
coldsky.run(sys.argv[1], sys.argv[2], until="stations", workers=1)
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024)
"""


def read(path):
    list(read_records(path.name, path.read_bytes()))


def summarise(path):
    coldsky.monthly_statistics(coldsky.hourly(path))


def seconds_per_megabyte(job, path):
    """The least CPU time of several tries."""
    times = timeit.repeat(lambda: job(path), timer=time.process_time, number=1, repeat=_REPEATS)
    return min(times) / (path.stat().st_size / 1e6)


def peak_megabytes(inputs, out):
    command = [sys.executable, "-c", _MEASURED_RUN, inputs, out]
    return float(subprocess.run(command, check=True, capture_output=True).stdout)


def main(isd, tmy3, scratch):
    logging.getLogger("coldsky").setLevel(logging.ERROR)
    text = gzip.decompress(isd.read_bytes()) if isd.suffix == ".gz" else isd.read_bytes()
    (plain := scratch / "year").write_bytes(text)
    for job in (read, summarise):
        ours, other = (1000 * seconds_per_megabyte(job, path) for path in (plain, tmy3))
        print(f"{job.__name__}: ISD {ours:.0f} ms/MB, TMY3 {other:.0f}; ratio {ours / other:.1f}")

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
