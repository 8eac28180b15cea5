"""What every layer stands on: checks of arguments, errors, memory, random streams and dates."""
