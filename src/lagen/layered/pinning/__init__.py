"""Nodes whose positions are given, and places for the others around them."""
