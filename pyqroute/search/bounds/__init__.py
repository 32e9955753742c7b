"""Upper bounds on the objective. `docs/bounds.md` states and proves each."""
