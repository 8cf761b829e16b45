"""From text, a sheet or a DataFrame to a `Table` of named columns."""
