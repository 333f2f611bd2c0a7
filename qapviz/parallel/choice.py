"""Chooses the back end for a run or a sweep."""

from multiprocessing import current_process
from typing import Any

from qapviz.model import InputError
from qapviz.parallel.backend import Backend
from qapviz.parallel.inline import InlineBackend
from qapviz.parallel.local import LOCAL


def backend_for(client: Any) -> Backend:
    """The cluster of a `dask.distributed.Client`, or local processes if `client` is None.

    A daemon process, such as a worker of a `multiprocessing.Pool` or of Dask, may not start
    processes. It gets the inline back end.
    """
    if client is None:
        return InlineBackend() if current_process().daemon else LOCAL
    if not hasattr(client, "scatter"):
        raise InputError(f"client must be a dask.distributed.Client, not {type(client).__name__}.")
    if client.status != "running" or client.asynchronous:
        raise InputError(
            "client must be a synchronous Client, connected to its scheduler. Make a new one."
        )
    from qapviz.parallel.dask import DaskBackend  # imported here, because it loads Dask

    return DaskBackend(client)
