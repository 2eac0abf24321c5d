from setuptools import setup

setup(
    name="flowslam_ros",
    version="1.2.0",
    py_modules=["flowslam_ros"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/flowslam_ros"]),
        ("share/flowslam_ros", ["package.xml"]),
        ("share/flowslam_ros/launch", ["launch/flowslam.launch.xml"]),
    ],
    entry_points={"console_scripts": ["flowslam = flowslam_ros:main"]},
)
