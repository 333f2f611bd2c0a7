"""The kinds of constraint, one class to a file. docs/adding-a-constraint.md has the recipe."""
