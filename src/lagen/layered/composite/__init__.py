"""Diagrams that are drawn in parts: with edges at clusters, cluster directions, lanes or pins.

A *block* is a cluster that is laid out by itself, and then stands as one box among the nodes around
it. A *part* is what lies directly in a block, or in none. Each part takes the five steps.
"""
