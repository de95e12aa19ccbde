"""Choose the runs that a plan consists of, and build a first schedule of them."""
