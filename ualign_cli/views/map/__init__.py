"""The model, with the findings drawn on it."""
