import numpy as np

from qapviz.events import IMPROVEMENT, POLLINATION, Event, sample_stride
from qapviz.record import EVENT_LIMIT, Recorder


def test_old_events_are_thinned_evenly_but_counted_and_improvements_all_stay():
    recorder = Recorder(np.dtype(np.int64))
    for iteration in range(1, 50_001):
        recorder.add_event(Event(POLLINATION, 0, iteration))
        if iteration % 10 == 0:
            recorder.add_event(Event(IMPROVEMENT, 0, iteration))
    record = recorder.record([])
    kept = [event.iteration for event in record.events if event.kind == POLLINATION]
    assert record.counts == {POLLINATION: 50_000, IMPROVEMENT: 5_000}
    assert len(kept) <= EVENT_LIMIT
    assert len(record.events) - len(kept) == 5_000
    assert kept[-100:] == list(range(49_901, 50_001))
    assert np.diff([0, *kept]).max() < 500


def test_a_billion_iterations_need_few_samples():
    iteration = samples = 0
    while iteration < 10**9:
        iteration += sample_stride(iteration)
        samples += 1
    assert 1_000 < samples < 6_000
