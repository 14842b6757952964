"""Lets every formula take scalars, NumPy, pandas and lazy xarray alike.

Arithmetic and NumPy's ufuncs do so already. Anything else goes through `elementwise`.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any
"""A float, ndarray, Series, DataFrame or DataArray. A result has the type of its arguments."""


def elementwise(function: Callable[..., Any], *arguments: Array) -> Array:
    """Apply a function of ndarrays, keeping the arguments' labels and laziness."""
    # A library that was never imported cannot have made an argument, and importing it is slow.
    xr, pd = sys.modules.get("xarray"), sys.modules.get("pandas")
    if xr and any(isinstance(a, xr.DataArray) for a in arguments):
        return xr.apply_ufunc(
            function, *arguments, dask="parallelized", output_dtypes=[float], join="inner"
        )
    if pd and (labelled := [a for a in arguments if isinstance(a, pd.Series | pd.DataFrame)]):
        template = sum(labelled[1:], labelled[0]).astype(float)
        aligned = (a.reindex_like(template) if hasattr(a, "reindex_like") else a for a in arguments)
        return type(template)(function(*map(np.asarray, aligned)), *template.axes)
    return np.asarray(function(*map(np.asarray, arguments)))[()]


def where(condition: Array, if_true: Array, if_false: Array) -> Array:
    return elementwise(np.where, condition, if_true, if_false)
