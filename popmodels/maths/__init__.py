"""The bottom layer: mathematics. No files, printing or Matplotlib."""
