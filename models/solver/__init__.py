"""The batched solver: one integrator and one capacity search, shared by every member.

A member supplies a scalar force law (`mechanics`). It is compiled into one adaptive step (`step`) that advances a block
of independent runs in vector instructions (`lanes`). The drivers (`runs`, `search`) keep the lanes filled.
"""
