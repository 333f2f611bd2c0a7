"""Bokeh views of a run. They hold no widgets, and change nothing but their data sources."""
