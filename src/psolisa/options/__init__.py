"""What a user can ask of a search. It imports nothing heavy, since --help loads it."""
