"""The status lines, which are visible on every page. All text from users is escaped."""

from qapviz.explorer.controls.boxes import html
from qapviz.explorer.session.state import Page, State
from qapviz.model import RunRecord, count, number
from qapviz.model.events import ISLAND_LOST, POLLINATION, SECOND_CHANCE
from qapviz.parallel.job import COMPILING_NOTICE
from qapviz.views.html import escape
from qapviz.views.planner_text import plan_facts, plan_size
from qapviz.views.text import ending, facts, size, standing, verdict

# The headline for each phase, while there is no run to describe.
_HEADLINES_WITHOUT_RUN = {
    "ready": "Press Start, then move the sliders while the islands search.",
    "starting": "The islands' processes are starting.",
    "compiling": COMPILING_NOTICE,
    "finished": "The run was stopped before it began.",
}


class Status:
    """The phase, the best cost and the run's progress, and below them any message or error."""

    def __init__(self) -> None:
        self.widget = html()

    def show(self, state: State, drawing_error: str | None) -> None:
        phase = "waiting" if state.unread else state.phase
        self.widget.value = (
            '<div class="qapviz-status tex2jax_ignore mathjax_ignore">'
            f'<span class="qapviz-state" data-state="{phase}">{phase.capitalize()}</span>'
            f'<div>{_headline(state)}<div class="qapviz-detail">{escape(_detail(state))}</div>'
            f"{_remarks(state, drawing_error)}</div></div>"
        )

    def show_failure(self, error: Exception) -> None:
        self.widget.value = _alert(
            f"The explorer could not be drawn: {error!r}. The run is not affected, and you can "
            "still read it from the widget's `result`."
        )


def _remarks(state: State, drawing_error: str | None) -> str:
    """Return the last command's message and any errors, each once."""
    message = state.message
    notice = ""
    errors = [state.unread, state.trouble, drawing_error]
    if message and message.is_error:
        errors.insert(0, message.text)
    elif message:
        notice = f'<div class="qapviz-notice" role="status">{escape(message.text)}</div>'
    return notice + "".join(_alert(error) for error in dict.fromkeys(errors) if error)


def _alert(error: str) -> str:
    """Return an error message. Lines after the first, such as a traceback, are preformatted."""
    first, _, rest = error.partition("\n")
    details = f'<pre class="qapviz-traceback">{escape(rest)}</pre>' if rest else ""
    return f'<div class="qapviz-error" role="alert">{escape(first)}{details}</div>'


def _is_for_a_planner(state: State) -> bool:
    """Whether to leave out the details of the search, as on the Answer page of a user's problem."""
    return state.viewpoint.page is Page.ANSWER and state.spec.problem.reference is None


def _headline(state: State) -> str:
    """Return the first line, as HTML."""
    run = state.run
    if state.unread:
        return "Your tables cannot be read as a problem yet."
    if run is None:
        return escape(_without_run(state))

    if state.moment is None and _is_for_a_planner(state):
        return escape(f"{plan_size(run.problem)}.")
    if state.moment is None:
        found = run.last_improvement
        return (
            f"Best cost <b>{number(run.cost)}</b>{verdict(run)}. "
            f"First found at iteration {number(found.iteration)}, after {found.seconds:,.1f} s."
        )
    if state.past is None:
        return f"Going back to iteration {number(state.moment)}."
    cost = state.past.cost
    return (
        f"At iteration {number(state.moment)} the best cost was "
        f"<b>{number(cost)}</b>{standing(run.problem, cost)}."
    )


def _without_run(state: State) -> str:
    if state.phase != "ready":
        return _HEADLINES_WITHOUT_RUN.get(state.phase, "")
    if state.earlier:
        return f"Press Start. To bring back the last run, open {Page.SAVING}."
    if state.viewpoint.page is Page.ANSWER:
        return "Press Start."  # The sliders are hidden on that page.
    return _HEADLINES_WITHOUT_RUN["ready"]


def _detail(state: State) -> str:
    """Return the second line, as plain text."""
    spec = state.spec
    if state.unread:
        return ""
    if state.run is None:
        sentences = [f"{size(spec.problem)}.", *facts(spec.problem, spec.initial)]
        if _is_for_a_planner(state):
            sentences = [spec.problem.provenance.about, *plan_facts(spec.problem, spec.initial)]
        if (most := state.values["max_moves"]) is not None:
            sentences.append(f"At most {count(most, spec.problem.nouns.plant)} may move.")
        return " ".join(filter(None, sentences))
    if state.moment is None and _is_for_a_planner(state):
        return _plain_progress(state.run)
    if state.moment is None:
        return _progress(state.run)
    if state.viewpoint.page is Page.SEARCH:
        return "To branch the run, set P and the mutation rate, and press Go on from here."
    return f"To return to the end of the run, move the Iteration slider under {Page.SEARCH}."


def _plain_progress(run: RunRecord) -> str:
    end = ending(run)
    if run.stop_reason == "converged":
        end = " Ended because nothing better turned up."
    return f"Searched for {run.runtime:,.1f} s.{_losses(run)}{end}"


def _progress(run: RunRecord) -> str:
    counts = run.history.counts
    return (
        f"Iteration {number(run.iterations)} after {run.runtime:,.1f} s, with "
        f"{count(counts.get(POLLINATION, 0), 'pollination')} and "
        f"{count(counts.get(SECOND_CHANCE, 0), 'second chance')}. Seed {run.settings.seed}."
        f"{_losses(run)}{ending(run)}"
    )


def _losses(run: RunRecord) -> str:
    lost = run.history.counts.get(ISLAND_LOST)
    return f" {count(lost, 'worker')} lost." if lost else ""
