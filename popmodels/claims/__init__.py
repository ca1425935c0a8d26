"""Claims, the theorems that can prove them, and their verdicts."""
