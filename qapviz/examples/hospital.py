"""An invented hospital: 25 departments for the 25 rooms of one floor."""

from qapviz.examples.parts import described, laid_out, parse_routes
from qapviz.model import Instance
from qapviz.model.nouns import Nouns

ROOM_WIDTH = 15  # metres
ROOM_DEPTH = 12

TRIPS_A_DAY = {
    "Reception > Outpatients > Laboratory > Pharmacy > Reception": 90,
    "Reception > Outpatients > Radiology > Outpatients": 55,
    "Reception > Cardiology > Radiology > Pharmacy": 30,
    "Reception > Oncology > Laboratory > Oncology > Pharmacy": 25,
    "Reception > Dialysis > Laboratory": 20,
    "Reception > Therapy > Cafeteria > Reception": 30,
    "Reception > Records > Outpatients": 40,
    "Emergency > Radiology > Emergency > Medical ward": 60,
    "Emergency > Laboratory > Blood bank > Emergency": 35,
    "Emergency > Surgery > Intensive care > Surgical ward": 25,
    "Emergency > Cardiology > Intensive care > Medical ward": 20,
    "Emergency > Children > Radiology": 18,
    "Surgical ward > Surgery > Recovery > Surgical ward": 70,
    "Surgical ward > Therapy > Surgical ward": 22,
    "Sterile supply > Surgery > Sterile supply > Maternity": 45,
    "Blood bank > Surgery > Laboratory": 28,
    "Reception > Maternity > Nursery > Maternity": 38,
    "Maternity > Surgery > Recovery > Maternity": 12,
    "Nursery > Children > Pharmacy": 16,
    "Pharmacy > Medical ward > Dialysis": 26,
    "Pharmacy > Intensive care > Laboratory": 24,
    "Medical ward > Oncology > Radiology": 14,
    "Stores > Kitchen > Cafeteria": 42,
    "Kitchen > Medical ward > Surgical ward > Children > Kitchen": 21,
    "Laundry > Surgical ward > Medical ward > Maternity > Laundry": 15,
    "Stores > Laundry > Sterile supply > Stores > Pharmacy": 19,
    "Records > Emergency > Records > Cardiology": 11,
}


def hospital() -> Instance:
    rooms = {
        f"Room {letter}{column + 1}": (column * ROOM_WIDTH, -row * ROOM_DEPTH)
        for row, letter in enumerate("ABCDE")
        for column in range(5)
    }
    return described(
        laid_out("hospital", parse_routes(TRIPS_A_DAY), rooms, order=1),
        "Departments in rooms; the cost is metres walked a day. Invented data.",
        Nouns("department", "room", "trips", "m"),
        best_known=55_734,
    )
