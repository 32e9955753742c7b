"""The syntax of each kind of text, and the wording of messages."""
