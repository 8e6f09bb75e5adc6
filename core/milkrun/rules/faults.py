"""The ways in which a route can be wrong, as bits, roughly in the order that a planner would look for them."""

from milkrun.schema import ranking

(
    NO_SHIFT,
    NO_DRIVER,
    CHARACTERISTICS,
    OVERLOAD,
    PACKING,
    NO_DEPOT,
    UNREACHABLE,
    RADIUS,
    RANGE,
    OVERNIGHT,
    STOCK,
    START_TIME,
    LATE,
    BACK_LATE,
    END_TIME,
    VEHICLE_TIME,
    OVERTIME,
    DRIVING,
    NIGHT_WORK,
    BREAKS,
    DAILY_REST,
    WEEKLY_HOURS,
    TIME_ON_BOARD,
    JOB_COUNT,
    ORDER,
    TIE,
) = (1 << bit for bit in range(26))

RULE_PENALTY = 100.0
BREACH_BLAME = ranking.BREACH_BLAME
OVER_CAP_BLAME = 1e6  # outweighs the penalties that a reload could bring
# Strain is the blame under an elastic aim. These faults come by degrees, so a search can work its way out of them.
GRADED = OVERLOAD | RANGE | LATE | BACK_LATE | END_TIME | VEHICLE_TIME | OVERTIME | DRIVING
MENDED_BY_RELIEF = GRADED | UNREACHABLE  # the next job that is forced in may be the way on
RIGID_STRAIN = 5.0  # for a rule that is either kept or broken
IMPOSSIBLE = 1e30
ANY_PENALTY = 1e29
