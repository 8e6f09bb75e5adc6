"""The largest request that Milkrun takes."""

DAY = 86_400

MAX_JOBS = 30_000
MAX_VEHICLES = 2_000
MAX_DAYS = 31
MAX_QUANTITIES = 16
MAX_RUN_TIME = DAY
MAX_BYTES = 512 * 2**20
MAX_NESTING = 32

MAX_DEPOTS = 2_000
MAX_DRIVERS = 10_000
MAX_LOCATIONS = 100_000
MAX_COMPARTMENTS = 32
MAX_BREAKS = 16
MAX_TEXT = 1_000
MAX_FAULTS = 100

# The optimiser holds times and distances in 32 bits, and amounts in 64 bits at six decimals. These leave room to add.
MAX_SECONDS = 1_000 * DAY
MAX_MATRIX_CELL = 1_000_000_000
MAX_AMOUNT = 10**12
MAX_MONEY = 10**9
MAX_INTEGER = 2**31 - 1
