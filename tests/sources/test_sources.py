import gzip
import io
import tarfile
import zipfile

import pytest

import coldsky
from coldsky import ColdskyError
from coldsky.sources import files as sources
from weather_files import GREENSBORO, MIAMI

MEMBERS = {
    "us/miami.tm2": MIAMI.read_bytes(),
    "us/greensboro.csv.gz": gzip.compress(GREENSBORO.read_bytes(), 1),
    "us/miami.ddy": b"Site:Location,",
    "us/README": b"Weather files",
    "us/.hidden.epw": b"\0",
    "__MACOSX/us/x.epw": b"\0",
    "us/broken.epw": b"LOCATION",
}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz", compresslevel=6) as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def statuses(inputs, out):
    report = coldsky.run(inputs, out, until="stations", hourly=False)
    return {entry["path"].rsplit("/", 1)[-1]: entry["status"] for entry in report["inputs"]}


@pytest.mark.parametrize(
    "container", ["all.zip", "all.tar.gz", "zip.download", "folder", "folder/**/*"]
)
def test_weather_is_used_other_files_are_passed_over_and_broken_ones_rejected(
    write, tmp_path, container
):
    for name, data in MEMBERS.items():
        write(data, f"folder/{name}")
    (
        write(zipped(MEMBERS), "all.zip"),
        write(zipped(MEMBERS), "zip.download"),
        write(tarred(MEMBERS), "all.tar.gz"),
    )
    found = statuses(tmp_path / container, tmp_path / "out")
    assert {name for name, status in found.items() if status != "skipped"} == {
        "miami.tm2",
        "greensboro.csv.gz",
        "broken.epw",
    }
    assert (found["miami.tm2"], found["broken.epw"], found["miami.ddy"]) == (
        "used",
        "rejected",
        "skipped",
    )


def test_a_members_path_is_only_a_label(write, tmp_path):
    assert statuses(
        write(zipped({"../../up.tm2": MIAMI.read_bytes()}), "a/b.zip"), tmp_path / "out"
    ) == {"up.tm2": "used"}
    assert not list(tmp_path.parent.rglob("up.tm2"))


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda d: zipped({"a.epw": d}), lambda d: tarred({"a.epw": d})]
)
def test_an_archive_that_expands_too_far(write, pack):
    with pytest.raises(ColdskyError, match="expands beyond the limit"):
        coldsky.hourly(write(pack(b"0\n" * 20_000_000), "bomb"))


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (zipped(MEMBERS)[:9000], "a.zip", "damaged or cut off"),
        (tarred(MEMBERS)[:9000], "a.tgz", "damaged or cut off"),
        (MEMBERS["us/greensboro.csv.gz"][:9000], "a.gz", "damaged or cut off"),
        (zipped({"inner.zip": zipped(MEMBERS)}), "a.zip", "inside an archive"),
        (zipped({"[Content_Types].xml": b""}), "a.xlsx", "Save it as CSV"),
        (zipped(MEMBERS), "a.zip", "several stations"),
    ],
    ids=range(6),
)
def test_archives_that_cannot_be_used(write, content, name, cause):
    with pytest.raises(ColdskyError, match=cause):
        coldsky.hourly(write(content, name))


def test_a_file_beyond_the_size_limit_is_not_read(write):
    with (path := write(b"")).open("r+b") as file:
        file.truncate(sources.MAX_FILE_BYTES + 1)
    with pytest.raises(ColdskyError, match="limit of 4 GiB"):
        coldsky.hourly(path)


def test_links(write, tmp_path):
    folder = write(MIAMI.read_bytes(), "in/miami.tm2").parent
    (folder / "loop").symlink_to(folder)
    (folder / "gone.epw").symlink_to("nowhere")
    assert statuses([folder, folder / "miami.tm2"], tmp_path / "out") == {
        "miami.tm2": "used",
        "gone.epw": "rejected",
    }
