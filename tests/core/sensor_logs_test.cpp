#include "flowslam/config.h"
#include "sensor_logs/gpmf.h"
#include "sensor_logs/gps_formats.h"
#include "sensor_logs/imu_calibration_file.h"
#include "sensor_logs/imu_table.h"
#include "sensor_logs/open_logs.h"
#include "tests/checks.h"

namespace flowslam::testing {
namespace {

std::vector<ImuSample> ImuOfText(const std::string& text, const InputOptions& options = {}) {
  return ImuOfTable(ParseTable(DecodeText(text), "imu.csv"), options);
}

std::vector<PositionFix> FixesOfText(const std::string& text,
                                     const std::vector<double>& frame_times_s = {}) {
  return FixesOfTable(ParseTable(text, "gps.csv"), "auto", frame_times_s);
}

void CheckPlace(const PositionFix& fix, double time_s, const GeodeticPoint& place) {
  CHECK(std::abs(fix.time_s - time_s) < 1e-6);
  CHECK(std::abs(fix.place.latitude_deg - place.latitude_deg) < 1e-9);
  CHECK(std::abs(fix.place.longitude_deg - place.longitude_deg) < 1e-9);
  CHECK(std::abs(fix.place.altitude_m - place.altitude_m) < 1e-9);
}

std::string GpmfEntryOf(const std::string& key, char type, int item_bytes, std::string bytes) {
  const auto items = bytes.size() / item_bytes;
  bytes.resize((bytes.size() + 3) / 4 * 4);
  return key + type + static_cast<char>(item_bytes) + static_cast<char>(items >> 8) +
         static_cast<char>(items) + bytes;
}

std::string BigEndianShorts(const std::vector<int>& values, int repeats = 1) {
  std::string bytes;
  for (int i = 0; i < repeats; ++i) {
    for (const int value : values)
      bytes += {static_cast<char>(value >> 8), static_cast<char>(value)};
  }
  return bytes;
}

}  // namespace

TEST_CASE("an IMU's table is read by its header, in any order and in the usual units") {
  // Each ends, 10 ms after its start, with the rates (0.1, -0.2, 0.3) and the forces (1, -2, 9.5).
  for (const char* text :
       {"#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],a_RS_S_x [m "
        "s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n"
        "1403638537000000000,0,0,0,0,0,9\n1403638537010000000,0.1,-0.2,0.3,1,-2,9.5\n",
        "# timestamp[ns] w.x w.y w.z a.x a.y a.z\n1403638537000000000 0 0 0 0 0 "
        "9\n1403638537010000000 0.1 -0.2 0.3 1 -2 9.5\n",
        "5 0 0 0 0 0 9\n5.01 0.1 -0.2 0.3 1 -2 9.5\n",
        "5 0 0 9.8 0 0 0\n5.01 1 -2 9.5 0.1 -0.2 0.3\n",
        "\xEF\xBB\xBFLog of flight 3\r\n\r\nAccZ (g);GyrZ (°/s);Temp;AccY (g);GyrY (°/s);AccX "
        "(g);GyrX (°/s);Time (ms)\r\n"
        "1;0;20;0;0;0;0;100\r\n0.968730;17.18873;20;-0.203943;-11.45916;0.101972;5.72958;110\r\n",
        "time_us,gx_dps,gy_dps,gz_dps,ax_mg,ay_mg,az_mg\n0,0,0,0,0,0,1000\n10000,5.72958,-11.45916,"
        "17.18873,101.972,-203.943,968.730\n",
        "timestamp "
        "[us],gyro_rad[0],gyro_rad[1],gyro_rad[2],accelerometer_m_s2[0],accelerometer_m_s2[1],"
        "accelerometer_m_s2[2]\n"
        "0,0,0,0,0,0,9\n10000,0.1,-0.2,0.3,1,-2,9.5\n",
        "t,xacc,yacc,zacc,xgyro,ygyro,zgyro\n0,0,0,9,0,0,0\n0.01,1,-2,9.5,0.1,-0.2,0.3\n",
        "%time,field.header.stamp,field.header.frame_id,field.angular_velocity.x,field.angular_"
        "velocity.y,field.angular_velocity.z,"
        "field.angular_velocity_covariance0,field.linear_acceleration.x,field.linear_acceleration."
        "y,field.linear_acceleration.z\n"
        "1500000000000000000,1400000000000000000,imu,0,0,0,1,0,0,9\n1500000000500000000,"
        "1400000000010000000,imu,0.1,-0.2,0.3,1,1,-2,9.5\n",
        "time,gx,gy,gz,ax,ay,az\nms,deg/s,deg/s,deg/s,g,g,g\n0,0,0,0,0,0,1\n"
        "10,5.72958,-11.45916,17.18873,0.101972,-0.203943,0.968730\n",
        // The two sensors take turns.
        "time,gyro_x,gyro_y,gyro_z,acc_x,acc_y,acc_z\n0,0,0,0,0,0,9\n0.005,,,,0,-1,9\n0.01,0.1,-0."
        "2,0.3,,,\n0.015,NaN,NaN,NaN,2,-3,10\n"}) {
    CAPTURE(std::string(text));
    const std::vector<ImuSample> samples = ImuOfText(text);
    REQUIRE(samples.size() == 2);
    CHECK(std::abs(samples[1].time_s - samples[0].time_s - 0.01) < 1e-6);
    CHECK((samples[1].gyroscope - Eigen::Vector3d(0.1, -0.2, 0.3)).norm() < 1e-5);
    CHECK((samples[1].accelerometer - Eigen::Vector3d(1, -2, 9.5)).norm() < 1e-4);
  }
  const auto chosen = ImuOfText("0 180 0 0 0 0 1\n0.01 0 0 0 0 0 1\n",
                                {.gyroscope_unit = "deg/s", .accelerometer_unit = "g"});
  CHECK(chosen[0].gyroscope.x() == doctest::Approx(std::numbers::pi));
  CHECK(chosen[0].accelerometer.z() == doctest::Approx(9.80665));
}

TEST_CASE("an IMU's table that cannot be read is refused with its line or its column") {
  const std::string header = "time,wx,wy,wz,ax,ay,az\n0,0,0,0,0,0,9\n";
  for (const auto& [text, cause] :
       {std::pair<std::string, std::string>(header, "under two readings"),
        {header + "0.01,0,oops,0,0,0,9\n", "imu.csv:3: 'oops'"},
        {header + "-0.01,0,0,0,0,0,9\n", "imu.csv:3: time runs backwards"},
        {header + "0.01,0,0,0,0,0,9,81\n", "imu.csv:3: the row has 8 values"},
        {header + "0.01,0,0,0,0,0,1e30\n", "imu.csv:3: no IMU"},
        {"time,wx,wy,wz,mx,my,mz\n0,0,0,0,0,0,9\n1,0,0,0,0,0,9\n", "names no accelerometer"},
        {"time,a,b,c,d,e,f\n0,0,0,0,0,0,9\n1,0,0,0,0,0,9\n", "names no gyroscope"},
        {"time,wx [rpm],wy,wz,ax,ay,az\n0,0,0,0,0,0,9\n1,0,0,0,0,0,9\n", "input.gyroscope_unit"}}) {
    CheckContains(Refusal([text = text] { ImuOfText(text); }), {"imu.csv", cause});
  }
}

TEST_CASE(
    "a GoPro's track gives its scaled readings at a steady rate, with the axes that it names") {
  std::vector<DataPacket> packets;
  for (const int count : {196, 204, 200}) {
    const auto stream = [&](const std::string& key, int repeats, int divisor) {
      return GpmfEntryOf("STRM", 0, 1,
                         GpmfEntryOf("ORIN", 'c', 1, "YxZ") +
                             GpmfEntryOf("SCAL", 's', 2, BigEndianShorts({divisor})) +
                             GpmfEntryOf(key, 's', 6, BigEndianShorts({100, -200, 3920}, repeats)));
    };
    const auto start_s = static_cast<double>(packets.size());
    packets.push_back(
        {start_s, start_s + 1,
         GpmfEntryOf("DEVC", 0, 1, stream("ACCL", count, 400) + stream("GYRO", 2 * count, 4000))});
  }
  const std::vector<ImuSample> samples = ImuOfGpmf(packets);
  REQUIRE(samples.size() > 1190);
  CHECK(samples[600].gyroscope.isApprox(Eigen::Vector3d(0.05, 0.025, 0.98)));
  CHECK(samples[600].accelerometer.isApprox(Eigen::Vector3d(0.5, 0.25, 9.8)));
  CHECK(samples[600].time_s == doctest::Approx(1.5).epsilon(0.005));
  CHECK(samples[101].time_s - samples[100].time_s ==
        doctest::Approx(samples[501].time_s - samples[500].time_s));
  packets[1].bytes.resize(50);
  CHECK(ImuOfGpmf({packets[1]}).empty());
}

TEST_CASE("fixes are read from tables, GPX and DJI's subtitles") {
  const GeodeticPoint place{-33.5, 151.25, 30.48};
  for (const char* text :
       {"time,lat,lon,alt\n1,0,0,0\n1.5,,,\n2,-33.5,151.25,30.48\n",
        "Longitude (°);Height (ft);Latitude (°);Time (ms)\n151;0;;1000\n151.25;100;-33.5;2000\n",
        "frame,gps_lat,gps_lng,elevation\n1,-33.5,151.25,30.48\n",
        "lat lon alt\n0 0 0\n-33.5 151.25 30.48\n"}) {
    CAPTURE(std::string(text));
    const std::vector<PositionFix> fixes = FixesOfText(text, {1, 2});
    REQUIRE(fixes.size() == 1);
    CheckPlace(fixes[0], 2, place);
  }
  CHECK(FixesOfText("t,lat,lon,alt,hacc\n1,1,1,1,4\n")[0].horizontal_sigma_m == 4);
  CHECK(FixesOfText("t,lat,lon\n1,1,1\n")[0].vertical_sigma_m > 100);

  const std::vector<PositionFix> track = FixesOfGpx(
      "<gpx><metadata><time>2020-01-01T00:00:00Z</time></metadata><trk><trkseg>\n"
      "<trkpt lat=\"-33.5\" "
      "lon=\"151.25\"><ele>30.48</ele><time>2001-09-09T01:46:40Z</time></trkpt>\n"
      "<trkpt lon='151.25' lat='-33.5'>\n<time>2001-09-09T11:46:41.5+10:00</time>\n<ele> 30.48 "
      "</ele></trkpt></trkseg></trk></gpx>",
      "a.gpx");
  REQUIRE(track.size() == 2);
  CheckPlace(track[0], 1e9, place);
  CheckPlace(track[1], 1e9 + 1.5, place);

  for (const std::string line :
       {"<font size=\"28\">[iso : 100] [latitude: -33.5] [longitude: 151.25] [rel_alt: 1.3 "
        "abs_alt: 30.48] </font>",
        "[latitude : -33.5] [longtitude : 151.25] [altitude: 30.48]",
        "HOME(151.0,-33.0) 2017.08.05 14:11:51\nGPS(151.25,-33.5,16) BAROMETER:30.48",
        "F/2.8, SS 320, GPS (151.25, -33.5, 19), D 24.1m, H 30.48m, H.S 2.1m/s"}) {
    CAPTURE(line);
    const auto fixes = FixesOfSubtitles("1\n00:01:02,500 --> 00:01:02,533\n" + line +
                                            "\n\n2\n00:01:02,533 --> 00:01:02,566\n" + line + "\n",
                                        "a.srt");
    REQUIRE(fixes.size() == 1);
    CheckPlace(fixes[0], 62.5, place);
  }
}

TEST_CASE("fixes that cannot be read are refused with their line") {
  CheckContains(Refusal([] { FixesOfText("time,x,y,z\n0,1,2,3\n"); }), {"gps.csv", "no latitude"});
  CheckContains(Refusal([] { FixesOfText("time,lat,lon\n0,451234567,51234567\n"); }),
                {"gps.csv:2", "decimal degrees"});
  CheckContains(Refusal([] { FixesOfText("lat,lon\n45,5\n"); }), {"gps.csv:2", "no time"});
  CheckContains(Refusal([] { FixesOfGpx("<gpx>\n<trkpt lat='1' lon='2'/></gpx>", "a.gpx"); }),
                {"a.gpx:2", "no date"});
  CheckContains(Refusal([] { FixesOfSubtitles("1\nsoon --> later\n", "a.srt"); }),
                {"a.srt:2", "no time"});
}

TEST_CASE("an IMU's calibration is read from each tool's file, and from a run's own") {
  const TemporaryFolder folder;
  const Eigen::Isometry3d truth =
      MakePose(RotationFromVector({0, 0, std::numbers::pi / 2}), {0.1, 0.2, 0.3});
  const std::string flat = "[0, -1, 0, 0.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3, 0, 0, 0, 1]";
  Written(folder / "mav0/cam0/sensor.yaml",
          "T_BS: {data: [0, -1, 0, 1.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3, 0, 0, 0, 1]}");
  for (const auto& [file, offset_s] :
       {std::pair(Written(folder / "camchain.yaml",
                          "cam0:\n  T_cam_imu: [[0, 1, 0, -0.2], [-1, 0, 0, 0.1], [0, 0, 1, -0.3], "
                          "[0, 0, 0, 1]]\n  timeshift_cam_imu: 0.02\n"),
                  0.02),
        {Written(
             folder / "mav0/imu0/sensor.yaml",
             "sensor_type: imu\nT_BS: {data: [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}"),
         0},
        {folder / "mav0/cam0/sensor.yaml", 0},
        {Written(folder / "vins.yaml", "td: -0.01\nbody_T_cam0: {data: " + flat + "}"), -0.01},
        {Written(folder / "matrix.txt", "0 -1 0 0.1\n1 0 0 0.2\n0 0 1 0.3\n0 0 0 1\n"), 0},
        {Written(folder / "imu.yaml", FormatImuEstimate({{truth, 1.7e9 + 0.25}})), 1.7e9 + 0.25}}) {
    const std::string name = file;
    CAPTURE(name);
    const ImuCalibration read = ReadImuCalibration(file, 0).value();
    CHECK(read.imu_from_camera.isApprox(truth, 1e-6));
    CHECK(read.time_offset_s == offset_s);
  }
  CHECK(!ReadImuCalibration(Written(folder / "noise.yaml", "gyroscope_noise_density: 0.001"), 0));
  CheckContains(Refusal([&] { ReadImuCalibration(Written(folder / "short.txt", "1 2 3"), 0); }),
                {"short.txt", "4x4"});
}

TEST_CASE("a dataset's own sensors are read with auto, and are otherwise only named") {
  const TemporaryFolder folder;
  const fs::path drive = folder / "drive";
  fs::create_directories(drive / "image_00");
  fs::copy(ClipFolder() / "image_0", drive / "image_00/data");
  Written(drive / "oxts/timestamps.txt", "2011-09-26 13:02:25.00\n2011-09-26 13:02:25.01\n");
  for (const char* name : {"0000000000.txt", "0000000001.txt"})
    Written(drive / "oxts/data" / name,
            "49 8 112 0 0 0 0 0 0 0 0 1 2 9 0 0 0 0.1 0.2 0.3 0 0 0 0.5 0 4 8 6 6 6\n");
  const auto open = [](const InputOptions& options) {
    return OpenSensorLogs(options, FindDataset(options));
  };
  const SensorLogs unasked = open({.path = drive});
  CHECK(unasked.unused == Words{"imu", "gps"});
  CHECK((unasked.readings.imu.empty() && unasked.readings.fixes.empty()));
  const Readings readings = open({.path = drive, .imu = "auto", .gps = "auto"}).readings;
  REQUIRE(readings.imu.size() == 2);
  CHECK(readings.imu[1].gyroscope == Eigen::Vector3d(0.1, 0.2, 0.3));
  CHECK(readings.imu[1].accelerometer == Eigen::Vector3d(1, 2, 9));
  CheckPlace(readings.fixes.at(1), 1317042145.01, {49, 8, 112});
  fs::remove_all(drive / "oxts");
  CheckContains(Refusal([&] { open({.path = drive, .imu = "auto"}); }),
                {"--imu auto", "has no IMU"});
}

TEST_CASE("an IMU selects its plugin, unless the config names another") {
  const auto plugin = [](const Words& settings) {
    return LoadConfig("kitti", settings).Section("motion").plugin.name;
  };
  CHECK(plugin({}) == "constant-velocity");
  CHECK(plugin({"input.imu=auto", "motion.gyroscope_noise=0.01"}) == "imu");
  CHECK(plugin({"input.imu=auto", "input.imu="}) == "constant-velocity");
  CHECK(plugin({"motion.plugin=constant-velocity", "input.imu=auto"}) == "constant-velocity");
}

}  // namespace flowslam::testing
