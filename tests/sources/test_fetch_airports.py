"""What is asked of the two archives of airport reports, and how it is kept."""

import gzip
from datetime import date, timedelta
from itertools import pairwise

import pytest

import coldsky
from coldsky import ColdskyError, UsageError
from coldsky.jobs.fetch import REMOTES
from coldsky.jobs.inputs import gather
from coldsky.settings import Fetch, Settings
from coldsky.sources.remote import asos
from mirror import ASOS_INDEX, ASOS_SERVICE, Answer, refusing, set_today

HISTORY = """\
"USAF","WBAN","STATION NAME","CTRY","STATE","ICAO","LAT","LON","ELEV(M)","BEGIN","END"
"000001","99999","NOWHERE","","","XXXX","","","","19700101","20250824"
"111111","11111","LAKE FIELD","US","IL","KAAA","+41.900","-087.900","+0200.0","19730101","20250824"
"222222","22222","PRAIRIE","US","IL","KBBB","+40.000","-089.000","+0180.0","20140301","20150601"
"333333","33333","FAR FIELD","US","NY","KCCC","+40.600","-073.700","+0003.0","19730101","20250824"
"444444","99999","BUOY","US","IL","","+41.800","-087.700","+0176.0","19730101","20250824"
"555555","99999","ASKEW","CA","","CDDD","+53.25","0 -131.83","3 +0006.","","19950602"
"999999","11111","LAKE FIELD","US","IL","KAAA","+41.900","-087.900","+0200.0","19700101","19721231"
"""
YEAR = gzip.compress(b"a year of reports\n" * 100)
AIRPORTS = {"AAA": (41.9, -87.9), "BBB": (40.0, -89.0), "CCC": (40.6, -73.7)}


def names(paths):
    return [path.name for path in paths]


@pytest.fixture
def isd(mirror):
    mirror.files["isd-history.csv"], mirror.otherwise = HISTORY.encode(), YEAR
    return mirror


def test_isd_by_region_takes_airports_for_the_years_that_they_have(isd):
    expected = ["111111-11111-2013.gz", "111111-11111-2014.gz", "222222-22222-2014.gz"]
    for _ in range(2):
        assert names(coldsky.fetch("isd", region="Illinois", period="2013-2014")) == expected
    assert sorted(isd.requests) == [*(f"{n[-7:-3]}/{n}" for n in expected), "isd-history.csv"]


@pytest.mark.parametrize("code", ["KAAA", "aaa", "11111"])
def test_isd_follows_an_airport_through_its_numbers(isd, code):
    found = coldsky.fetch("isd", stations=[code], start="1972-06-01", end="1973-02-01")
    assert names(found) == ["111111-11111-1973.gz", "999999-11111-1972.gz"]


@pytest.mark.parametrize("code", ["333333-33333", "33333333333", "333333"])
def test_isd_by_number_asks_for_no_year_after_its_last(isd, monkeypatch, code):
    set_today(monkeypatch, "2031-05-05")
    found = coldsky.fetch("isd", stations=[code], start="2024-01-01")
    assert names(found) == ["333333-33333-2024.gz", "333333-33333-2025.gz"]


def test_isd_says_what_it_lacks(isd):
    with pytest.raises(UsageError, match="no station 'KZZZ'"):
        coldsky.fetch("isd", stations=["KZZZ"], period=2014)
    with pytest.raises(ColdskyError, match="KBBB only for 2014-2015"):
        coldsky.fetch("isd", stations=["KBBB"], period=1990)


def test_isd_cut_short_is_not_kept(isd):
    isd.files["isd-history.csv"] = Answer(HISTORY.partition('"333333"')[0].encode(), length=None)
    with pytest.raises(ColdskyError, match=r"isd-history.csv: .*cut short"):
        coldsky.fetch("isd", stations=["KAAA"], period=2014)
    isd.files["isd-history.csv"] = Answer(HISTORY.encode(), length=None)
    isd.otherwise = Answer(YEAR[:-5], length=None)
    with pytest.raises(ColdskyError, match=r"2014.gz: .*cut short"):
        coldsky.fetch("isd", stations=["KAAA"], period=2014)


def reports(stations, first, last):
    """Two a day, whose temperature is the day of the month."""
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return [
        f"{code},{day} {hour}:51,{AIRPORTS[code][1]},{AIRPORTS[code][0]},200,{day.day}"
        for day in (first + timedelta(n) for n in range((last - first).days + 1))
        for hour in ("00", "23")
        for code in stations
    ]


def serve(mirror, rows):
    mirror.serve_asos("\n".join(["station,valid,lon,lat,elevation,tmpf", *rows]))


def kept(paths):
    """The rows of these files, as far as their temperature."""
    rows = (row for path in paths for row in path.read_text().splitlines()[1:])
    return [",".join(row.split(",")[:6]) for row in rows]


@pytest.fixture
def iem(mirror, monkeypatch):
    unspaced = asos.ASOS._replace(server=asos.ASOS.server._replace(spacing=0))
    monkeypatch.setitem(REMOTES, "asos", unspaced)
    serve(mirror, reports(AIRPORTS, "2019-11-01", "2020-03-31"))
    return mirror


def test_asos_asks_each_night_only_for_the_new_day(iem, monkeypatch, tmp_path):
    def night(today):
        set_today(monkeypatch, today)
        iem.requests, iem.asos_requests = [], []
        paths = coldsky.fetch("asos", region="Illinois", start="2020-01-15")
        assert sorted(paths) == sorted((tmp_path / "downloads/asos").glob("*/*"))
        return {path: (path.stat().st_mtime_ns, path.stat().st_ctime_ns) for path in paths}

    before = night("2020-02-28")
    assert iem.asos_requests == [(("AAA", "BBB"), date(2020, 1, 15), date(2020, 2, 27))]
    assert night("2020-02-28") == before and iem.requests == []
    for today in (date(2020, 2, 29), date(2020, 3, 1), date(2020, 3, 2)):
        after, yesterday = night(today), today - timedelta(1)
        assert iem.requests == [ASOS_SERVICE]
        assert iem.asos_requests == [(("AAA", "BBB"), yesterday, yesterday)]
        assert len(after.items() - before.items()) == 2
        before = after
    assert names(after)[:3] == [
        "AAA_2020-01-15_2020-01-31.csv",
        "AAA_2020-02-01_2020-02-29.csv",
        "AAA_2020-03-01_2020-03-01.csv",
    ]
    assert kept(after) == sorted(reports(["AAA", "BBB"], "2020-01-15", "2020-03-01"))


def test_asos_is_asked_for_utc_and_the_place_once_a_second(mirror):
    serve(mirror, reports(AIRPORTS, "2019-12-31", "2020-01-01"))
    queries, answer = [], mirror.files[ASOS_SERVICE]
    mirror.files[ASOS_SERVICE] = lambda query: queries.append(query) or answer(query)
    paths = coldsky.fetch("asos", stations=["kaaa", "AAA"], start="2019-12-31", end="2020-01-01")
    assert kept(paths) == reports(["AAA"], "2019-12-31", "2020-01-01")
    assert paths[0].read_text().startswith("station,valid,lon,lat,elevation,tmpf,dwpf,")
    assert [query["tz"] for query in queries] == [["UTC"]] * 2 and ASOS_INDEX not in mirror.requests
    assert all(later - earlier >= 1 for earlier, later in pairwise(mirror.times))


def test_asos_gives_just_the_days_asked_for_whatever_is_here(iem):
    spans = [("01-10", "01-20"), ("01-01", "02-10"), ("01-12", "01-14"), ("01-01", "02-10")]
    for first, last in ((f"2020-{a}", f"2020-{b}") for a, b in spans):
        paths = coldsky.fetch("asos", stations=["AAA"], start=first, end=last)
        assert kept(paths) == reports(["AAA"], first, last)
    assert len(iem.requests) == 3


def test_asos_keeps_each_request_small_and_skips_years_before_a_station_opened(iem, monkeypatch):
    monkeypatch.setattr(asos, "_STATION_DAYS_A_REQUEST", 400)
    coldsky.fetch("asos", region="Illinois", period="1991-2020")
    assert iem.asos_requests == [
        (("AAA",), date(2020, 1, 1), date(2020, 12, 31)),
        (("BBB",), date(2020, 1, 1), date(2020, 12, 31)),
        (("AAA", "BBB"), date(2019, 11, 1), date(2019, 12, 31)),
    ]


def test_a_silent_station_is_not_asked_twice_and_may_come_back(iem, caplog):
    returned = reports(["BBB"], "2020-01-11", "2020-01-11")
    serve(iem, reports(["AAA"], "2020-01-01", "2020-01-11") + returned)
    wanted = {"stations": ["AAA", "BBB"], "start": "2020-01-01"}
    for _ in range(2):
        assert len(coldsky.fetch("asos", **wanted, end="2020-01-10")) == 1
    assert len(iem.requests) == 1 and "nothing from BBB" in caplog.text
    last = coldsky.fetch("asos", **wanted, end="2020-01-11")[1]
    assert kept([last]) == returned and list(last.parent.iterdir()) == [last]


def test_a_day_that_the_server_does_not_have_yet_is_asked_for_again(iem, monkeypatch):
    wanted = {"stations": ["AAA"], "start": "2020-03-30"}
    for today in ("2020-04-01", "2020-04-02"):
        set_today(monkeypatch, today)
        assert kept(coldsky.fetch("asos", **wanted)) == reports(["AAA"], "2020-03-30", "2020-03-31")
    serve(iem, rows := reports(["AAA"], "2020-03-30", "2020-04-01"))
    assert kept(coldsky.fetch("asos", **wanted)) == rows


def test_with_asos_down_a_run_keeps_the_month_so_far(iem, monkeypatch):

    set_today(monkeypatch, "2020-02-10")
    paths = coldsky.fetch("asos", stations=["AAA"], start="2020-01-01")
    set_today(monkeypatch, "2020-02-11")
    settings = Settings(("remote:asos",), fetch=Fetch(stations=("AAA",), start=date(2020, 1, 1)))
    with refusing(monkeypatch):
        jobs = gather(settings, set(), (notes := []).append)
    assert [source.path for (source,) in jobs] == list(map(str, paths))
    assert "only the 2 files here" in notes[0]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda _: b"ERROR: server over capacity", "over capacity"),
        (lambda _: b"", "the server sent ''"),
        (lambda body: body[:-9], "middle of a report"),
        (lambda body: Answer(body[: body.index(b"AAA,2020-01-09")], length=None), "cut short"),
    ],
)
def test_a_bad_reply_from_asos_is_not_kept(iem, spoil, cause):
    wanted = {"stations": ["AAA"], "start": "2020-01-01", "end": "2020-01-10"}
    answer = iem.files[ASOS_SERVICE]
    iem.files[ASOS_SERVICE] = lambda query: spoil(answer(query).body)
    with pytest.raises(ColdskyError, match=cause):
        coldsky.fetch("asos", **wanted)
    iem.files[ASOS_SERVICE] = lambda query: answer(query)._replace(length=None)
    assert kept(coldsky.fetch("asos", **wanted)) == reports(["AAA"], "2020-01-01", "2020-01-10")


@pytest.mark.parametrize("since", ["2020-01-01", "2020-02-09"])
def test_refresh_takes_in_late_reports(iem, since):
    wanted = {"stations": ["AAA"], "start": "2020-01-01", "end": "2020-02-10"}
    rows = reports(["AAA"], "2020-01-01", "2020-02-10")
    serve(iem, rows[:-1])
    january = coldsky.fetch("asos", **wanted)[0].stat().st_ctime_ns
    serve(iem, rows)
    coldsky.fetch("asos", **wanted | {"start": since}, refresh=True)
    paths = coldsky.fetch("asos", **wanted)
    assert len(iem.requests) == 2
    assert kept(paths) == rows and paths[0].stat().st_ctime_ns == january


def test_an_empty_reply_does_not_erase_reports(iem):
    wanted = {"stations": ["AAA"], "start": "2020-01-01", "end": "2020-01-10"}
    before = kept(coldsky.fetch("asos", **wanted))
    serve(iem, [])
    assert kept(coldsky.fetch("asos", **wanted, refresh=True)) == before != []


def test_new_days_are_not_added_under_other_headings(iem):
    wanted = {"stations": ["AAA"], "start": "2020-01-01"}
    (path,) = coldsky.fetch("asos", **wanted, end="2020-01-10")
    path.write_text(path.read_text().replace("tmpf", "tmpc"))
    with pytest.raises(ColdskyError, match=f"columns are not those of .*{path.name}"):
        coldsky.fetch("asos", **wanted, end="2020-01-11")
