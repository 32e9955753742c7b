"""One module for each format, with `recognises(content)` and `read(content)`. `io.recognise` lists them."""
