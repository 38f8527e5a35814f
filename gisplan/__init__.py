"""Plan truck-and-drone rounds over a GIS layer of targets, on real roads."""
