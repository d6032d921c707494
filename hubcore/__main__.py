"""`python -m hubcore` is the `hubcore` command."""

import sys

from hubcore.cli import main

sys.exit(main())
