"""Long edges as upright segments (Eiglsperger, Siebenhaller, Kaufmann, 2005).

A long edge bends only on the first and the last layer that it passes. The upright line between
is its *vertical segment*, or *vertical* for short. Verticals never cross, so one left-to-right
order of all nodes and verticals sorts
every layer, and memory is linear in the size of the graph however long its edges are.
"""
