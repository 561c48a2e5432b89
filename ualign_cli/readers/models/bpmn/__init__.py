"""BPMN 2.0 as a net. docs/bpmn.md says what each construct means.

`elements` reads the file. `scopes` turns a process or a subprocess into places and steps, and leaves each node to
`gateways`, `events` or `activities`. Where a part can be interrupted, or must know that it is empty, it is a
`region`. `messages` and `compensation` hold what reaches across scopes.
"""
