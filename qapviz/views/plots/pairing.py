"""Decides whether the layout plot shows before and after, or one layout with arrows."""

import numpy as np

from qapviz.model import Array
from qapviz.views.plots.view import Scene

FEW_MOVES = 6  # Up to this many are shown as arrows.
ONE_STEP = 2  # the most plants that one change by hand moves


class Pairing:
    """It remembers its last choice for a problem, so that the picture does not jump to and fro.

    One step by hand never changes the choice. During a run, it changes at most once.
    """

    def __init__(self) -> None:
        self._subject: object = None
        self._layout: Array | None = None
        self._iterations = 0
        self._has_many_moves = False

    def shows_both(self, scene: Scene, layout: Array) -> bool:
        """Whether to show today's layout, which must be known, beside this one."""
        if len(layout) == 0:
            return False
        moves = np.count_nonzero(layout != scene.spec.initial)
        subject = (scene.serial, scene.title)
        if scene.run is None:
            self._has_many_moves = False
        elif not self._is_one_step(layout, scene.run.iterations):
            goes_on = self._has_many_moves and subject == self._subject
            self._has_many_moves = bool(goes_on or moves > FEW_MOVES)
        self._subject = subject
        self._layout = layout
        self._iterations = scene.run.iterations if scene.run else 0

        if scene.before_and_after is not None:
            return bool(scene.before_and_after and moves > 0)
        return scene.large and self._has_many_moves

    def _is_one_step(self, layout: Array, iterations: int) -> bool:
        """Whether a layout differs from the last one by a small change that no search has made."""
        if self._layout is None or iterations != self._iterations:
            return False
        return bool(np.count_nonzero(layout != self._layout) <= ONE_STEP)
