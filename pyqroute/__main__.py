"""`python -m pyqroute` is the `pyqroute` command."""

import sys

from pyqroute.cli import main

if __name__ == "__main__":
    sys.exit(main())
