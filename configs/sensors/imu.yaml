# What `input.imu` selects. It comes just after `default`, so any other config can overrule it.
version: 2
motion: {plugin: imu}
