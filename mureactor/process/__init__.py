"""Feeds, streams and the types of unit that a case is made of."""
