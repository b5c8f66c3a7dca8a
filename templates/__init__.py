"""How results and input workbooks look. Imports only the model.

`text`, `excel` and `html` are shared, and each may import those before it. Every kind of result
has a folder that builds on them. Pages, styles and scripts lie beside the code that uses them.
"""
