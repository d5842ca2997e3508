"""The HTML pages: the report, the index of a batch and the summary in a notebook."""
