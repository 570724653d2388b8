"""Every import path and name of an earlier release that has since moved. `alias_importer` serves them.

Paths leave out the leading "jostle.".
"""

# An old module, and the modules that now hold its names, searched in this order. The old module may
# still exist and have lost only some names. A folder that is gone needs no row of its own.
MOVED_MODULES: dict[str, str | tuple[str, ...]] = {
    # cli
    # engine_plugin
    "engine_plugin.baked": "engine_plugin.render.bake_cache",
    "engine_plugin.cast": "engine_plugin.character_mix",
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
    # protocol
    # scenes
}

# "old.module:OldName", and "new.module:NewName".
RENAMED: dict[str, str] = {
    # cli
    # engine_plugin
    "engine_plugin.cast:Cast": "engine_plugin.character_mix:CharacterMix",
    "engine_plugin.characters.rig:Mesh": "engine_plugin.characters.rig:SkinnedMesh",
    "engine_plugin.comings:Comings": "engine_plugin.events:CrowdEvents",
    "engine_plugin.culling:Sight": "engine_plugin.render.culling:CameraView",
    "engine_plugin.drawing:Drawing": "engine_plugin.render.renderer:CrowdRenderer",
    "engine_plugin.figures.loft:Material": "engine_plugin.figures.loft:FigureMaterial",
    "engine_plugin.figures.manners:Bearing": "engine_plugin.figures.manners:Posture",
    "engine_plugin.figures.manners:BEARINGS": "engine_plugin.figures.manners:POSTURES",
    "engine_plugin.graphics:Table": "engine_plugin.render.buffers:BufferTexture",
    "engine_plugin.looks:Look": "engine_plugin.render.appearance:Appearance",
    "engine_plugin.looks:lots": "engine_plugin.render.appearance:seeded_random",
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
    # protocol
    # scenes
}
