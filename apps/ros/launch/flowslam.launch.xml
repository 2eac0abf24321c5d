<launch>
  <arg name="config" default="default" description="A preset or a YAML file"/>
  <arg name="topic" default="image" description="The camera's Image or CompressedImage"/>
  <arg name="camera_info" default="" description="Its CameraInfo, if that is not beside the images"/>
  <arg name="calib" default="" description="A calibration file, in place of the CameraInfo"/>
  <arg name="imu" default="" description="An Imu"/>
  <arg name="gps" default="" description="A NavSatFix"/>
  <arg name="depth" default="" description="Depth that is registered to the images"/>
  <arg name="right" default="" description="A second camera"/>
  <arg name="map" default="" description="A saved map, in which to find the camera"/>
  <arg name="save_map" default="" description="The file for the service ~/save_map"/>
  <arg name="base_frame" default="base_link" description="The robot's frame"/>
  <arg name="tf" default="true" description="Whether to publish transforms"/>
  <arg name="plugin_path" default="" description="A file or a folder with more plugins"/>
  <arg name="use_sim_time" default="false" description="Whether a bag or a simulator gives the time"/>

  <!-- It gets a minute to save its map when it is stopped. -->
  <let name="sigterm_timeout" value="60"/>
  <node pkg="flowslam_ros" exec="flowslam" name="flowslam" output="screen" args="
      --config=$(var config)
      --topic=$(var topic)
      --camera-info=$(var camera_info)
      --calib=$(var calib)
      --imu=$(var imu)
      --gps=$(var gps)
      --depth=$(var depth)
      --right=$(var right)
      --map=$(var map)
      --save-map=$(var save_map)
      --base-frame=$(var base_frame)
      --tf=$(var tf)
      --plugin-path=$(var plugin_path)">
    <param name="use_sim_time" value="$(var use_sim_time)"/>
  </node>
</launch>
