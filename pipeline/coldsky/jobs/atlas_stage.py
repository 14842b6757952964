"""The last stage: pictures and exports. Workers return bytes, and only this process writes."""

from functools import partial
from operator import call

from .. import netcdf
from ..atlas.contents import Atlas
from ..atlas.pictures import Task, chart_tasks, series_tasks
from ..runtime.execution import Runner
from ..runtime.outputs import Outputs
from ..settings import Maps

_FEW_PICTURES = 6


def run_atlas(
    steps: dict[str, Maps], outputs: Outputs, runner: Runner
) -> dict[str, tuple[list[str], list[str]]]:
    """For each step, the names of the files written and its notes."""
    atlas = Atlas.open(outputs.folder) if "grid.nc" in outputs.current else None
    stations = netcdf.load_stations(outputs.folder / "stations.nc")
    planned: dict[str, tuple[list[Task], list[str]]] = {}
    for step, maps in reversed(steps.items()):  # the exports take longest, so they start first
        if step == "charts":
            planned[step] = chart_tasks(stations, atlas is not None, maps)
        elif step == "csv":
            from ..export.gis import csv_tables

            planned[step] = [partial(csv_tables, stations, atlas.grid if atlas else None)], []
        elif atlas is None:
            planned[step] = [], []
        elif step in ("pdf", "page", "geotiff", "geopackage"):
            planned[step] = [partial(_export, step, atlas, maps)], []
        else:
            planned[step] = series_tasks(atlas, step, maps)

    tasks = [(step, task) for step, (step_tasks, _) in planned.items() for task in step_tasks]
    results = runner.map(call, [task for _, task in tasks], "maps", len(tasks) < _FEW_PICTURES)
    written: dict[str, list[str]] = {step: [] for step in steps}
    for (step, _), files in zip(tasks, results, strict=True):
        for name, content in files.items():
            outputs.write(name, content)
        written[step] += files
    return {step: (written[step], planned[step][1]) for step in steps}


def _export(kind: str, atlas: Atlas, maps: Maps) -> dict[str, bytes]:
    if kind == "pdf":
        from ..atlas.book import atlas_pdf

        return {"atlas.pdf": atlas_pdf(atlas, maps)}
    if kind == "page":
        from ..atlas.page import atlas_page

        return {"atlas.html": atlas_page(atlas, maps)}
    from ..export import gis

    return gis.geotiffs(atlas) if kind == "geotiff" else gis.geopackage(atlas, maps)
