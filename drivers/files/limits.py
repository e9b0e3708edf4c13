"""What a reader refuses. Each lies well above real use: a week at 100 Hz is about 3 GB."""

MAX_FILE_BYTES = 16 * 2**30  # once unpacked
MAX_FILES = 1000  # in one folder or archive
MAX_LINE_CHARS = 2**16

# Sensor text packs about 5 to 1. Below the allowance any ratio passes, since the rows of zeros
# that a sleeping ActiGraph writes pack far better.
MAX_EXPANSION = 100
EXPANSION_ALLOWANCE_BYTES = 256 * 2**20

MAX_GAP_S = 24 * 3600
MAX_DURATION_S = 31 * 24 * 3600
MAX_DISORDER_S = 5.0
MAX_RATE_HZ = 4000

# Of a watch's file. A month at one point a second is 2.7 million.
MAX_POINTS = 5_000_000
MAX_TRACKS = 10_000
MAX_ROUTE_POINTS = 500_000  # a route is held in memory

# Measured VO2 is held in memory. A day in a chamber, at one row a second, is 86,400 rows.
MAX_MEASURED_ROWS = 500_000
MAX_MEASURED_S = 48 * 3600

# Every time zone is a whole number of quarter hours from UTC, and at most 14 hours.
ZONE_STEP_S, FURTHEST_ZONE_S = 900, 14 * 3600
