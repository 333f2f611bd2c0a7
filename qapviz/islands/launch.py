"""Starts the host of a run."""

from typing import Any

from qapviz.io.run_file import RunFile
from qapviz.islands.host import Host
from qapviz.islands.model import IslandModel
from qapviz.model import RunRecord
from qapviz.parallel.choice import backend_for
from qapviz.parallel.memory import room_for


def hosted(
    model: IslandModel,
    client: Any = None,
    checkpoint: Any = None,
    replaces: RunRecord | None = None,
    **options: Any,
) -> Host:
    """Check that a run can start, and return a host that has started it.

    Args:
        model: The run.
        client: The user's Dask client, or None to run in local processes.
        checkpoint: The path of a file to save the run in.
        replaces: A run that may be overwritten without a copy, if the checkpoint holds it.
        **options: Passed on to `Host`.
    """
    backend = backend_for(client)
    model.wanted.check_operators()
    room_for(model.spec.problem, model.wanted, backend, workers=model.wanted.islands)
    file = None
    if checkpoint is not None:
        file = RunFile(checkpoint, model.spec, model.earlier, replaces)
    return Host(model, backend, file, **options).start()
