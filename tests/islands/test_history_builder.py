import numpy as np

from qapviz import load
from qapviz.api.arguments import spec_of
from qapviz.islands.history_builder import EVENT_LIMIT
from qapviz.islands.model import IslandModel
from qapviz.model.events import IMPROVEMENT, POLLINATION, Event, sample_stride


def test_old_events_are_thinned_evenly_but_counted_and_improvements_all_stay():
    builder = IslandModel(spec_of(load("paper"))).history
    for iteration in range(1, 50_001):
        builder.add_event(Event(POLLINATION, 0, iteration))
        if iteration % 10 == 0:
            builder.add_event(Event(IMPROVEMENT, 0, iteration))
    history = builder.build()
    kept = [event.iteration for event in history.events if event.kind == POLLINATION]
    assert history.counts == {POLLINATION: 50_000, IMPROVEMENT: 5_000}
    assert len(kept) <= EVENT_LIMIT
    assert len(history.events) - len(kept) == 5_000
    assert kept[-100:] == list(range(49_901, 50_001))
    assert np.diff([0, *kept]).max() < 500


def test_a_billion_iterations_need_few_samples():
    iteration = 0
    samples = 0
    while iteration < 10**9:
        iteration += sample_stride(iteration)
        samples += 1
    assert 1_000 < samples < 6_000
