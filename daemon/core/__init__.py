"""Every decision of the daemon. It does no I/O and reads no clock."""
