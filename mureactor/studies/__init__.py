"""Anything that sets inputs and reads results. Each study is written once, and asks a flowsheet only what it offers."""
