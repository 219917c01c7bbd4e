"""From a checked case to a checked solution: build, compile, mesh, start and diagnose."""
