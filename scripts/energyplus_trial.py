"""The 2019 EnergyPlus note's trial: the small reference office in Chicago under each sky model.

python scripts/energyplus_trial.py      # needs the `energyplus` extra
"""

import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import pandas as pd
import pyenergyplus

import coldsky

DATA = Path(pyenergyplus.__file__).parent / "data"
CHICAGO = DATA / "weather/USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw"
ITS_MODELS = {
    "clark-allen": "ClarkAllen",
    "brunt": "Brunt",
    "idso": "Idso",
    "berdahl-martin": "BerdahlMartin",
}
_RUN = (
    "import sys; from pyenergyplus.api import EnergyPlusAPI; api = EnergyPlusAPI(); "
    "sys.exit(api.runtime.run_energyplus(api.state_manager.new_state(), sys.argv[1:]))"
)


def simulate(idf, weather, folder):
    """Run EnergyPlus, and return each reported variable's values by name."""
    Path(folder, "in.idf").write_text(idf)
    run = subprocess.run(
        [sys.executable, "-c", _RUN, "-w", weather, "-a", "in.idf"], cwd=folder, capture_output=True
    )
    if run.returncode:
        raise RuntimeError(Path(folder, "eplusout.err").read_text())
    dictionary, data = Path(folder, "eplusout.eso").read_text().split("End of Data Dictionary")
    names = re.findall(
        r"^(\d+),\d+,(?:[^,]*,)?([^,[]+) \[[^\n]*!(?:Hourly|RunPeriod)", dictionary, re.M
    )
    values = defaultdict(list)
    for key, value in re.findall(r"\n(\d+),([^,\n]+)", data):
        values[key].append(value)
    return {name: pd.Series(values[key], dtype=float) for key, name in names}


def own_model(name):
    return f"WeatherProperty:SkyTemperature,,{ITS_MODELS[name]},,No;"


def office(sky, weather, folder):
    building = (DATA / "model/RefBldgSmallOfficeNew2004_Chicago.idf").read_text()
    building = re.sub(r"(?mis)^\s*Output(Control)?:.*?;", "", re.sub("!.*", "", building))
    outputs = """Output:Variable,*,Site Sky Temperature,RunPeriod;
        Output:Meter,Heating:NaturalGas,RunPeriod; Output:Meter,Cooling:Electricity,RunPeriod;"""
    found = {
        name: values.iloc[-1]
        for name, values in simulate(building + sky + outputs, weather, folder).items()
    }
    return {
        "mean sky, °C": found["Site Sky Temperature"],
        "heating gas, GJ": found["Heating:NaturalGas"] / 1e9,
        "cooling electricity, GJ": found["Cooling:Electricity"] / 1e9,
    }


def conversions(folder):
    """The office on new EPWs, made from Chicago's hours with less and less of their sunshine."""
    weather, exported = coldsky.read_weather(CHICAGO), Path(folder, "converted.epw")
    lacking = {"DNI and DHI": [], "GHI alone": ["dni", "dhi"], "no sun": ["dni", "dhi", "ghi"]}
    rows = {}
    for label, names in lacking.items():
        coldsky.hourly(weather.drop_vars(names), "martin-berdahl", out=exported)
        rows[f"a new EPW, with {label}"] = office("", exported, folder)
    return rows


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = {
            f"energyplus-{name}": office(own_model(name), CHICAGO, scratch) for name in ITS_MODELS
        }
        for model in ("energyplus-brunt", "martin-berdahl"):
            coldsky.hourly(CHICAGO, model, out=(exported := Path(scratch, "ours.epw")))
            rows[f"{model}, as an exported EPW"] = office("", exported, scratch)
        rows |= conversions(scratch)
    print(pd.DataFrame(rows).T.round(2).to_string())
