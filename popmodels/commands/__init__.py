"""What each `popmodels` command does. Its options and exit statuses are in cli.py."""
