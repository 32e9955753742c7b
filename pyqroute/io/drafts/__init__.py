"""A network as its source states it, before any rule is applied."""
