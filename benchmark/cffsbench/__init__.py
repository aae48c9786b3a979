"""The benchmark: `rig` measures, `experiments` says what, and `report` keeps and shows it."""
