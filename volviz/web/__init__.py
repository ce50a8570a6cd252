"""The workbench in the browser: a trame app with one module per panel."""
