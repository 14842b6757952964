import os
import subprocess
import sys

import pytest

from coldsky import ColdskyError
from coldsky.runtime.execution import running


@pytest.mark.parametrize("workers", [1, 2])
def test_results_keep_their_order_and_errors_their_kind(workers):
    with running(workers, None) as runner:
        assert runner.map(abs, range(-9, 0), "tasks") == list(range(9, 0, -1))
        with pytest.raises(ValueError, match="invalid literal"):
            runner.map(int, ["1", "one", "2"], "tasks")


def test_a_worker_that_dies():
    with running(2, None) as runner, pytest.raises(ColdskyError, match="a worker process died"):
        runner.map(os._exit, [1] * 20, "tasks")


def test_a_local_run_does_not_pay_for_importing_dask():
    script = (
        "import sys; from coldsky.runtime.execution import running\n"
        "with running(2, None) as runner:\n"
        "    print(runner.map(lambda _: 'dask' in sys.modules, [1, 2], ''), 'dask' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "[False, False] False\n"
