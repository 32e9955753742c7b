"""The programs, heuristics and bounds of Kar and Mukhopadhyay (arXiv:2603.01197)."""
