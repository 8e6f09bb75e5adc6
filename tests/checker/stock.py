"""Depots' stock levels and storage room, and what they charge."""

from collections import defaultdict

TERMS = {"Load": ("Level", "SupplyCost", "out of"), "Unload": ("Capacity", "StorageCost", "no room for")}


def check(plan):
    request, moves = plan.request, defaultdict(list)
    for duty in plan.duties:
        for action in duty.of("LOAD_UNLOAD"):
            for way in TERMS:
                for name in action[way]:
                    amounts = request.jobs[name].get("Quantities") or [0]
                    moves[action["Depot"], request.type_of(name), way].append((duty.day, amounts))
    for (depot, kind, way), moved in moves.items():
        if stock := request.depots[depot].get("Stock"):
            entry = next((entry for entry in stock if entry["Type"] == kind), {})
            limit, price, complaint = TERMS[way]
            if not entry.get(limit):
                plan.rule(False, f"{depot}: does not handle {kind}", "DEPOT")
                continue
            plan.stock_charges += _charges(entry.get("Cost") or {}, price, moved)
            for day in _days_short(request.days, entry[limit], moved):
                plan.rule(False, f"{depot}: {complaint} {kind} on day {day}", "STOCK")


def _charges(cost, key, moved):
    total = 0.0
    for day, amounts in moved:
        price = cost[f"{key}Array"][day - 1] if f"{key}Array" in cost else cost.get(key, 0)
        total += price * sum(
            unit * amount for unit, amount in zip(cost.get("PerQuantityUnit", [1]), amounts, strict=False)
        )
    return total


def _days_short(days, entries, moved):
    """An absolute entry resets what is left, a relative one adds to it, and a day with none carries it over."""
    left = [0.0] * len(moved[0][1])
    for day in days:
        for entry in (entry for entry in entries if entry["Day"] == day):
            kept = left if entry.get("Type") == "Relative" else [0.0] * len(left)
            left = [old + float(new) for old, new in zip(kept, entry["Quantity"], strict=False)]
        for amounts in (amounts for when, amounts in moved if when == day):
            left = [old - amount for old, amount in zip(left, amounts, strict=False)]
        if min(left) < -1e-9:
            yield day
