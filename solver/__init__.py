"""Records in, result out. No files, no clock of the day, no printing."""
