"""The cheapest linear order of a digraph, behind feedback arcs and one-sided crossings."""
