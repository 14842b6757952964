"""Real files whose clocks are not EnergyPlus's become whole years for it."""

import pandas as pd
import pvlib
import pytest
from numpy.testing import assert_allclose

import coldsky


@pytest.mark.parametrize(
    "name",
    [
        "records/more-samples/34.22_-102.75_2012_goes_aggregated_v4_60min_utc_tz.csv",
        "records/more-samples/41.9077_12.4368_2008_nsrdb_msg_v4_60min_utc_tz.csv",
        "records/more-samples/tmy_45.000_8.000_2005_2023.csv",
        "samples/epw/tmy_45.000_8.000_2005_2023.epw",
        "samples/tmy1978/DRYCOLD.TMY",
    ],
)
def test_the_epw_is_whole_and_the_schedule_in_step_with_it(data, tmp_path, name):
    coldsky.hourly(data / name, out=tmp_path / "out.epw")
    coldsky.hourly(data / name, out=tmp_path / "sky.csv", schedule="value")
    hours, _ = pvlib.iotools.read_epw(tmp_path / "out.epw")
    assert len(hours) == 8760 and hours.temp_air.max() < 50
    lit = hours[hours.dni < 9999]  # PVGIS's own year has two days with no light
    assert len(lit) >= 8760 - 32 and 0 < lit.dni.max() < 1361 and 0 < lit.dhi.max() < 800
    from_infrared = (hours.ghi_infrared / 5.6697e-8) ** 0.25 - 273.15
    assert_allclose(pd.read_csv(tmp_path / "sky.csv").sky_temperature, from_infrared, atol=0.003)
