"""Schemas, and cases that have been checked against them. Nothing here imports Pyomo or IDAES."""
