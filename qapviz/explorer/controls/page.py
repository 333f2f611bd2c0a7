"""Adds the explorer's style sheet to the page, and the labels that ipywidgets leaves out."""

from collections.abc import Mapping, Sequence
from typing import Any

from ipywidgets import Button, Widget
from traitlets import Dict

from qapviz.views.channel import ChannelWidget, script, static
from qapviz.views.notebook import family


class _Tooltips(Widget):
    by_label = Dict().tag(sync=True)


class PageExtras(ChannelWidget):
    """An invisible widget that loads the style sheet, and adds tooltips and accessible names.

    Its channel gets a message from each browser page that shows it.

    Args:
        parts: The widgets that contain the controls.
        later: The tooltips of controls that will be created later, by label.
    """

    _esm = script("explorer/static/focus.js", "explorer/static/labels.js")
    _css = static("explorer/static/explorer.css")

    def __init__(self, parts: Sequence[Any], later: Mapping[str, str]) -> None:
        super().__init__(channel=_Tooltips())
        self._parts = parts
        self._later = later

    def refresh(self) -> None:
        """Send the tooltips by the controls' present labels, as some are the user's nouns."""
        tooltips = dict(self._later)
        for part in self._parts:
            for control in family(part):
                if control.tooltip and control.description and not isinstance(control, Button):
                    tooltips[control.description] = control.tooltip
        self.channel.by_label = tooltips
