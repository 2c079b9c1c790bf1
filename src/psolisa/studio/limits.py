"""What the studio accepts. The search's own limits hold as well."""

MAX_UPLOAD_BYTES = 100_000_000
MAX_REQUEST_BYTES = 1_000_000  # of settings and brush strokes
MAX_UNUSED_PICTURES = 4  # that are open, but have no result and so are not saved
