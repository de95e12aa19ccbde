"""Find the example plants, scenarios and settings, whether installed or in a checkout."""

from pathlib import Path


def config_folder() -> Path:
    """The repository's `config/`. A wheel carries a copy of it inside this package."""
    package = Path(__file__).parent
    installed = package / "config"
    return installed if installed.is_dir() else package.parent / "config"
