"""Containers and text, which the style sheet arranges by their classes."""

from typing import Any

import ipywidgets as widgets


def row(*children: Any, name: str = "") -> Any:
    """Return a box with its children side by side. A name gives it the class `qapviz-NAME`."""
    return _named(widgets.Box(children).add_class("qapviz-row"), name)


def column(*children: Any, name: str = "") -> Any:
    return _named(widgets.Box(children).add_class("qapviz-column"), name)


def html(value: str = "", name: str = "") -> Any:
    return _named(widgets.HTML(value), name)


def heading(text: str) -> Any:
    """Return a heading. The text must not come from a user."""
    return html(f'<div role="heading" aria-level="4">{text}</div>', "heading")


def set_class(widget: Any, css_class: str, present: bool) -> None:
    if present:
        widget.add_class(css_class)
    else:
        widget.remove_class(css_class)


def _named(widget: Any, name: str) -> Any:
    return widget.add_class(f"qapviz-{name}") if name else widget
