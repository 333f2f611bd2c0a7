"""Problems, runs and sweeps for people: as text, tables, files, plots and reports."""
