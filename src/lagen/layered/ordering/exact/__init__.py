"""The fewest crossings over all layers of a given layering."""
