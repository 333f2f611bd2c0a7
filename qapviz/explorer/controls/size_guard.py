"""The limit on the size of uploads."""

import os
from collections.abc import Callable
from typing import Any

from anywidget import AnyWidget
from ipywidgets import Widget, widget_serialization
from traitlets import Instance, Int

from qapviz.io.files import MAX_BYTES, UPLOAD_VARIABLE
from qapviz.views.channel import script

# By default a Jupyter server takes messages of up to 10 MiB. 10 MB leaves room for the header.
DEFAULT_UPLOAD_BYTES = 10 * 10**6


class SizeGuard(AnyWidget):
    """Stops the page from sending an upload or a paste that is too large, and reports its size.

    Otherwise the server would close the kernel's connection without any message.
    """

    _esm = script("explorer/static/size_guard.js")
    upload = Instance(Widget).tag(sync=True, **widget_serialization)
    paste = Instance(Widget).tag(sync=True, **widget_serialization)
    most_bytes = Int().tag(sync=True)

    def __init__(self, upload: Any, paste: Any, on_refusal: Callable[[str], None]) -> None:
        limit = MAX_BYTES if os.environ.get(UPLOAD_VARIABLE) else DEFAULT_UPLOAD_BYTES
        super().__init__(upload=upload, paste=paste, most_bytes=limit, layout={"display": "none"})

        def refused(change: Any) -> None:
            if change.new:
                upload.error = ""  # so that a second refusal of the same size is a change too
                on_refusal(self._refusal(int(change.new)))

        upload.observe(refused, "error")

    def _refusal(self, size: int) -> str:
        text = (
            f"Nothing was uploaded: that is {size / 10**6:,.1f} MB, and the limit here is "
            f"{self.most_bytes // 10**6} MB."
        )
        if self.most_bytes == MAX_BYTES:
            return f"{text} Leave out the sheets and the files that you do not need."
        return (
            f"{text} Save the tables in a file beside this notebook, and run "
            "qapviz.explore('its name'). Or start JupyterLab with qapviz lab, which accepts "
            f"{MAX_BYTES // 10**6} MB."
        )
