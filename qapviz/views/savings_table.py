"""The table that `savings` returns."""

from typing import Self

import pandas as pd

from qapviz.planning.trade_off import Plan, TradeOff


class SavingsTable(pd.DataFrame):
    """A DataFrame of plans, which a notebook shows below a plot of their savings.

    A table that is derived from it, such as a selection of its rows, is a plain DataFrame.
    """

    @classmethod
    def of(cls, curve: TradeOff) -> Self:
        return cls(list(curve.plans), columns=list(Plan._fields))

    def _ipython_display_(self) -> None:
        from IPython.display import display

        from qapviz.views.picture import savings_picture  # here, as it loads bokeh

        if set(Plan._fields) <= set(self.columns):
            plans = self[list(Plan._fields)].itertuples(index=False)
            display(savings_picture([Plan(*plan) for plan in plans]))
        display(pd.DataFrame(self))
