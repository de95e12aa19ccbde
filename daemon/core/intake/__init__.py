"""From a payload to an entry of the journal: read, checked, and placed in time."""
