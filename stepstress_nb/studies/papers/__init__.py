"""The papers' simulation tables, made anew beside the printed values."""
