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
    # One thread in each process: most tasks hold Python's lock. Add your queue= and account=.
    with SLURMCluster(cores=8, processes=8, memory="16GB", walltime="00:30:00") as cluster:
        cluster.scale(jobs=2)
        with Client(cluster) as client:
            coldsky.run(sys.argv[1:], scheduler=client)
