"""The commands that read a user's file. `bwlib.cli` holds their arguments."""
