"""`popmodels sweep`: read a table, compute its rows, and keep the result file."""
