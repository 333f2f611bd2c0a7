"""Step 3: works out each table's role and form, and builds the problem from the tables."""
