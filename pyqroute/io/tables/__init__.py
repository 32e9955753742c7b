"""Tables from text, workbooks and data frames, in one form that edge lists and demands share."""
