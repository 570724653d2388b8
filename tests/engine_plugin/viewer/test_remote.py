from support.network import PATIENCE, eventually, frame_where, served
from support.small_scenes import two_doors

from jostle.engine_plugin.viewer.remote import Remote
from jostle.protocol import open_recording


def test_the_viewer_bookmarks_and_rewinds_a_server(tmp_path):
    with served(two_doors({"positions": [[1, 1]]}), record=tmp_path / "run.mcap") as (_, client):
        remote = Remote(client)
        client.advance(60)
        assert client.receive(PATIENCE).tick == 60
        remote.bookmark()
        remote.skip(-5)
        frame_where(client, lambda frame: frame.tick == 10)
        remote.skip(-5)
        eventually(lambda: remote.update() or "can go back 1 s" in remote.notice)
    assert [mark[:2] for mark in open_recording(tmp_path / "run.mcap").bookmarks] == [(6, "viewer-1")]
