import os
from pathlib import Path

# Routes are remembered beside pytest's own cache, and not in the user's.
os.environ.setdefault("HUBCORE_CACHE", str(Path(__file__).resolve().parent.parent / ".pytest_cache" / "hubcore"))
