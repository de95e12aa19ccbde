"""`python -m batchreach` is the command line."""

from batchreach.cli import main

if __name__ == "__main__":
    main()
