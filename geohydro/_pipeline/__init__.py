"""The stages of a run. `run.analyse` calls them in order."""
