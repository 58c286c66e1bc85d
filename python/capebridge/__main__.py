import sys

from capebridge.cli import main

# `python -m` puts the current folder first on the path, and the `capebridge` script does not.
if __name__ == "__main__":
    if not sys.flags.safe_path:
        del sys.path[0]
    sys.exit(main())
