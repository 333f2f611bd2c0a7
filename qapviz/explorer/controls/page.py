"""Adds the explorer's style sheet to the page, and the labels that ipywidgets leaves out."""

from collections.abc import Iterable, Mapping
from typing import Any

from ipywidgets import Widget
from traitlets import Dict

from qapviz.views.channel import ChannelWidget, script, static
from qapviz.views.notebook import family


class PageExtras(ChannelWidget):
    """An invisible widget that loads the style sheet, and adds tooltips and accessible names.

    Its channel gets a message from each browser page that shows it.

    Args:
        parts: The widgets that contain the controls.
        later: The tooltips of controls that will be created later, by label.
    """

    _esm = script("explorer/static/labels.js")
    _css = static("explorer/static/explorer.css")
    by_label = Dict().tag(sync=True)

    def __init__(self, parts: Iterable[Any], later: Mapping[str, str]) -> None:
        tooltips = dict(later)
        for part in parts:
            for control in family(part):
                if control.tooltip and control.description:
                    tooltips[control.description] = control.tooltip
        super().__init__(by_label=tooltips, channel=Widget())
