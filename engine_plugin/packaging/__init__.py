"""Puts jostle into a packaged game, with Panda3D's `build_apps` or with PyInstaller."""

from pathlib import Path


def pyinstaller_hook_folders() -> list[str]:
    """PyInstaller finds this through an entry point."""
    return [str(Path(__file__).with_name("hooks"))]
