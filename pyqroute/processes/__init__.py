"""Child processes that can be killed at any moment and never outlive their parent.

The pools of the standard library do not fit: they import the user's main script again in each worker,
cannot kill one hung task, and lose all running tasks when one worker dies.

`child.Child` is the parent's handle. `bootstrap` and `guard` are the two scripts that it starts.
`cores`, `memory` and `locks` say how processes share a machine and a folder.
"""
