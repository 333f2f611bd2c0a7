"""Works out what each table holds and how it is laid out, and writes that down as a `TableSpec`.

`roles` guesses a table's role. For each kind of role, one module then writes the spec: `matrix` and
`lists` for flows and distances, `sites`, `plants`, `capacities` and `placements`. They share
`header`, `totals` and `notation`.
"""
