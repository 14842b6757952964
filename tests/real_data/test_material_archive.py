"""A material from the built-in monthly means, against a run on every hour of TMY2."""

import coldsky


def test_monthly_means_give_a_grey_surfaces_power_at_every_station(data, tmp_path):
    settings = {"until": "stations", "radiator": {"emissivity": 0.85, "solar_reflectance": 0.4}}
    coldsky.run(data / "tmy2", tmp_path / "hours", hourly=False, workers=1, **settings)
    coldsky.run("builtin:us-tmy2", tmp_path / "means", **settings)
    hours, means = (
        coldsky.open_stations(tmp_path / name).radiator_cooling_power for name in ("hours", "means")
    )
    error = abs(means - hours)
    assert error.count() == 239 * 12
    assert error.max() < 0.5
