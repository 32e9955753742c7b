"""One reader for each format of network. A reader fills a `Draft`, and leaves the judging to `rules`."""
