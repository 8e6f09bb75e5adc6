"""Drivers' pay, hours, state and allocation."""


def add_drivers(draft):
    rng, body = draft.rng, draft.body
    drivers = body["Drivers"] = [{"IdString": f"P{i}"} for i in range(rng.randint(1, 3))]
    for driver in draft.some(drivers, 0.6):
        driver["Availability"] = [
            {"Day": day, "Number": rng.randint(1, 3)} for day in draft.some(draft.days, 0.9) or [1]
        ]
    _day(draft, drivers)
    _breaks(draft, drivers)
    _weeks(draft, drivers)
    for driver in draft.some(drivers, 0.7) if len(draft.days) > 1 and rng.random() < 0.6 else []:
        driver.update(MaximumOvernightsNumber=rng.randint(1, 3), OvernightCost=rng.choice([0, 40]))
        driver.update(OvernightRadiusKm=rng.choice([0, draft.radius_km // 2]), OvernightEnRoute=rng.random() < 0.6)
    if draft.wants(1.5):
        body["VehicleDriverMap"] = [
            {"VehicleId": vehicle["IdString"], "DriverId": driver["IdString"], **day}
            for vehicle in draft.some(body["Vehicles"], 0.6)
            for day in rng.choice([[{}], [{}], [{"Day": day} for day in draft.some_days()]])
            for driver in rng.sample(drivers, min(len(drivers), rng.choice([1, 1, 2])))
        ]


def _day(draft, drivers):
    rng = draft.rng
    draft.sprinkle(
        drivers,
        CostPerDay=lambda: rng.randint(0, 80),
        CostPerHour=lambda: rng.randint(5, 30),
        OvertimeCostPerHour=lambda: rng.randint(30, 50),
        BriefingTime=lambda: draft.minutes(1, 20),
        DebriefingTime=lambda: draft.minutes(1, 20),
        AdditionalDoorstepTime="90s",
        PossibleDays=draft.some_days,
        MaximumWorkingTime=lambda: draft.minutes(240, 840),
        MaximumWorkingTimeArray=lambda: draft.by_day(240, 780),
        MaximumOvertime=lambda: draft.minutes(10, 120),
        UnpenalizedOvertime="59s",
        ShiftEarlyStartTime=lambda: draft.minutes(-120, 480),
        ShiftEarlyStartTimeArray=lambda: draft.by_day(120, 480),
        ShiftLateStartTime=lambda: draft.minutes(480, 1000),
        ShiftLateStartTimeArray=lambda: draft.by_day(480, 1000),
        NightWindow=lambda: rng.choice([["22:00", "06:30"], ["00:00:00", "07:00:00"], ["19:00", "04:00"]]),
        MaximumNightWorkingTime=lambda: draft.minutes(240, 600),
    )
    for driver in drivers if draft.wants() else []:
        usual = rng.randint(120, 480)
        driver.update(MaximumDrivingDurationAlternate=f"{usual}m", MaximumDrivingDuration=f"{usual + 90}m")


def _clock_break(draft):
    rng, opens = draft.rng, draft.rng.randint(420, 840)
    windows = [[f"{opens + later}m", f"{opens + later + rng.choice([0, 20, 90])}m"] for later in (0, 120)]
    return {
        "Duration": draft.minutes(5, 60),
        "Windows": windows[: rng.choice([1, 1, 2])],
        "Always": rng.random() < 0.25,
    }


def _breaks(draft, drivers):
    rng, body = draft.rng, draft.body
    draft.sprinkle([body], BreaksMode="Segmented", WaitsCountAsBreaks=False, WorkingTimeIncludesBreaks=True)
    draft.sprinkle(drivers, DrivingBreakThreshold=lambda: draft.minutes(60, 270))
    draft.sprinkle(drivers, Breaks=lambda: [_clock_break(draft) for _ in range(rng.choice([1, 1, 2, 3]))])
    if "BreaksMode" not in body:
        draft.sprinkle(drivers, ContinuousWorkLimit=lambda: draft.minutes(180, 360))
    for driver in drivers if draft.wants() else []:
        full, first = rng.randint(30, 60), rng.randint(15, 25)
        driver.update(DrivingBreakDuration=f"{full}m", DrivingBreakPartOne=f"{first}m")
        driver.update(DrivingBreakPartTwo=f"{rng.randint(15, full)}m", WorkQualifyingBreakDuration=draft.minutes(5, 15))
    for driver in drivers if draft.wants(1.5) else []:
        first, length = rng.randint(150, 360), rng.randint(15, 40)
        driver.update(WorkBreakThreshold1=f"{first}m", WorkBreakThreshold2=f"{first + 200}m")
        driver.update(WorkBreakDuration1=f"{length}m", WorkBreakDuration2=f"{length + rng.randint(0, 30)}m")
        if "BreaksMode" in body and rng.random() < 0.7:
            driver.update(EarlyWorkBreakThreshold1=f"{first - 90}m", EarlyWorkBreakThreshold2=f"{first + 110}m")


def _weeks(draft, drivers):
    rng = draft.rng
    draft.sprinkle(
        drivers,
        MaximumDrivingDurationDaysPerWeek=lambda: rng.randint(1, 2),
        MaximumDrivingDurationDaysPerWeekState=lambda: rng.randint(0, 1),
        MaximumDrivingTimeWeek=lambda: f"{rng.randint(8, 30)}h",
        MaximumDrivingTimeFortnight=lambda: f"{rng.randint(20, 40)}h",
        MaximumWeeklyWorkingTime=lambda: f"{rng.randint(12, 40)}h",
        ThisWeekWorkSoFar=lambda: f"{rng.randint(1, 10)}h",
        MinimumRestPeriod=lambda: f"{rng.randint(8, 11)}h",
        MinimumRestPeriodAlternatives=lambda: [[f"{rng.randint(12, 17)}h"], [draft.minutes(20, 180), "9h"]],
        MinimumRestPeriodDaysPerWeek=lambda: rng.randint(1, 2),
        MinimumRestPeriodDaysPerWeekState=1,
        MinimumWeeklyRestPeriod=lambda: f"{rng.randint(24, 50)}h",
        MaximumWeeklyRestInterval=lambda: f"{rng.randint(50, 120)}h",
        SinceLastWeeklyRest=lambda: f"{rng.randint(24, 140)}h",
        LastShiftEndDateTime=lambda: draft.date_time(-rng.randint(1, 20)),
    )
    for driver in drivers if draft.wants() else []:
        driven = rng.randint(0, 6)
        driver.update(OneWeekDrivingTimeState=f"{driven}h", TwoWeekDrivingTimeState=f"{driven + rng.randint(0, 12)}h")
    for driver in drivers if draft.wants(0.5) else []:
        driver.update(
            WeeklyAverageReferenceWeek=4,
            WeeklyAverageReferenceStateWeek=rng.choice([2, 4]),
            MaximumAverageWeeklyWorkingTime="20h",
        )
        driver.update(WeeklyAverageState=f"{rng.randint(50, 75)}h")
