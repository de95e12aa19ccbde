"""Set up `.venv` and run `batchreach demo`, passing on any flags."""

import sys

from environment import hand_over, set_up

if __name__ == "__main__":
    set_up()
    hand_over("batchreach", ["demo", *sys.argv[1:]])
