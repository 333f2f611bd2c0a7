"""From a planner's files to a problem, in three steps.

`read` gives a file's cells as sheets, `find` gives the tables on a sheet, and `interpret` says what
each table is and makes the problem. Each step writes what it did into a `Reading`.
"""
