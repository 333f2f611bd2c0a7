"""The general controls from which the panels are built."""
