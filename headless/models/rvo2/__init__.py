"""Model `rvo2`: the RVO2 library, as the reference for `orca`."""
