"""How results and input workbooks look. It imports only the model.

`text`, `excel` and `html` are shared; each kind of result has a folder that builds on them.
"""
