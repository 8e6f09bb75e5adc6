"""Made-up requests in VROOM's format. Each feature is a set of keys, so that it can be compared on its own."""

import math
from random import Random

HOUR, DAY = 3600, 86_400
FEATURES = ("usual", "speeds", "profiles", "types", "task costs", "cost matrix", "days", "breaks", "steps", "bare")


def draw(jobs, seed, *features):
    random = Random(seed)
    zero = random.choice([0, 1_799_046_000])
    points = [(random.uniform(0, 25), random.uniform(0, 25)) for _ in range(jobs)]
    metres = [[round(math.dist(a, b) * random.uniform(1200, 1400)) for b in points] for a in points]
    days = 3 if "days" in features else 1

    def task(number):
        keys = {"id": number, "location_index": random.randrange(jobs), "service": random.choice([0, 120, 600])}
        opens = zero + random.randrange(days) * DAY + random.randrange(0, 6 * HOUR, 900)
        spans = [[[opens, opens + 2 * HOUR]], [[opens, opens + 1800], [opens + 9000, opens + 10_800]]]
        if random.random() < 0.6 and "bare" not in features:
            keys["time_windows"] = random.choice(spans)
        if "types" in features:
            keys |= {"service_per_type": {"crane": keys["service"] // 2, "novice": keys["service"] * 2}}
            keys |= {"setup_per_type": {"crane": 400}}
        return keys | {"setup": random.choice([0, 180])}

    def load():
        return [random.randint(0, 9), random.randint(1, 3)]

    def extras():
        return {"skills": [1] * (random.random() < 0.2), "priority": random.choice([0, 0, 0, 10])}

    def vehicle(number):
        keys = {"id": number, "capacity": [random.choice([50, 80]), 24], "skills": [1] * (number % 2)}
        keys |= random.choice([{"start_index": 0, "end_index": 0}, {"start_index": 1}, {"end_index": 0}])
        keys["costs"] = {"fixed": random.choice([0, 2000])}
        if "bare" not in features and ("days" not in features or number % 3):
            keys["time_window"] = [zero, zero + (days - 1) * DAY + 9 * HOUR]
        lunch = {"id": 1, "service": 1800, "time_windows": [[zero + 4 * HOUR, zero + 5 * HOUR]]}
        tea = {"id": 2, "service": 600, "time_windows": [[zero + 5 * HOUR, zero + 6 * HOUR], [zero + 7 * HOUR] * 2]}
        options = {
            "usual": {"breaks": [lunch], "max_tasks": 14, "max_travel_time": 9000, "max_distance": 110_000},
            "speeds": {"speed_factor": random.choice([0.7, 1.3, 2])},
            "profiles": {"profile": "truck"},
            "types": {"type": random.choice(["crane", "novice"])},
            "breaks": {"breaks": random.choice([[lunch, tea], [{"id": 7, "service": 900}]])},
        }
        for feature in features:
            keys |= {key: value for key, value in options.get(feature, {}).items() if random.random() < 0.5}
        if "task costs" in features:
            keys["costs"] |= {"per_task_hour": random.choice([0, 1800, 7200]), "per_km": random.choice([0, 40])}
            keys["costs"] |= {"per_hour": random.choice([1800, 3600])}
        return keys

    def times(pace):
        return [[each // pace for each in row] for row in metres]

    ways = [["delivery"], ["delivery"], ["pickup"], ["delivery", "pickup"]]
    body = {
        "vehicles": [vehicle(number) for number in range(jobs // random.choice([7, 12]) + 1)],
        "jobs": [task(n) | extras() | {way: load() for way in random.choice(ways)} for n in range(jobs * 4 // 5)],
        "shipments": [{"pickup": task(n), "delivery": task(n), "amount": load()} | extras() for n in range(jobs // 10)],
        "matrices": {"car": {"distances": metres, "durations": times(11)}},
    }
    if "profiles" in features:
        body["matrices"]["truck"] = {"distances": metres, "durations": times(8)}
    if "cost matrix" in features:
        body["matrices"]["car"]["costs"] = [[each // random.choice([5, 20]) for each in row] for row in metres]
    if "steps" in features:
        easy = [job["id"] for job in body["jobs"] if not job["skills"] and "time_windows" not in job]
        for each, number in zip(body["vehicles"], easy, strict=False):
            each["steps"] = [{"type": "job", "id": number}]
    return body
