"""Finding, installing and starting the engine, which runs in a Python of its own."""
