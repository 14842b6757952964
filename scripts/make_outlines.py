"""Rebuild coldsky's outline files from the npm packages us-atlas and world-atlas.

python scripts/make_outlines.py      # needs npm
"""

import gzip
import json
import subprocess
import tarfile
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely.affinity import translate

DATA = Path(__file__).resolve().parents[1] / "pipeline/coldsky/data"
SOURCES = {
    "states": ("us-atlas@3.0.1", "states-10m.json"),
    "countries": ("world-atlas@2.0.2", "countries-50m.json"),
}
POSTAL_CODES = """01AL 02AK 04AZ 05AR 06CA 08CO 09CT 10DE 11DC 12FL 13GA 15HI 16ID 17IL 18IN 19IA
20KS 21KY 22LA 23ME 24MD 25MA 26MI 27MN 28MS 29MO 30MT 31NE 32NV 33NH 34NJ 35NM 36NY 37NC 38ND 39OH
40OK 41OR 42PA 44RI 45SC 46SD 47TN 48TX 49UT 50VT 51VA 53WA 54WV 55WI 56WY 60AS 66GU 69MP
72PR 78VI"""


def planar_ring(ring):
    """A ring on the sphere as a polygon cut at 180°. One that circles a pole is closed over it."""
    lon, lat = np.array(ring.coords).T
    points = list(zip(np.unwrap(lon, period=360), lat, strict=True))
    if abs(points[-1][0] - points[0][0]) > 180:
        points += [(points[-1][0], -90), (points[0][0], -90)]
    whole = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
    copies = shapely.union_all([translate(whole, shift) for shift in (-360, 0, 360)])
    return copies & shapely.box(-180, -90, 180, 90)


def planar(geometry):
    parts = []
    for polygon in shapely.get_parts(geometry):
        area = planar_ring(polygon.exterior)
        for hole in polygon.interiors:
            area ^= planar_ring(hole)
        parts += [part for part in shapely.get_parts(area) if part.area > 0]
    return shapely.set_precision(shapely.union_all(parts), 0.001)


def main():
    codes = {entry[:2]: entry[2:] for entry in POSTAL_CODES.split()}
    with tempfile.TemporaryDirectory() as folder:
        for layer, (package, file) in SOURCES.items():
            packed = subprocess.check_output(["npm", "pack", "--silent", package], cwd=folder)
            with tarfile.open(Path(folder, packed.decode().strip())) as archive:
                archive.extractall(folder, filter="data")
            outlines = [
                {
                    "name": row.name,
                    "code": codes[row.id] if layer == "states" else "",
                    "wkt": shapely.to_wkt(shape, rounding_precision=3),
                }
                for row in gpd.read_file(Path(folder, "package", file), layer=layer).itertuples()
                if not (shape := planar(row.geometry)).is_empty
            ]
            text = json.dumps(sorted(outlines, key=lambda outline: outline["name"]))
            (DATA / f"{layer}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
