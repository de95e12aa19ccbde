"""Why a daemon stops of its own accord."""


class ServiceError(Exception):
    """The daemon cannot start or go on. The text is for its operator."""


class RivalDaemonError(ServiceError):
    def __init__(self, prefix: str) -> None:
        super().__init__(
            f"another daemon is already running under the prefix {prefix}: "
            "stop it, or give this one another --prefix."
        )
