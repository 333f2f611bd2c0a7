"""A planner's tables, pins and plans, and the downloads of the plan on show."""

import pytest

import qapviz
from qapviz.explorer.session.reading_options import reworded
from qapviz.model import number
from tests.explorer.clinic import FLOWS, PLANTS, POSITIONS, TODAY, clinic, layout_of
from tests.helpers import until

OTHER_FLOWS = "From\tTo\tTrips\nx\ty\t1\ny\tz\t2\n"


def fixed(screen):
    problem = screen.state.spec.problem
    return {problem.plants[plant]: problem.sites[site] for plant, site in problem.fixed.items()}


def test_a_second_upload_joins_the_first_and_a_corrected_file_replaces_itself(screen):
    screen.upload(trips_tsv=FLOWS.encode())
    assert "The sites are missing" in screen.status
    assert not screen.can("Start")
    screen.upload(rooms_tsv=POSITIONS.encode())
    assert "16 plants on 16 sites" in screen.status
    screen.upload(trips_tsv=OTHER_FLOWS.encode())
    assert "3 plants on 16 sites" in screen.status
    assert (screen.value("Problem"), screen.value("Method")) == ("your tables", "memetic")


def test_a_corrected_file_keeps_the_role_that_was_picked_and_its_new_rows_are_read(screen):
    screen.upload(rooms_tsv=POSITIONS.encode(), a_tsv=b"a\tb\tc\nx\ty\t1\ny\tz\t2\n")
    screen.all("Role")[1].label = "flows"
    screen.upload(a_tsv=b"a\tb\tc\nx\ty\t1\ny\tz\t2\nz\tw\t3\n")
    assert "4 plants on 16 sites" in screen.status
    screen.enter("or paste", "hello\n")
    assert "only one line" in screen.status


def test_no_other_problem_is_shown_or_solved_while_the_tables_cannot_be_read(screen):
    screen.enter("or paste", FLOWS)
    for button in ("Start", "Step", "Run sweep"):
        screen.press(button)
        assert "Your tables cannot be read yet" in screen.status
    screen.open("Search")
    assert "nothing to show" in screen.text
    assert screen.all("Plant") == []
    screen.enter("Problem", "keyboard")
    assert screen.can("Start")
    screen.enter("Problem", "your tables")
    assert not screen.can("Start")


def test_pins_outlast_a_new_option_and_a_wrong_paste_that_is_removed_alone(screen):
    screen.enter("or paste", FLOWS)
    screen.enter("or paste", POSITIONS)
    screen.pin("Team C", "Room p")
    screen.enter("Metric", "manhattan")
    assert fixed(screen) == {"Team C": "Room p"}

    screen.enter("or paste", OTHER_FLOWS)
    assert "2 tables that could be flow" in screen.status
    screen.press("pasted 3.tsv")
    assert "16 plants on 16 sites" in screen.status
    assert screen.value("Metric") == "manhattan"
    for label in ("hospital", "your tables"):
        screen.enter("Problem", label)
    assert fixed(screen) == {"Team C": "Room p"}

    screen.enter("Grid", "4x4")
    assert "The field Grid would replace pasted 2.tsv" in screen.status
    assert not screen.can("Start")
    screen.all("Role")[1].label = "left out"
    screen.redraw()
    assert "The pin of 'Team C' was removed" in screen.status


def test_a_run_of_earlier_tables_can_be_brought_back_while_they_cannot_be_read(screen):
    screen.upload(trips_tsv=FLOWS.encode(), rooms_tsv=POSITIONS.encode())
    screen.enter("Method", "paper")
    cost = screen.run(5).cost
    screen.enter("or paste", OTHER_FLOWS)
    screen.open("Save and share")
    screen.press(f"Cost {number(cost)} after 5 iterations on trips (paper, seed 4)")
    assert screen.value("Problem") == "trips (of a run)"
    assert screen.can("Continue")


def test_clear_removes_the_options_too_and_returns_to_the_first_problem(screen):
    screen.enter("or paste", FLOWS)
    screen.enter("Grid", "5x5")
    assert "16 plants on 25 sites" in screen.status
    screen.press("Clear")
    assert screen.value("Problem") == "hospital"
    screen.enter("or paste", FLOWS)
    assert screen.value("Grid") == ""
    assert not screen.can("Start")


def test_two_qaplib_files_are_not_read_as_one_problem(screen):
    screen.upload(one_dat=b"2\n0 1\n1 0\n0 2\n2 0\n")
    assert "2 plants on 2 sites" in screen.status
    screen.upload(two_dat=b"2\n0 3\n3 0\n0 4\n4 0\n")
    assert "one.dat is a whole problem" in screen.status
    screen.press("one.dat")
    assert screen.state.spec.problem.flow[0, 1] == 3


def test_a_warning_about_a_pasted_table_names_a_control_and_not_a_keyword(screen):
    screen.enter("or paste", "from\tto\trating\na\tb\tA\nb\tc\tE\n")
    screen.enter("Grid", "2x2")
    screen.enter("Role", "flows")
    assert screen.state.spec.problem.plants == ("a", "b", "c")
    assert "field Ratings" in screen.text
    assert "the option" not in screen.text


def flows(screen):
    problem = screen.state.spec.problem
    pairs = zip(*problem.flow.nonzero(), strict=True)
    return {problem.plants[one] + problem.plants[other] for one, other in pairs}


def test_a_button_answers_a_question(screen):
    screen.enter("or paste", "From\tTo\tLoads\tCost per load\nk\tl\t7\t2\nl\tm\t5\t3\n")
    screen.enter("Grid", "2x2")
    assert "could be under 'Loads' and 'Cost per load'" in screen.status
    screen.press("Read From, To, Loads")
    assert screen.state.spec.problem.flow.sum() == 12
    assert screen.value("Amount") == "Loads"


def test_the_pickers_edit_a_table_of_wishes(screen):
    screen.enter("or paste", "Guest\tWith 1\tWith 2\nk\tl\tn\nl\t\t\nm\tn\t\nn\t\t\n")
    screen.enter("Grid", "2x2")
    assert flows(screen) == {"kl", "kn", "mn"}
    assert (screen.value("Form"), screen.value("Last wish")) == (
        "names with their wishes",
        "With 2",
    )

    screen.enter("Last wish", "With 1")
    assert flows(screen) == {"kl", "mn"}
    screen.enter("Last wish", "With 2")
    assert flows(screen) == {"kl", "kn", "mn"}
    screen.enter("Form", "list of pairs")
    assert "pick a column for 'From' and 'To'" in screen.status
    assert not screen.can("Start")


def test_the_form_says_whether_a_list_of_distances_has_links(screen):
    screen.upload(
        flow_csv=b"From,To,Trips\nx,y,1\n", distance_csv=b"From,To,Metres\na,b,2\nb,c,3\n"
    )
    assert "choose the Form 'list of links'" in screen.status
    screen.all("Form")[1].label = "list of links"
    assert screen.state.spec.problem.distance[0].tolist() == [0, 2, 5]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("The option floor_distance had no effect.", "The field Floor distance had no effect."),
        ("Or set the option labels to true.", "Or set the field Numeric labels to 'yes'."),
        ("Or set the option decimal to ','.", "Or set the field Decimal mark to 'comma'."),
        ("Use the option columns.", "Use the column selector beside the table."),
        ("If so, give groups='Sheet1!A1:B6'.", "If so, set its Role to 'groups'."),
        ("If so, give capacities='Seats'.", "If so, set the field Capacities to 'Seats'."),
        ("There is no option metric.", "There is no option metric."),
    ],
)
def test_keywords_in_a_readers_message_become_controls(message, shown):
    assert reworded(message) == shown


@pytest.mark.slow
def test_the_downloads_are_of_the_plan_on_show_and_new_plans_keep_a_new_pin(explore):
    screen = explore(clinic(), initial=TODAY, seed=1, islands=2)
    best = layout_of(screen.run(300))
    screen.enter("Show", "Today's layout")
    assert screen.pictured_layout == screen.downloaded_layout() == screen.reported_layout() == TODAY

    mover = next(plant for plant in PLANTS if best[plant] != TODAY[plant])
    screen.pin(mover, TODAY[mover])
    screen.enter("Show", "Best layout")
    assert "Press Start to search with the" in screen.text
    pinned = [text for text in screen.plot("plants")["text"] if "pinned" in text]
    assert len(pinned) == 1  # Only Before has it on its pin.
    assert not screen.can("Alternatives")
    assert not screen.can("Continue")

    screen.press("Fewer moves")
    until(lambda: not screen.state.plans.is_busy)
    for moves in ("16", "4"):
        screen.enter("Moves", moves)
        plan = screen.pictured_layout
        assert plan[mover] == TODAY[mover]
        assert 0 < len(plan.items() - TODAY.items()) <= int(moves)
        assert screen.downloaded_layout() == plan
    assert screen.reported_layout() == plan
    screen.enter("Show", "Best layout")
    assert screen.value("Moves") == str(len(best.items() - TODAY.items()))

    screen.go_back(5)
    early = qapviz.solve(
        clinic(), method="paper", initial=TODAY, seed=1, islands=2, max_iterations=5
    )
    assert screen.pictured_layout == screen.downloaded_layout() == layout_of(early)


@pytest.mark.slow
def test_alternatives_keep_a_new_pin(explore):
    screen = explore(clinic(), seed=1, islands=2)
    best = layout_of(screen.run(30))
    screen.pin("Team A", best["Team A"])
    screen.press("Alternatives")
    until(lambda: screen.value("Show").startswith("Alternative 1"))
    for label, _ in screen.control("Show").options[1:]:
        screen.enter("Show", label)
        assert screen.pictured_layout != best
        assert screen.downloaded_layout()["Team A"] == best["Team A"]
