"""Layers for GIS programs and web tools."""
