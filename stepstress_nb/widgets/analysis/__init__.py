"""Panels that analyse a test. Each is a tab of the Workbench too."""
