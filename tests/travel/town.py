"""A made-up map: one straight road with a kilometre of each obstacle, and a slow way round each that is 2 km longer.

Run as a script, it writes the map to the file named.
"""

import sys
from itertools import pairwise

ROAD = {"highway": "secondary", "maxspeed": "60"}
WAY_ROUND = {"highway": "secondary", "maxspeed": "10"}
OBSTACLES = {
    "low bridge": {"maxheight": "3.5"},
    "toll": {"toll": "yes"},
    "tunnel": {"tunnel": "yes"},
    "one way": {"oneway": "yes"},
    "weak bridge": {"maxweight": "7.5"},
    "no dangerous goods": {"hazmat": "no"},
    "motorway": {"highway": "motorway", "oneway": "no"},
    "dirt": {"surface": "dirt"},
    "narrow": {"maxwidth": "2.2"},
    "tight bend": {"maxlength": "10"},
    "weak surface": {"maxaxleload": "5"},
    "ferry": {"highway": "", "route": "ferry", "motor_vehicle": "yes", "duration": "00:01:00"},
}
DIRECT_KM, ROUND_KM = 2, 4


def at(x, y=0.0):
    """Kilometres east and north, as latitude and longitude."""
    return [round(47.1 + y / 111.17, 6), round(8.1 + x / 75.92, 6)]


def either_side(obstacle):
    x = 2 * list(OBSTACLES).index(obstacle)
    return at(x - 0.5), at(x + 1.5)


ISLAND = at(1.5, -5)
OTHER_COUNTRY = [at(1.2, -200), at(1.7, -200)]  # on tiles that do not touch the town's
MOTORWAY = [at(1, 30), at(19, 30)]
AT_SEA = at(10, -60)


def ways():
    yield [(-1, 0), (0, 0)], ROAD
    for index, tags in enumerate(OBSTACLES.values()):
        x = 2 * index
        yield [(x, 0), (x + 1, 0)], {**ROAD, **tags}
        yield [(x, 0), (x, 1), (x + 1, 1), (x + 1, 0)], WAY_ROUND
        yield [(x + 1, 0), (x + 2, 0)], ROAD
    yield [(0, 30), (20, 30)], {"highway": "motorway", "maxspeed": "130", "oneway": "no"}
    for y in (-5, -200):
        for side in pairwise([(1, y), (2, y), (2, y - 1), (1, y - 1), (1, y)]):
            yield side, ROAD


def write(path):
    import osmium

    nodes = {point: None for points, _ in ways() for point in points}
    number = {point: index for index, point in enumerate(nodes, 1)}
    with osmium.SimpleWriter(str(path)) as writer:
        for point, index in number.items():
            writer.add_node(osmium.osm.mutable.Node(id=index, version=1, location=tuple(at(*point)[::-1])))
        for index, (points, tags) in enumerate(ways(), 1):
            given = {key: value for key, value in tags.items() if value}
            writer.add_way(osmium.osm.mutable.Way(id=index, version=1, nodes=[number[p] for p in points], tags=given))


if __name__ == "__main__":
    write(sys.argv[1])
