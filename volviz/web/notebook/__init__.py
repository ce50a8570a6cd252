"""The workbench in a notebook, whose kernel may be on another computer than the browser."""
