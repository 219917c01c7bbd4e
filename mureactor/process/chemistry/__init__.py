"""A user's species and reactions, as a case writes them."""
