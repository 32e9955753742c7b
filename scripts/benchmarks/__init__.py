"""One module for each benchmark, with a `main(argv)`, and what they share."""
