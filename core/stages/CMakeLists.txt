# The table of the kinds of plugin, and the checked calls to them.
flowslam_add_layer(stages OVER flowslam_layer_base IN pipeline)
