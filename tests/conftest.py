import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def qaplib():
    folder = os.environ.get("QAPVIZ_QAPLIB")
    if not folder:
        pytest.skip("Set QAPVIZ_QAPLIB to a folder of QAPLIB's .dat and .sln files.")
    return Path(folder)
