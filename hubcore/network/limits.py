"""How much Hubcore takes, so that it refuses at once what would not fit in memory."""

MEGABYTE = 1024 * 1024

UPLOAD_MEGABYTES = 200
UNPACKED_MEGABYTES = 400
FILES = 200
NODES = 20_000
LINES = 200_000
ROWS = 5_000_000
CELLS = 25_000_000
# Every model needs the distance between all pairs of nodes, which grows with their square.
SOLVED_NODES = 5_000

SHRINK = "Remove unused rows and columns, or add up the flows by lane, and try again."
SUMMARY = (
    f"Up to {UPLOAD_MEGABYTES} MB of files ({UNPACKED_MEGABYTES} MB unpacked), "
    f"{NODES:,} nodes and {ROWS:,} rows in a table."
)
