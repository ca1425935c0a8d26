"""What a notebook shows: verdict cards, tables, figures and sliders."""

FORMATS = ("png", "svg", "pdf")  # of figures; here so that listing them does not load Matplotlib
