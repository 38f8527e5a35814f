"""From a road source to stops, driving distances and the way of each leg."""
