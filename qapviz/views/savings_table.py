"""What `savings` gives: a DataFrame that a notebook shows under its plot."""

from typing import Self

import pandas as pd

from qapviz.planning.trade_off import Plan, TradeOff


class SavingsTable(pd.DataFrame):
    """Any table that is made from it is a plain DataFrame."""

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
