"""Collects the errors that the tests' own process, their scripts and their kernels log."""

SEPARATOR = "\x1e"
# ipywidgets logs an exception in a callback as a warning, with its traceback.
CODE = """
def collect_errors(path, separator):
    import logging

    handler = logging.FileHandler(path, encoding="utf-8", errors="replace", delay=True)
    handler.addFilter(lambda record: record.levelno >= logging.ERROR or bool(record.exc_info))
    handler.setLevel(logging.WARNING)
    handler.terminator = separator
    for name in ("qapviz", "bokeh", "traitlets"):
        logging.getLogger(name).addHandler(handler)
"""


class ErrorLog:
    def __init__(self, path):
        path.touch()
        self._path, self._read = path, 0

    @property
    def code(self):
        """What a process must run to send its errors here."""
        return f"{CODE}\ncollect_errors({str(self._path)!r}, {SEPARATOR!r})\n"

    def taken(self):
        """The errors since the last call."""
        errors = self._path.read_text(encoding="utf-8").split(SEPARATOR)[:-1]
        new, self._read = errors[self._read :], len(errors)
        return new
