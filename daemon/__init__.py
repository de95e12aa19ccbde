"""The online scheduler: protocol, plant state, replanning, dispatch, journal and HTTP."""
