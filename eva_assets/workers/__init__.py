"""Ways to run one function over many tasks: here, on all cores, or on a Dask cluster.

The function carries the data and travels to each worker once. Results come back as they finish,
each beside its task. Every worker does its linear algebra on one thread: the matrices are small,
and the cores are taken by the other workers.
"""

from eva_assets.workers.cluster import DaskCluster
from eva_assets.workers.crew import Crew, Processes
from eva_assets.workers.pool import Errands, Pool, Serial, available_cores, in_order, one_thread

__all__ = [
    "Crew",
    "DaskCluster",
    "Errands",
    "Pool",
    "Processes",
    "Serial",
    "available_cores",
    "in_order",
    "one_thread",
]
