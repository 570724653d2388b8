"""Every import path and name of an earlier release that has since moved. `alias_importer` serves them.

Paths leave out the leading "jostle.".
"""

# ruff: noqa: E501

# An old module, and the modules that now hold its names, searched in this order. The old module may
# still exist and have lost only some names. A folder that is gone needs no row of its own.
MOVED_MODULES: dict[str, str | tuple[str, ...]] = {
    # cli
    # engine_plugin
    "engine_plugin.baked": "engine_plugin.render.bake_cache",
    "engine_plugin.cast": "engine_plugin.character_mix",
    "engine_plugin.characters.rig": "engine_plugin.characters.rigged_model",
    "engine_plugin.comings": "engine_plugin.events",
    "engine_plugin.culling": "engine_plugin.render.culling",
    "engine_plugin.drawing": "engine_plugin.render.renderer",
    "engine_plugin.figures.kind": "engine_plugin.figures.figures",
    "engine_plugin.footprints": "engine_plugin.level.footprints",
    "engine_plugin.graphics": "engine_plugin.render.buffers",
    "engine_plugin.height_field": "engine_plugin.level.height_field",
    "engine_plugin.kind": "engine_plugin.render.kind",
    "engine_plugin.level": "engine_plugin.level.level",
    "engine_plugin.lighting": "engine_plugin.render.lighting",
    "engine_plugin.looks": "engine_plugin.render.appearance",
    "engine_plugin.models": "engine_plugin.assets.loading",
    "engine_plugin.motion": (
        "engine_plugin.animator",
        "engine_plugin.render.keyframe",
        "engine_plugin.ground",
    ),
    "engine_plugin.opengl": "engine_plugin.render.opengl",
    "engine_plugin.person_shader": "engine_plugin.render.person_shader",
    "engine_plugin.playback": "engine_plugin.playback_clock",
    "engine_plugin.players": (
        "engine_plugin.bindings.avatars",
        "engine_plugin.bindings.obstacles",
        "engine_plugin.bindings.binding",
    ),
    "engine_plugin.scenery.dressing": "engine_plugin.scenery.placement",
    "engine_plugin.scenery.site": "engine_plugin.scenery.site_plan",
    "engine_plugin.sharing": "engine_plugin.shared_simulation",
    "engine_plugin.shown": "engine_plugin.shown_people",
    "engine_plugin.strides": "engine_plugin.render.gait_grid",
    "engine_plugin.viewer.director": "engine_plugin.viewer.camera_modes",
    "engine_plugin.viewer.keys": "engine_plugin.viewer.shortcuts",
    "engine_plugin.viewer.taping": "engine_plugin.viewer.prerecord",
    "engine_plugin.viewer.walker": "engine_plugin.viewer.first_person",
    # headless
    "headless.server.desk": "headless.server.request_handler",
    "headless.server.front": "headless.server.listener",
    "headless.server.rehearsal": "headless.warmup",
    "headless.server.steward": "headless.server.permissions",
    "headless.server.vitals": "headless.server.metrics",
    "headless.studies.validation.measured": "headless.studies.weidmann",
    "headless.studies.validation.rigs": "headless.studies.validation.setups",
    "headless.studies.watching": "headless.studies.observation",
    "headless.studies.flow": "headless.engine.flow",
    # protocol
    "protocol.driver": "protocol.playback.driver",
    "protocol.local": "protocol.playback.local_source",
    "protocol.network.feed": "protocol.network.subscription",
    "protocol.network.line": "protocol.network.request_socket",
    "protocol.network.roles": "protocol.roles",
    "protocol.network.link": "protocol.network.connection_thread",
    "protocol.recording.playback": "protocol.playback.replay",
    "protocol.source": "protocol.playback.opening",
    "protocol.wire.places": "protocol.wire.worlds",
    "protocol.wire.frames": "protocol.frame",
    # scenes
    "scenes.sections": "scenes.floors",
    "scenes.scene": "scenes.parts",
    "scenes.slips": "scenes.toml_hints",
}

# "old.module:OldName", and "new.module:NewName".
RENAMED: dict[str, str] = {
    # cli
    "cli.run_loop:Course": "cli.run_loop:RunProgress",
    "cli.snapshots:Request": "cli.snapshots:SourceOptions",
    # engine_plugin
    "engine_plugin.cast:Cast": "engine_plugin.character_mix:CharacterMix",
    "engine_plugin.characters.rig:Mesh": "engine_plugin.assets.skinned_mesh:SkinnedMesh",
    "engine_plugin.comings:Comings": "engine_plugin.events:CrowdEvents",
    "engine_plugin.culling:Sight": "engine_plugin.render.culling:CameraView",
    "engine_plugin.drawing:Drawing": "engine_plugin.render.renderer:CrowdRenderer",
    "engine_plugin.figures.loft:Material": "engine_plugin.figures.loft:FigureMaterial",
    "engine_plugin.figures.manners:Bearing": "engine_plugin.figures.manners:Posture",
    "engine_plugin.figures.manners:BEARINGS": "engine_plugin.figures.manners:POSTURES",
    "engine_plugin.graphics:Table": "engine_plugin.render.buffers:BufferTexture",
    "engine_plugin.looks:Look": "engine_plugin.render.appearance:Appearance",
    "engine_plugin.looks:lots": "engine_plugin.render.appearance:seeded_random",
    "engine_plugin.models:load_model": "engine_plugin.assets.loading:load_animated",
    "engine_plugin.scenery.mesh:Mesh": "engine_plugin.scenery.mesh:MeshBuilder",
    "engine_plugin.scenery.site:Site": "engine_plugin.scenery.site_plan:SitePlan",
    "engine_plugin.viewer.capture:Studio": "engine_plugin.viewer.capture:OffscreenViewer",
    "engine_plugin.viewer.director:Director": "engine_plugin.viewer.camera_modes:CameraModes",
    "engine_plugin.viewer.keys:Key": "engine_plugin.viewer.shortcuts:Shortcut",
    "engine_plugin.viewer.keys:keys_by_topic": "engine_plugin.viewer.shortcuts:shortcuts_by_topic",
    "engine_plugin.viewer.overlays:DensityMap": "engine_plugin.viewer.overlays:DensityOverlay",
    "engine_plugin.viewer.stage:Place": "engine_plugin.viewer.stage:WorldNodes",
    "engine_plugin.viewer.taping:taped": "engine_plugin.viewer.prerecord:prerecorded",
    "engine_plugin.viewer.walker:Walker": "engine_plugin.viewer.first_person:FirstPersonAvatar",
    # headless
    "headless.server.desk:Desk": "headless.server.request_handler:RequestHandler",
    "headless.server.front:Front": "headless.server.listener:Listener",
    "headless.server.peers:Allowance": "headless.server.peers:RateLimit",
    "headless.server.rehearsal:rehearse": "headless.warmup:warm_model",
    "headless.server.steward:Steward": "headless.server.permissions:Permissions",
    "headless.server.vitals:Vitals": "headless.server.metrics:Metrics",
    "headless.studies.jobs:Venue": "headless.studies.jobs:WorkerOptions",
    "headless.studies.plots.run:People": "headless.studies.plots.run:Participants",
    "headless.studies.plots.run:Run": "headless.studies.plots.run:PlottedRun",
    "headless.studies.sweep.grid:Run": "headless.studies.sweep.grid:SweepRun",
    "headless.studies.tracks:Snapshot": "headless.studies.tracks:CrowdSample",
    "headless.studies.validation.experiments.guy:Evacuation": "headless.studies.validation.experiments.guy:GuyEvacuation",
    "headless.studies.validation.experiments.guy:Hallway": "headless.studies.validation.experiments.guy:GuyHallway",
    "headless.studies.validation.experiments.guy:Passage": "headless.studies.validation.experiments.guy:GuyPassage",
    "headless.studies.validation.experiments.xue:Evacuation": "headless.studies.validation.experiments.xue:XueEvacuation",
    "headless.studies.validation.experiments.xue:Hallway": "headless.studies.validation.experiments.xue:XueHallway",
    "headless.studies.validation.experiments.xue:Passage": "headless.studies.validation.experiments.xue:XuePassage",
    "headless.studies.validation.experiments.zhou_room:Room": "headless.studies.validation.experiments.zhou_room:ZhouRoom",
    "headless.studies.validation.publishing:Outlet": "headless.studies.validation.publishing:ReportOutput",
    "headless.personality:Minds": "headless.personality:SampledPersonalities",
    "headless.personality:draw_minds": "headless.personality:sample_personalities",
    "headless.routing:Errand": "headless.routing:Destination",
    # protocol
    "protocol.network.feed:Feed": "protocol.network.subscription:Subscription",
    "protocol.network.line:Line": "protocol.network.request_socket:RequestSocket",
    "protocol.network.link:Link": "protocol.network.connection_thread:ConnectionThread",
    "protocol.network.sockets:Bell": "protocol.network.sockets:Waker",
    # scenes
    "scenes.plain_data:scene_data": "scenes.scene:scene_data",
}
