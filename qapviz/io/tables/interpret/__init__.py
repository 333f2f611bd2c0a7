"""Step 3: each table's role and form, and the problem that the tables make together."""
