"""Local search on permutations, with the full matrices at hand."""
