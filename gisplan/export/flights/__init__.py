"""Files that a drone flies, one a sortie."""
