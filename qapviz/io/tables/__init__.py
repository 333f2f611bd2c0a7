"""Turns a planner's files into a problem.

1. `read` loads a file's cells as sheets, and `find` locates the tables on each sheet.
2. `detect` describes each table in a `TableSpec`. All guesses are made here, and the user's options
   and the explorer's pickers take the place of any of them.
3. `parse` reads the cells that a spec names, and guesses nothing.
4. `assemble` builds the problem, `sense` checks it, and `account` lists the cells left over.

A `Ledger` goes through these steps, and collects the specs and the cells that were left out.
"""
