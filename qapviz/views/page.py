"""HTML pages with plots. They need neither Python nor a network."""

import base64
import gzip
import html
from collections.abc import Iterable

from bokeh.document import Document
from bokeh.embed import components
from bokeh.resources import Resources

from qapviz.views.channel import static
from qapviz.views.plots.view import View

PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>{style}</style>
{bokeh}
</head>
<body>
{body}
</body>
</html>
"""
FRAME_HEIGHT = 520  # pixels, until the frame's script has fitted it to the plot


def page(title: str, style: str, body: str) -> bytes:
    """A page with BokehJS in it. The title is text, and the body is HTML."""
    bokeh = Resources("inline", components=["bokeh"]).render_js()
    text = PAGE.format(title=html.escape(title), style=style, bokeh=bokeh, body=body)
    return text.encode(errors="replace")


def embedded(views: Iterable[View]) -> tuple[str, list[str]]:
    """The script that draws some views in a page, and the HTML element for each."""
    roots = [view.root for view in views]
    document = Document()
    with document.models.freeze():  # Otherwise each new plot makes it search all the others.
        for root in roots:
            if root.document is None:  # The view of a widget has one already.
                document.add_root(root)
    script, elements = components(roots)
    return script, list(elements)


def script_with(name: str, content: bytes) -> str:
    """A script element that calls `begin` in a file of `views/static`, with the content as text.

    The content is compressed, which also keeps any user's text in it from being read as HTML.
    """
    packed = base64.b64encode(gzip.compress(content, compresslevel=6, mtime=0)).decode()
    code = static("views/static/unpack.js") + static(f"views/static/{name}")
    return f'<script type="module">{code}\nunpacked("{packed}").then(begin);</script>'


def framed(content: bytes, title: str) -> str:
    """A page as an element for another page, such as a notebook, whose scripts it leaves alone."""
    loader = html.escape(script_with("frame.js", content))
    style = f"width: 100%; max-width: 900px; height: {FRAME_HEIGHT}px; border: none"
    return f'<iframe title="{html.escape(title)}" style="{style}" srcdoc="{loader}"></iframe>'
