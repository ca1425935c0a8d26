"""The models that papers assemble from a few terms, and a judge that shares no code with us."""
