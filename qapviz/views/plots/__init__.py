"""The Bokeh plots. They hold no widgets, and an update changes only their data sources."""
