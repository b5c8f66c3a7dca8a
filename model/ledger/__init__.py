"""What happened on the floor, and what follows from it. Imports the records and the results.

`entries` holds the reports as events, and `intake` turns a reading of a source into one.
`state.derive` is the one function that says where every work order stands: it moves the cycles on
(`successive`, `pulse`), files each report under one (`attribution`), combines the reports
(`combining`), finds the work left open (`open_work`) and gives each station its own (`progress`,
`begun`). `rebasing` puts the previous plan on today's timeline.
"""
