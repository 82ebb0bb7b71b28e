"""The version of every stored format. Each reader opens the earlier ones, and refuses a later one."""

FORMAT_VERSION = 2
