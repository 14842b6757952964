"""A nightly job on SURFRAD's days, with no one watching."""

from datetime import UTC, date, datetime, timedelta
from functools import cache
from pathlib import Path

import pytest

import coldsky
from coldsky import ColdskyError
from mirror import Answer, refusing
from weather_files import cli, surfrad_day

FIRST, SECOND, THIRD = (f"bon/2023/bon2300{n}.dat" for n in (1, 2, 3))
THREE_DAYS = {"stations": ["bon"], "start": "2023-01-01", "end": "2023-01-03"}


@cache
def day(number, **options):
    return surfrad_day(date(2023, 1, number), **options).encode()


def to_line_end(data, size):
    return data[: data.index(b"\n", size) + 1]


@pytest.fixture
def mirror(mirror):
    mirror.files = {FIRST: day(1), SECOND: day(2), THIRD: day(3)}
    return mirror


@pytest.fixture
def run(tmp_path):
    def run(**settings):
        options = {"until": "stations", "workers": 1, "fetch": THREE_DAYS} | settings
        return coldsky.run("remote:surfrad", tmp_path / "out", **options)

    return run


def test_only_the_days_that_are_lacking_are_taken(mirror):
    mirror.files = {
        "bon/2022/bon22365.dat": surfrad_day("2022-12-31").encode(),
        SECOND: b"<html>Sorry</html>",
    }
    arguments = ["fetch", "surfrad", "--station", "bon", "--start=2022-12-31", "--end=2023-01-02"]
    result = cli(*arguments)
    assert result.returncode == 0 and "2 bon days not on the server" in result.stderr
    assert [path.name for path in Path(result.stdout.strip()).rglob("*.dat")] == ["bon22365.dat"]
    mirror.requests.clear()
    coldsky.fetch("surfrad", stations=["bon"], start="2022-12-31", end="2023-01-02")
    assert sorted(mirror.requests) == [FIRST, SECOND]


def test_a_recent_day_that_was_taken_early_is_taken_again(mirror):
    recent = datetime.now(UTC).date() - timedelta(2)
    whole = surfrad_day(recent).encode()
    for body in (to_line_end(whole, 9000), whole):
        mirror.files[f"bon/{recent:%Y}/bon{recent:%y%j}.dat"] = body
        (path,) = coldsky.fetch("surfrad", stations=["bon"], start=recent, end=recent)
        assert path.read_bytes() == body


@pytest.mark.parametrize("damage", ["empty", "header only", "noise"])
def test_a_damaged_day_is_a_note_until_it_is_mended(mirror, run, damage):
    bodies = {"empty": b"", "header only": to_line_end(day(2), 15), "noise": bytes(range(256))}
    mirror.files[SECOND] = bodies[damage]
    for _ in range(2):
        report = run(strict=True)
        (note,) = report["notes"]
        assert f"1 bon day damaged on the server, the first being {SECOND}" in note
    assert len(report["inputs"]) == 2 and mirror.requests.count(SECOND) == 2
    mirror.files[SECOND] = day(2)
    report = run()
    assert len(report["inputs"]) == 3 and report["notes"] == []


def test_with_the_server_down_a_run_uses_what_is_here_unless_strict(mirror, run, monkeypatch):
    coldsky.fetch("surfrad", **THREE_DAYS | {"end": "2023-01-02"})
    with refusing(monkeypatch):
        report = run()
        (note,) = report["notes"]
        assert "only the 2 files here" in note and "cannot reach the server" in note
        assert [station["station"] for station in report["stations"]] == ["bon"]
        with pytest.raises(ColdskyError, match="incomplete, and the run is strict"):
            run(strict=True)
        with pytest.raises(ColdskyError, match="cannot reach the server"):
            coldsky.fetch("surfrad", **THREE_DAYS)


def test_old_days_that_always_fail_do_not_hold_up_the_new_ones(mirror, tmp_path):
    mirror.otherwise = Answer(status=500)
    with pytest.raises(ColdskyError, match="gave up"):
        coldsky.fetch("surfrad", **THREE_DAYS | {"start": "2022-10-01"})
    assert len(list(tmp_path.rglob("bon23*.dat"))) == 3


@pytest.mark.parametrize("at_line_end", [False, True])
def test_a_day_cut_short_with_no_stated_length_is_not_kept(mirror, at_line_end):
    cut = to_line_end(day(2), 200_000) if at_line_end else day(2)[:200_000]
    mirror.files[SECOND] = Answer(cut, length=None)
    with pytest.raises(ColdskyError, match="probably cut short"):
        coldsky.fetch("surfrad", **THREE_DAYS)
    mirror.files[SECOND] = Answer(day(2), length=None)
    assert coldsky.fetch("surfrad", **THREE_DAYS)[1].read_bytes() == day(2)


@pytest.mark.parametrize("length", ["true", "chunked"])
def test_a_day_that_is_short_on_the_server_is_kept(mirror, length):
    mirror.files[SECOND] = Answer(short := to_line_end(day(2), 200_000), length=length)
    assert coldsky.fetch("surfrad", **THREE_DAYS)[1].read_bytes() == short


@pytest.mark.parametrize("answer", [b"<html>Sorry</html>", Answer(status=404), b""])
def test_no_file_at_all_is_an_error(mirror, answer):
    mirror.files, mirror.otherwise = {}, answer
    with pytest.raises(ColdskyError, match=r"no file of surfrad could be fetched:\s+3 bon days"):
        coldsky.fetch("surfrad", **THREE_DAYS)


def test_refresh_replaces_only_the_days_that_changed(mirror):
    def stamps(paths):
        return [(path.stat().st_mtime_ns, path.stat().st_ctime_ns) for path in paths]

    before = stamps(coldsky.fetch("surfrad", **THREE_DAYS))
    mirror.files |= {SECOND: day(2, overcast=True), THIRD: b""}
    assert coldsky.fetch("surfrad", **THREE_DAYS)[1].read_bytes() == day(2)
    paths = coldsky.fetch("surfrad", **THREE_DAYS, refresh=True)
    assert [path.read_bytes() for path in paths] == [day(1), day(2, overcast=True), day(3)]
    assert stamps(paths)[::2] == before[::2]
