"""Notice what does not happen: runs that overrun, waits that lapse, answers that never come."""
