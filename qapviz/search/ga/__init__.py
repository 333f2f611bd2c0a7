"""The genetic algorithm of Hines, Thorpe, Winiecki and Harris, in the order of their paper."""
