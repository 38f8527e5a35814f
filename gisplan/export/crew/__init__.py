"""Files for the driver and the crew."""
