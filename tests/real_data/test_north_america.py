"""builtin:north-america against the continent's flux towers."""

import numpy as np

import coldsky


def test_it_is_nearer_to_the_towers_than_the_us_atlas(data, tmp_path):
    measured = data / "records/measured"
    towers = [*measured.glob("towers/*_US-*"), *measured.glob("towers/*_CA-*")]

    def differences(atlas):
        tables = coldsky.validate(
            towers, tmp_path / atlas, atlas=f"builtin:{atlas}", sites=measured / "tower-sites.csv"
        )
        return tables["atlas-check"].set_index(["station", "month"]).difference

    def rms(values):
        return np.sqrt((values**2).mean())

    continent, us = differences("north-america"), differences("us-tmy2")
    assert (len(continent), len(us)) == (190, 142)
    assert rms(continent[us.index]) < rms(us) and rms(continent) < 2.25
