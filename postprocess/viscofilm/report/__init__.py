"""Results as HTML: a page of their own, and a summary in a notebook."""
