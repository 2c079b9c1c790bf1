"""The studio: one local page that draws with `approximate` while you watch."""
