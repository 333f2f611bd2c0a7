import math

import numpy as np
import pytest

from qapviz import InputError
from qapviz.model.settings import SETTINGS, Settings


def test_the_papers_defaults():
    settings = Settings.of({"method": "paper"})
    assert (settings.islands, settings.time_limit, settings.second_chance) == (4, 900, True)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"islands": 0}, "islands must be a whole number from 1 to 256, not 0"),
        ({"islands": 1.5}, "whole number"),
        ({"islands": True}, "not True"),
        ({"mutation_rate": 1.1}, "from 0 to 1"),
        ({"mutation_rate": math.nan}, "not nan"),
        ({"time_limit": "10"}, "not '10'"),
        ({"time_limit": 0}, "or None for no limit"),
        ({"second_chance": "no"}, "True or False"),
        ({"seed": -1}, "from 0 up"),
        ({"method": "best"}, "must be .*'paper'"),
        ({"polination_interval": 5}, "Did you mean 'pollination_interval'"),
    ],
)
def test_a_bad_setting_is_refused_with_its_range(given, message):
    with pytest.raises(InputError, match=message):
        Settings.of(given)


def test_numbers_of_any_type_become_plain_ones():
    settings = Settings.of({"seed": np.int64(3), "max_iterations": 2e4, "time_limit": math.inf})
    assert repr((settings.seed, settings.max_iterations, settings.time_limit)) == "(3, 20000, None)"


def test_only_live_settings_change_during_a_run():
    settings = Settings.of({})
    assert settings.updated({"mutation_rate": 1}).mutation_rate == 1
    with pytest.raises(InputError, match="islands cannot change during a run"):
        settings.updated({"islands": 2})


def test_typed_numbers_may_group_thousands_but_a_decimal_comma_is_not_guessed():
    assert SETTINGS["max_iterations"].parse("limit", "20,000") == 20_000
    assert SETTINGS["target"].parse("target", str(2**60 + 1)) == 2**60 + 1
    for text in ("0,500", "1,5", "many"):
        with pytest.raises(InputError, match=f"not '{text}'"):
            SETTINGS["time_limit"].parse("limit", text)
