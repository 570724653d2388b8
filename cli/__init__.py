"""The `jostle` command."""

from ..protocol.alias_importer import keep_old_names

keep_old_names()
