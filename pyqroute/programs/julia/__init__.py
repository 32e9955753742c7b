"""The Julia engine: the bundled JuMP package, called through juliacall in a worker process."""
