"""Set up `.venv` and the programs that the tests drive, and run pytest with any arguments."""

import os
import sys

from environment import ROOT, hand_over, set_up
from programs import provide_programs

if __name__ == "__main__":
    provide_programs()
    set_up("dev")
    os.chdir(ROOT)
    hand_over("pytest", sys.argv[1:])
