"""`python -m qapviz`, the same as the `qapviz` command."""

from qapviz.cli import app

app(prog_name="qapviz")
