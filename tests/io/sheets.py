"""Small tables for the tests, written on one line with | between the rows."""

from qapviz.api.problem import instance_of

TRIPS = "From,To,Trips|Saw,Paint,4|Paint,Weld,2|Weld,Pack,3"
BAYS = "Bay,x (m),y (m)|a,0,0|b,10,0|c,20,0|d,30,0"


def rows(text):
    """The rows of cells. A blank is None, and digits are a number."""
    return [
        [int(cell) if cell.isdigit() else cell or None for cell in row.split(",")]
        for row in text.split("|")
    ]


def sheets(**texts):
    return {title: rows(text) for title, text in texts.items()}


def lines(text):
    return text.replace("|", "\n") + "\n"


def rules_of(problem):
    return sorted(rule.text for rule in instance_of(problem).rules)
