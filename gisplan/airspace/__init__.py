"""Where drones may fly, and how far it is."""
