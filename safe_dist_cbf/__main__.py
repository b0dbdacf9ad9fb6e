"""`python -m safe_dist_cbf` is the `safe-dist-cbf` command."""

import sys

from safe_dist_cbf.cli.main import main

sys.exit(main())
