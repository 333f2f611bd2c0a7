"""Problems, layouts and runs, from files and to files."""
