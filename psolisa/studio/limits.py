"""What the studio accepts and keeps. The search's own limits hold as well."""

MAX_UPLOAD_BYTES = 100_000_000
MAX_REQUEST_BYTES = 1_000_000  # of settings and brush strokes
MAX_RESULTS = 40
MAX_PICTURES = 12
MAX_PICTURE_BYTES = 300_000_000  # of all the kept pictures together
