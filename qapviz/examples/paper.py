"""The worked example of Hines, Thorpe, Winiecki and Harris, who credit Horowitz and Sahni."""

from qapviz.examples.parts import described
from qapviz.model import Instance


def paper() -> Instance:
    problem = Instance([[0, 4], [10, 0]], [[0, 9, 3], [5, 0, 10], [2, 6, 0]], name="paper")
    return described(problem, "The paper's worked example.", best_known=32, proven=True)
