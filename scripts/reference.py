"""Writes docs/api.md from the docstrings of the public interface."""

import inspect
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import griffe

import qapviz
from qapviz.explorer.widget import Explorer
from qapviz.views.picture import Picture

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
INTRODUCTION = """# API reference

<!-- `make reference` writes this page. To change it, change the docstrings. -->

Everything on this page is kept working in later releases. The modules inside `qapviz` are private.
Each name can be imported from `qapviz`, except `Explorer` and `Picture`, which functions return.
`qapviz.__version__` is the version as text. [Settings](settings.md) lists the keywords that
`**settings` stands for, and `qapviz --help` describes the command line."""
SECTIONS: dict[str, list[Any]] = {
    "Problems": [qapviz.Problem, qapviz.load, qapviz.InputError],
    "Solving": [qapviz.solve, qapviz.Result, qapviz.start, qapviz.Run],
    "Exploring": [qapviz.explore, Explorer],
    "Pictures": [qapviz.compare, Picture],
    "Planning": [qapviz.savings, qapviz.solve_exact, qapviz.ExactResult],
    "Saved runs": [qapviz.open_run, qapviz.resume, qapviz.replay],
    "Experiments": [qapviz.sweep, qapviz.Sweep],
}
WIDTH = 100


def reference() -> str:
    """The whole page."""
    contents = ["| topic | functions and classes |", "| --- | --- |"]
    blocks = []
    for title, things in SECTIONS.items():
        links = [f"[`{thing.__name__}`](#{_anchor(thing)})" for thing in things]
        contents.append(f"| {title} | {', '.join(links)} |")
        blocks.append(f"## {title}")
        for thing in things:
            blocks += _entry(thing)
    return "\n\n".join([INTRODUCTION, "\n".join(contents), *blocks]) + "\n"


def _anchor(thing: Any) -> str:
    """GitHub ignores letter case in an anchor, and numbers the second heading that has the same."""
    return "sweep-1" if thing is qapviz.Sweep else str(thing.__name__.lower())


def _entry(thing: Any) -> Iterator[str]:
    name = thing.__name__
    yield f"### {name}"
    if inspect.isfunction(thing):
        yield _signature(f"qapviz.{name}", thing)
    elif thing is qapviz.Problem:  # Users make no other class themselves.
        yield _signature(f"qapviz.{name}", thing.__init__)
    yield from _described(thing)
    if inspect.isclass(thing):
        yield from _members(thing)


def _members(cls: type) -> Iterator[str]:
    for name, member in vars(cls).items():
        is_method = inspect.isfunction(member)
        if name.startswith("_") or not (
            is_method or isinstance(member, property | cached_property)
        ):
            continue
        yield f"#### {cls.__name__}.{name}"
        if is_method:
            yield _signature(f"{cls.__name__.lower()}.{name}", member)
        yield from _described(member)


def _signature(name: str, function: Any) -> str:
    """A call with the parameters and their defaults, but without their types."""
    arguments = inspect.getfullargspec(_as_written(function))
    defaults = arguments.defaults or ()
    words = [argument for argument in arguments.args if argument != "self"]
    for index, default in enumerate(defaults, len(words) - len(defaults)):
        words[index] += f"={default!r}"
    if arguments.kwonlydefaults:
        words += ["*", *(f"{key}={value!r}" for key, value in arguments.kwonlydefaults.items())]
    if arguments.varkw:
        words.append(f"**{arguments.varkw}")
    call = textwrap.fill(f"{name}({', '.join(words)})", WIDTH, subsequent_indent="    ")
    return f"```py\n{call}\n```"


def _as_written(function: Any) -> Any:
    """A copy of a function without the signature that spells out its `**settings`."""
    plain = FunctionType(function.__code__, {}, None, function.__defaults__, function.__closure__)
    plain.__kwdefaults__ = function.__kwdefaults__
    return plain


def _described(thing: Any) -> Iterator[str]:
    """The sections of a docstring as blocks of Markdown."""
    docstring = griffe.Docstring(inspect.getdoc(thing) or "")
    for section in docstring.parse("google", warnings=False):
        match section:
            case griffe.DocstringSectionText():
                yield section.value
            case griffe.DocstringSectionParameters():
                yield _table("parameter", [(each.name, each.description) for each in section.value])
            case griffe.DocstringSectionOtherParameters():
                pass  # These are the settings, which have a page of their own.
            case griffe.DocstringSectionAttributes():
                yield _table("attribute", [(each.name, each.description) for each in section.value])
            case griffe.DocstringSectionRaises():
                errors = [(str(each.annotation), each.description) for each in section.value]
                yield _table("error", errors)
            case griffe.DocstringSectionExamples():
                yield from (f"```pycon\n{code}\n```" for _, code in section.value)
            case _:
                raise ValueError(f"The reference cannot show a {section.kind.value} section.")


def _table(heading: str, rows: list[tuple[str, str]]) -> str:
    lines = [f"| {heading} | description |", "| --- | --- |"]
    lines += [f"| `{name}` | {' '.join(description.split())} |" for name, description in rows]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
