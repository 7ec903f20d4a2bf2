"""``python -m samaco`` is the ``samaco`` command."""

import sys

from samaco.cli import main

if __name__ == "__main__":
    sys.exit(main())
