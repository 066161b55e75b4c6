"""Routing edges around boxes that stand anywhere, and not on layers."""
