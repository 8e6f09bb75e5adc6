"""Plans written out by hand, so that the pages and exports are tested without the solver."""

import copy
import math

DEPOT = [53.99, -1.10]
HOSTILE = [
    "<img src=x onerror=window.hacked=1>",
    "</script><script>window.hacked=1</script>",
    "<!--<script>",
    "=1+1",
    "__proto__",
    "$& $data ${x} @@plan@@",
    "Żółć & 'Søn' \"牛乳\"",
]


def action(kind, day, start, end=None, at=None, **keys):
    times = {"StartTime": f"{start}:00"} | ({"EndTime": f"{end}:00"} if end else {})
    return {"ActionType": kind, "Day": day, **times, **({"StartLatLon": at} if at else {}), **keys}


def job(kind, name, day, start, end, at, **keys):
    return action(kind, day, start, end, at, IdString=name, JobId=name, **keys)


def shift(vehicle, drivers, *actions):
    return {"VehicleId": vehicle, "Actions": [{**one, "Drivers": drivers} for one in actions]}


def document(*solutions, warnings=()):
    data = {"SolutionSet": list(solutions), "ExecutionTimeSecond": 12, "Warnings": list(warnings)}
    return {"Result": "SCHEDULES", "Data": data, "Finished": True}


def objectives(cost, km, planned, unplanned=0, **more):
    counts = {"PlannedJobsNumber": planned, "UnplannedJobsNumber": unplanned, "ShiftsNumber": 4}
    return {"Cost": cost, "DistanceKm": km, "TotalTimeSecond": 79_200, "Penalties": 0, **counts, **more}


def everything():
    """Two plans with every kind of action and shift."""
    a, b, c, d, e = [54.10, -1.40], [54.20, -1.00], [55.90, -3.20], [55.00, -1.60], [53.80, -0.50]
    van = shift(
        "Van",
        ["Ann"],
        action("SHIFTSTART", 1, "07:00", at=DEPOT),
        action("BRIEF", 1, "07:00", "07:10", DEPOT),
        action("LOAD_UNLOAD", 1, "07:10", "07:30", DEPOT, Depot="York", Load=["A"], Unload=[], OnBoard=[["Hold"]]),
        action("TRAVEL", 1, "07:30", "08:30", DEPOT, EndLatLon=a, DistanceKm=30.5, Geometry=[DEPOT, [54.0, -1.3], a]),
        action("WAIT", 1, "08:30", "09:00", a),
        job("DELIVER", "A", 1, "09:00", "09:30", a, CustomerIdString="Bakery", Address="1 Mill Lane"),
        action("TRAVEL", 1, "09:30", "11:30", a, EndLatLon=b, DistanceKm=40.0),
        action("BREAK", 1, "10:00", "10:45"),
        job("COLLECT", "B", 1, "11:30", "12:00", b),
        action("TRAVEL", 1, "12:00", "13:00", b, EndLatLon=DEPOT, DistanceKm=29.5),
        action("CHARGE", 1, "13:00", "13:50", DEPOT),
        action("LOAD_UNLOAD", 1, "13:50", "13:50", DEPOT, Depot="York", Load=[], Unload=["B"]),
        action("DEBRIEF", 1, "13:50", "14:00", DEPOT),
        action("SHIFTEND", 1, "14:00", at=DEPOT),
    )
    lorry = shift(
        "Lorry",
        ["Bo", "Cy"],
        action("SHIFTSTART", 1, "08:00", at=DEPOT),
        action("TRAVEL_PART", 1, "08:00", "12:00", DEPOT, DestinationLatLon=c, DistanceKm=240.0),
        action("BREAK", 1, "12:00", "12:45"),
        action("TRAVEL_PART", 1, "12:45", "14:00", OriginLatLon=DEPOT, EndLatLon=c, DistanceKm=80.0),
        job("VISIT", "C", 1, "14:00", "15:00", c),
        action("OVERNIGHT", 1, "15:00", "07:00", c, EndDay=2),
        action("TRAVEL", 2, "07:00", "10:00", c, EndLatLon=d, DistanceKm=170.0),
        job("VISIT", "D", 2, "10:00", "11:00", d),
        action("TRAVEL", 2, "11:00", "13:00", d, EndLatLon=DEPOT, DistanceKm=130.0),
        action("SHIFTEND", 2, "13:00", at=DEPOT),
    )
    night = shift(
        "Night van",
        ["Di"],
        action("SHIFTSTART", 0, "23:00", at=DEPOT),
        action("TRAVEL", 0, "23:00", "00:30", DEPOT, EndLatLon=e, DistanceKm=60.0),
        job("VISIT", "E", 1, "00:30", "01:00", e),
        action("SHIFTEND", 1, "01:00", at=e),
    )
    spare = {"VehicleId": "Spare", "Day": 1, "Actions": []}
    broken = {"VehicleId": "Broken", "Day": 1, "Actions": [], "CompromisedJobs": ["G"]}
    first = {
        "Objectives": objectives(1234.5, 780.0, 5, 2, Penalties=200),
        "Schedule": [spare, van, lorry, night, broken],
        "UnplannedJobs": ["F", "G"],
        "UnplannedReasons": {
            "F": {"Code": "CAPACITY", "Message": "Heavier than any vehicle can carry"},
            "G": {"Code": "COMPROMISED", "Message": "Was on Broken"},
        },
        "Violations": [{"Code": "LATE", "JobId": "D", "VehicleId": "Lorry", "Message": "10 minutes late"}],
    }
    second = copy.deepcopy(first) | {"Objectives": objectives(1300.0, 700.0, 5, 2, Penalties=200)}
    second["Schedule"][3]["VehicleId"] = "Other van"
    return document(first, second, warnings=["Travel times are estimates"])


def request_for_everything():
    places = {"A": [54.10, -1.40], "F": [54.5, -2.0]}
    window = [{"Day": 1, "Windows": [["09:00:00", "10:00:00"]]}]
    return {
        "PlanDate": "04/01/2027",
        "NumDays": 2,
        "Depots": [{"IdString": "York", "LocationLatLong": DEPOT}],
        "Drivers": [{"IdString": "Ann"}],
        "Vehicles": [{"IdString": "Van", "Type": "van", "Capacities": [100]}],
        "VehicleProfiles": [{"Type": "van"}],
        "Jobs": [
            {"IdString": name, "LocationLatLong": at, "Quantities": [12], "TimeWindows": window}
            for name, at in places.items()
        ],
    }


def tanker_under_way():
    """The request, and a plan with a resumed shift, a split and late job, a charge, and a night on the road."""
    farm, depot = [54.10, -1.40], {"IdString": "York", "LocationLatLong": DEPOT, "Address": "1 Depot Road"}
    order = {
        "IdString": "Farm",
        "LocationLatLong": farm,
        "Type": "diesel",
        "Quantities": [9000],
        "Phone": "01632 960001",
    }
    order["TimeWindows"] = [{"Day": 2, "Windows": [["06:00:00", "08:00:00"]]}]
    request = request_for_everything() | {"Depots": [depot], "QuantityNames": ["Fuel (l)"]}
    request["Jobs"] = [order, {"IdString": "Far", "LocationLatLong": [55, -2], "Quantities": [1]}]

    def tanks(*contents):
        return [*([f"Compartment{n}", *own, [0], [4000]] for n, own in enumerate(contents, 1)), ["Overload", [0]]]

    full, road = tanks(["Farm", "80"], [], ["Farm", "20"]), [54.05, -1.25]
    tanker = shift(
        "Van",
        ["Ann"],
        action("SHIFTSTART", 1, "15:00", at=[53.9, -1.0], Resumed=True, ShiftDay=1, Underway={"DistanceKm": 80}),
        action("TRAVEL", 1, "15:00", "15:20", [53.9, -1.0], EndLatLon=DEPOT, DistanceKm=12.0),
        action("CHARGE", 1, "15:20", "16:20", DEPOT, Depot="York", ChargedKm=85.0),
        action("LOAD_UNLOAD", 1, "15:20", "15:50", DEPOT, Depot="York", Load=["Farm"], Unload=[], OnBoard=full)
        | {"Parts": {"Farm": [5000]}},
        action("TRAVEL", 1, "16:20", "17:00", DEPOT, EndLatLon=road, DistanceKm=15.0),
        action("OVERNIGHT", 1, "17:00", "07:30", road, EndDay=2, EnRoute=True),
        action("TRAVEL", 2, "07:30", "08:12", road, EndLatLon=farm, DistanceKm=15.0),
        job("DELIVER", "Farm", 2, "08:12", "08:42", farm, Quantities=[5000], LateSecond=720, OnBoard=tanks([], [], [])),
        action("SHIFTEND", 2, "08:42", at=farm),
    )
    solution = {
        "Objectives": objectives(262.0, 42.0, 1, 1),
        "CostBreakdown": {"Distance": 42, "DrivingTime": 8, "Lateness": 12, "Outsourcing": 200},
        "Schedule": [tanker],
        "UnplannedJobs": ["Far"],
        "UnplannedReasons": {"Far": {"Code": "OUTSOURCED", "Message": "A subcontractor is cheaper"}},
        "DoneJobs": ["Mill"],
    }
    return document(solution), request


def hostile():
    """Each hostile id as a vehicle, driver, depot, job, customer, echoed value, reason and warning."""
    schedule = [
        shift(
            name,
            [name],
            action("SHIFTSTART", 1, "07:00", at=DEPOT),
            action("LOAD_UNLOAD", 1, "07:00", "07:30", DEPOT, Depot=name, Load=[name], Unload=[]),
            job("DELIVER", name, 1, "08:00", "09:00", [54 + n / 10, -1.5], CustomerIdString=name, **{name: name}),
            action("SHIFTEND", 1, "10:00", at=DEPOT),
        )
        for n, name in enumerate(HOSTILE)
    ]
    solution = {
        "Objectives": objectives(1, 1, len(HOSTILE), len(HOSTILE)),
        "Schedule": schedule,
        "UnplannedJobs": HOSTILE,
        "UnplannedReasons": {name: {"Code": name, "Message": name} for name in HOSTILE},
        "Violations": [{"JobId": name, "Message": name} for name in HOSTILE],
    }
    return document(solution, warnings=HOSTILE)


def large(routes=125, jobs=40):
    """Routes like petals round the depot."""

    def clock(minutes):
        return f"{6 + minutes // 60:02}:{minutes % 60:02}"

    def petal(route):
        actions, here = [action("SHIFTSTART", 1, "06:00", at=DEPOT)], DEPOT
        for stop in range(jobs):
            angle, reach = math.tau * (route + stop / jobs) / routes, 0.05 + 0.4 * math.sin(math.pi * stop / jobs)
            there = [round(DEPOT[0] + reach * math.sin(angle), 6), round(DEPOT[1] + 1.7 * reach * math.cos(angle), 6)]
            leave, arrive, done = (clock(12 * stop + minutes) for minutes in (0, 7, 12))
            actions.append(action("TRAVEL", 1, leave, arrive, here, EndLatLon=there, DistanceKm=3.0))
            actions.append(job("DELIVER", f"Order {route * jobs + stop}", 1, arrive, done, there))
            here = there
        return shift(f"Van {route}", ["Driver"], *actions, action("SHIFTEND", 1, clock(12 * jobs), at=here))

    schedule = [petal(route) for route in range(routes)]
    return document({"Objectives": objectives(1e5, 15_000.0, routes * jobs), "Schedule": schedule, "UnplannedJobs": []})
