"""Run a workflow on Slurm. Needs `pip install dask-jobqueue`. Not tried on a real Slurm cluster.

    python workflows/slurm.py workflows/us-tmy3.toml [INPUT...]

The compute nodes must see this environment, the inputs and the output folder at the same paths.
"""

import logging
import sys

from dask_jobqueue import SLURMCluster
from distributed import Client

import coldsky

if __name__ == "__main__":
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("coldsky").setLevel(logging.INFO)
    with SLURMCluster(  # add your queue= and account=
        # One worker to a job: Dask does not replace a job of several when it ends.
        cores=1,
        memory="2GB",
        walltime="00:30:00",
        # Workers retire before Slurm would kill them, and not all at once.
        worker_extra_args=["--lifetime", "25m", "--lifetime-stagger", "2m"],
    ) as cluster:
        # The minimum matters: coldsky waits for a worker before it submits any task.
        cluster.adapt(minimum_jobs=1, maximum_jobs=16)
        with Client(cluster) as client:
            coldsky.run(sys.argv[1:], scheduler=client)
