"""An analysis as a plain value, and what follows from it.

`state` is the value, and `archive` its file. `steps` and `sources` turn its tables into plans and
samples, `case` into a model and a question, and `trial` into a planned test. `work` sees that each
is computed once, `sheets` and `words` put the results into words, and `downloads` and `script`
write them out.
"""
