"""Every import path and name of an earlier release that has since moved. `alias_importer` serves them.

Paths leave out the leading "jostle.".
"""

# An old module, and the modules that now hold its names, searched in this order. The old module may
# still exist and have lost only some names. A folder that is gone needs no row of its own.
MOVED_MODULES: dict[str, str | tuple[str, ...]] = {
    # cli
    # engine_plugin
    # headless
    # protocol
    # scenes
}

# "old.module:OldName", and "new.module:NewName".
RENAMED: dict[str, str] = {
    # cli
    # engine_plugin
    # headless
    # protocol
    # scenes
}
