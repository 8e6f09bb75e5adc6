"""Jobs, depots and vehicles."""

TRAITS = ["red", "green", "blue"]


def add_places_and_fleet(draft, job_count):
    rng, body = draft.rng, draft.body
    body["Depots"] = [{"IdString": f"D{i}", "LocationLatLong": draft.place()} for i in range(rng.choice([1, 1, 2, 3]))]
    body["VehicleProfiles"] = [{"Type": kind} for kind in ("van", "truck")]
    body["Vehicles"] = [
        {"IdString": f"V{i}", "Type": rng.choice(["van", "truck"]), "Capacities": draft.amounts(10, 40)}
        for i in range(rng.randint(1, 4))
    ]
    services = rng.choice([["delivery"], ["delivery", "delivery", "collection"], ["delivery", "collection", "visit"]])
    body["Jobs"] = [_job(draft, f"j{i}", rng.choice(services)) for i in range(job_count)]
    if draft.wants(1.5):
        for pickup, drop in draft.some(zip(body["Jobs"][::2], body["Jobs"][1::2], strict=False)):
            pickup.update(Service="collection", Quantities=draft.amounts(1, 9))
            drop.update(Service="delivery", Quantities=pickup["Quantities"], Connected=pickup["IdString"])
    if rng.random() < 0.7:
        body["VehicleDepotMap"] = [
            {"VehicleId": vehicle["IdString"], "DepotId": depot["IdString"]}
            for vehicle in body["Vehicles"]
            for depot in draft.some(body["Depots"], 0.7) or body["Depots"][:1]
        ]
    _job_options(draft)
    _depot_options(draft)
    _vehicle_options(draft)


def _job(draft, name, service):
    goods = {} if service == "visit" else {"Quantities": draft.amounts(1, 9)}
    return {"IdString": name, "LocationLatLong": draft.place(), "Service": service, **goods}


def _windows(draft, earliest, latest, longest):
    def one_day():
        opens = draft.rng.randint(earliest, latest)
        closes = opens + draft.rng.randint(longest // 6, longest)
        again = [[f"{closes + 90}m", f"{closes + 200}m"]] * (draft.rng.random() < 0.3)
        return [[f"{opens}m", f"{closes}m"], *again]

    return [{"Day": day, "Windows": one_day()} for day in draft.some_days()]


def _job_options(draft):
    rng, jobs = draft.rng, draft.body["Jobs"]
    for job in draft.some(jobs, rng.choice([0, 0.5, 0.9])):
        job["TimeWindows"] = _windows(draft, 360, 840, 300)
    for job in jobs if rng.random() < 0.5 else []:
        job["ServiceVisitDuration"] = draft.minutes(0, 100)
    draft.sprinkle(
        jobs,
        FixedVisitDuration=lambda: draft.minutes(0, 25),
        LoadTime=lambda: f"{rng.randint(0, 400)}s",
        CustomerIdString=lambda: rng.choice(["Ash", "Elm"]),
        PossibleDays=draft.some_days,
        Priority=lambda: rng.randint(1, 3),
        RevenueIncome=lambda: rng.randint(0, 200),
    )


def _depot_options(draft):
    draft.sprinkle(
        draft.body["Depots"],
        LoadingTime=lambda: draft.minutes(1, 40),
        TimeWindows=lambda: _windows(draft, 300, 480, 900),
        PossibleDays=draft.some_days,
    )
    draft.sprinkle(draft.body["Depots"][1:], Attributes=lambda: draft.some(["GoodsSupply", "GoodsReceipt"], 0.5))


def _vehicle_options(draft):
    rng, vehicles, radius = draft.rng, draft.body["Vehicles"], draft.radius_km
    draft.sprinkle(
        vehicles,
        CostPerDay=lambda: rng.randint(0, 100),
        CostPerKm=lambda: rng.choice([0, 0.3, 2]),
        CostPerDayofNonUse=lambda: rng.randint(1, 60),
        CarbonPerKmKg=lambda: rng.choice([0.1, 0.9]),
        StartLocationLatLong=draft.place,
        EndLocationLatLong=draft.place,
        OpenStart=True,
        OpenEnd=True,
        PreLoaded=True,
        UnloadAfterShift=False,
        SuppressDepotReload=True,
        DeliveriesFirst=True,
        OrganizeAsLoads=True,
        EndEachDayEmpty=False,
        DepotLoadingTime=lambda: draft.minutes(1, 20),
        MaximumLoadUnloadTime=lambda: draft.minutes(3, 30),
        AdditionalDoorstepTime="45s",
        RangeKm=lambda: radius * rng.randint(3, 8),
        OperatingRadiusKm=lambda: radius * rng.choice([1.5, 2]),
        StartTime=lambda: draft.minutes(-120, 480),
        StartTimeArray=lambda: draft.by_day(0, 480),
        MaximumWorkingTime=lambda: draft.minutes(300, 800),
        MaximumWorkingTimeArray=lambda: draft.by_day(300, 800),
        PossibleDays=draft.some_days,
        LoadPriority=lambda: rng.randint(1, 3),
    )
    if draft.wants():
        for order, vehicle in enumerate(vehicles[:3], 1):
            vehicle.update(SequenceGroupId="shared", SequenceGroupOrder=order * 10, Type=vehicles[0]["Type"])
    if draft.wants(0.4):
        rng.choice(vehicles)["CompromisedDays"] = [rng.choice(draft.days)]

    def battery():
        charger = {"RechargeTime": draft.minutes(10, 60)} if rng.random() < 0.6 else {}
        rate = {"RechargeKmPerHour": rng.choice([40, 150, 400])} if rng.random() < 0.5 else {}
        return {"RechargeRangeKm": radius * rng.randint(2, 6), **charger, **rate}

    draft.sprinkle(draft.body["VehicleProfiles"], ChargingParameters=battery)
    if any("ChargingParameters" in profile for profile in draft.body["VehicleProfiles"]):
        draft.sprinkle(draft.body["Depots"], RechargeKmPerHour=lambda: rng.choice([50, 200]))


def add_characteristics(draft):
    if not draft.wants():
        return
    body = draft.body
    for owner in (*body["Depots"], *body["Vehicles"], *body["Drivers"]):
        owner["Characteristics"] = draft.some(TRAITS, 0.6)
    choosers = {"Jobs": ["Depot", "Driver", "Vehicle"], "Depots": ["Driver", "Vehicle"], "Vehicles": ["Driver"]}
    for key, kinds in choosers.items():
        for owner in draft.some(body[key], 0.3):
            groups = [draft.rng.sample(TRAITS, draft.rng.randint(1, 2)) for _ in range(draft.rng.randint(1, 2))]
            owner[f"{draft.rng.choice(['Include', 'Exclude'])}{draft.rng.choice(kinds)}Characteristics"] = groups


def add_ends_returns_and_types(draft):
    rng, body = draft.rng, draft.body
    vehicles, drivers, types = body["Vehicles"], body["Drivers"], [each["Type"] for each in body["VehicleProfiles"]]
    draft.sprinkle(vehicles, EndTime=lambda: draft.minutes(840, 1200), CostPerServiceHour=lambda: rng.randint(1, 60))
    draft.sprinkle(
        [d for d in drivers if "ShiftEarlyStartTime" not in d], ShiftEndTime=lambda: draft.minutes(840, 1200)
    )
    draft.sprinkle(
        body["Jobs"],
        DurationsByVehicleType=lambda: [
            {
                "VehicleType": rng.choice(types),
                rng.choice(["FixedVisitDuration", "ServiceVisitDuration"]): draft.minutes(0, 40),
            }
        ],
    )
    has_goods_rules = any(word in str(body) for word in ("Compartments", "'Capacity'", "StockMixing", "StockSequence"))
    if len(draft.days) == 1 and not has_goods_rules:
        deliveries = [
            job for job in body["Jobs"] if job.get("Service", "delivery") == "delivery" and "Connected" not in job
        ]
        for job in draft.some([job for job in deliveries if "Quantities" in job], 0.6):
            job["ReturnQuantities"] = [rng.randint(0, 30) for _ in job["Quantities"]]
