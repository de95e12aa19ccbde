"""Every setting, and how it is read from a file, the environment and flags."""

from daemon.settings.client_settings import ClientSettings
from daemon.settings.connection import ConnectionSettings
from daemon.settings.daemon_settings import Settings
from daemon.settings.loading import environment_name, flag_name, load_settings

__all__ = [
    "ClientSettings",
    "ConnectionSettings",
    "Settings",
    "environment_name",
    "flag_name",
    "load_settings",
]
