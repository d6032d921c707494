"""A scene as an interactive map and as a printed one."""
