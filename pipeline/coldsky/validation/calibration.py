"""Clear-sky formulas fitted to measurement, as in Berdahl and Fromberg's Tables 4 and 5."""

import numpy as np
import pandas as pd

from .scores import POOLED, errors, score

# The model that takes each form's coefficients, and the terms that they multiply
FORMS = {
    "linear": ("linear", lambda h: [h.dew_point]),
    "quadratic": ("berdahl-martin", lambda h: [h.dew_point / 100, (h.dew_point / 100) ** 2]),
    "brunt": ("brunt", lambda h: [np.sqrt(h.vapour_pressure)]),
}
_FEWEST_HOURS = 20


def fit(clear: pd.DataFrame, form: str) -> str:
    """The name of the model that has the least error in W/m² over these hours."""
    model, terms = FORMS[form]
    design = np.column_stack([np.ones(len(clear)), *terms(clear)]) * clear[["emission"]].to_numpy()
    coefficients = np.linalg.lstsq(design, clear.longwave_down.to_numpy())[0]
    return f"{model}({','.join(f'{value:.4g}' for value in coefficients)})"


def calibration_table(hours: pd.DataFrame) -> pd.DataFrame:
    """Each form, pooled and by station, scored on stations or months that its fit did not see."""
    clear = hours[hours.clear]
    sets = [
        (str(station), part, "month") for station, part in clear.groupby("station", observed=True)
    ]
    if len(sets) > 1:
        sets.insert(0, (POOLED, clear, "station"))
    rows = []
    for station, part, held_out in sets:
        for form in FORMS if len(part) >= _FEWEST_HOURS else ():
            model = fit(part, form)
            unseen = [
                errors(test, fit(rest, form), "clear")
                for key, test in part.groupby(held_out, observed=True)
                if len(rest := part[part[held_out] != key]) >= _FEWEST_HOURS
            ]
            row = {"station": station, "form": form, "model": model, "hours_fitted": len(part)}
            row["rmse_fitted"] = score(errors(part, model, "clear"))["rmse"]
            rows.append(
                row | ({"held_out": held_out, **score(pd.concat(unseen))} if unseen else {})
            )
    columns = [
        "station",
        "form",
        "model",
        "hours_fitted",
        "rmse_fitted",
        "held_out",
        "hours",
        "bias",
        "rmse",
        "bias_kelvin",
        "rmse_kelvin",
    ]
    return pd.DataFrame(rows, columns=columns).round(3)
