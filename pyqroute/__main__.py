"""`python -m pyqroute` is the `pyqroute` command."""

import sys

if __name__ == "__main__":
    try:
        from pyqroute.cli import main
    except KeyboardInterrupt:
        sys.exit(130)
    sys.exit(main())
