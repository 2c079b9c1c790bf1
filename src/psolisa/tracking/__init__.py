"""Only for opening pickles of earlier releases."""
