"""Reads the cells that a `TableSpec` names. A cell that does not fit the spec is an error.

Nothing here looks at a heading or a title, or tries a second reading.
"""
