"""The search that proves: cost-optimal reachability on zones."""
