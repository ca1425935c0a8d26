"""`popmodels reproduce`: run the notebooks, and write the JSON, the pages and the errata."""

DEFAULT_OUT = "reproduction"  # the folder of results
