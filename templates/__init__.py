"""How things look: result workbooks, the blank input and the demo input."""
