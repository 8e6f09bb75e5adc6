"""Prices and limits."""


def add_prices_and_limits(draft):
    rng, body, radius = draft.rng, draft.body, draft.radius_km
    jobs, names = body["Jobs"], [vehicle["IdString"] for vehicle in body["Vehicles"]]
    soft = {"LateCostPerMinute": lambda: rng.choice([0, 0.1, 1, 8]), "MaximumLateness": lambda: draft.minutes(1, 120)}
    draft.sprinkle([body], **soft, ChangeCost=lambda: rng.choice([1, 20, 500]))
    draft.sprinkle(jobs, **soft, UnplannedCost=lambda: rng.randint(0, 3 * radius))
    for job in draft.some(jobs) if draft.wants() else []:
        job.update(PreferredVehicles=draft.some(names, 0.5) or names[:1], NotPreferredCost=rng.randint(1, 2 * radius))
    for job in draft.some(jobs) if draft.wants() else []:
        job["MaximumTimeOnBoard"] = draft.minutes(radius, 6 * radius)
    draft.sprinkle(
        body["Vehicles"], CostPerDrivingHour=lambda: rng.randint(1, 90), MaximumJobs=lambda: rng.randint(1, 6)
    )
    paired = {name for job in jobs if "Connected" in job for name in (job["IdString"], job["Connected"])}
    for job in draft.some(jobs, 0.2) if draft.wants() else []:
        if "Quantities" in job and job["IdString"] not in paired and "RunOrder" not in job:
            job.update(CanSplitOverVehicles=True, MinimumSplitQuantity=rng.choice([1, 2.5, 5]))
            job["Quantities"] = [round(amount * rng.choice([1, 3, 6]), 1) for amount in job["Quantities"]]
