"""The genetic algorithm of Hines, Thorpe, Winiecki and Harris.

Start at `evolve` in `iteration.py`, which is one iteration of the paper. The paper's steps
`selection`, `crossover`, `replacement`, `mutation` and `second_chance` are functions, each in the
file of that name. `pollination` involves all islands, and is in `islands/pollination.py`.
"""
