"""The choice between equally cheap runs, which makes findings independent of the engine and of ids."""
