"""The options that settle what a file leaves open, and the notes on how it was understood."""

from dataclasses import dataclass, field

from qapviz.errors import InputError

METRICS = ("manhattan", "euclidean", "great-circle")


@dataclass
class Reading:
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    labels: bool | None = None
    metric: str | None = None
    notes: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)  # the notes that a user must not miss

    def __post_init__(self) -> None:
        if isinstance(self.metric, str):
            self.metric = self.metric.strip().lower().replace("_", "-").replace(" ", "-")
        if self.delimiter in ("tab", "\\t"):
            self.delimiter = "\t"
        options: dict[str, tuple[object, ...]] = {
            "decimal": (".", ","),
            "labels": (True, False),
            "metric": METRICS,
        }
        options["delimiter"] = (",", ";", "\t", "|", " ")
        for name, choices in options.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}."
                )

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        self.note(text)
        if text not in self.notices:
            self.notices.append(text)
