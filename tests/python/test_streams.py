"""Streams from a web server on the loopback address. tests/apps/live_test.cpp has the others."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from commands import command

import flowslam


@pytest.fixture
def server(clip, tmp_path):
    """It serves the clip as clip.ts, and lists the paths that it was asked for."""
    frames = clip / "image_0/%06d.png"
    command(
        "-framerate",
        "5",
        "-i",
        frames,
        "-q:v",
        "2",
        "-c:v",
        "mpeg4",
        "-r",
        "5",
        "clip.ts",
        program="ffmpeg",
    )

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            server.requested.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        server.requested = []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def write_playlist(segment):
    Path("list.m3u8").write_text(
        f"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:1.6,\n{segment}\n#EXT-X-ENDLIST\n"
    )


def test_a_served_playlist_is_played_at_its_own_speed(server, clip):
    write_playlist("clip.ts")
    frames = list(flowslam.Dataset(f"{server.url}/list.m3u8", calib=clip / "calib.txt"))
    # Read as fast as it can be, all but one or two would be dropped.
    assert len(frames) >= 4 and frames[-1].index == 7
    assert frames[-1].time_s == pytest.approx(1.4)


def test_a_file_opens_no_url_and_a_url_opens_no_file(server):
    write_playlist(f"{server.url}/clip.ts")
    with pytest.raises(flowslam.InputError, match="is not a video"):
        flowslam.Dataset("list.m3u8")
    assert not server.requested
    write_playlist(Path("clip.ts").absolute().as_uri())
    with pytest.raises(flowslam.InputError, match="cannot open the stream"):
        flowslam.Dataset(f"{server.url}/list.m3u8")
