"""Turns a planner's files into a problem, in three steps.

1. `read` loads a file's cells as sheets.
2. `find` locates the tables on each sheet.
3. `interpret` works out what each table means, and builds the problem.

Notes and warnings about how the files were understood are collected in a `Reading`.
"""
