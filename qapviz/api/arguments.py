"""Turns the public objects among a user's arguments into what the inner packages take."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from qapviz.api.problem import Problem, instance_of, unwrapped_layout
from qapviz.api.result import Result, record_of
from qapviz.io.layouts import run_spec
from qapviz.io.saved_run import as_record
from qapviz.model import RunRecord, RunSpec

FilePath: TypeAlias = str | os.PathLike[str]


def unwrapped(value: Any) -> Any:
    """The record of a `Result`. Any other value is returned as it is."""
    return record_of(value) if isinstance(value, Result) else value


def saved_record(saved: Result | FilePath) -> RunRecord:
    """The record of a result, or of a saved run's file."""
    return as_record(unwrapped(saved))


def spec_of(
    problem: Problem,
    initial: Any = None,
    learn_from: Any = None,
    settings: Mapping[str, Any] | None = None,
) -> RunSpec:
    """Check the arguments that describe a run."""
    initial = unwrapped_layout(initial)
    return run_spec(instance_of(problem), initial, unwrapped(learn_from), settings)
