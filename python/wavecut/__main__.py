"""`python -m wavecut` is the `wavecut` command."""

import sys

from wavecut_command import main

sys.exit(main())
