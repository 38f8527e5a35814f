"""The plain record of a plan on the map, which every writer reads."""
