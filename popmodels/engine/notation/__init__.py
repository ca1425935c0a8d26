"""From typed or pasted text to a model."""
