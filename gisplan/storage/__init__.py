"""plan.gpkg, instance and settings files, their versions, and safe replacement."""
