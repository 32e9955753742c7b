"""The map of a solution. `scene` decides what is drawn where; `paint` and the HTML page both paint it."""
