"""Pictures of results. Make and save a figure inside `with style.applied():`."""
