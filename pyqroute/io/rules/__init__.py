"""The rules that turn a draft of any format into a network, and note what they assumed."""
