#version 150
#pragma include "person.glsl"
#pragma include "treads.glsl"

uniform float jostle_height;
in vec3 p3d_Vertex;
in vec4 bones;
in vec4 weights;
in vec3 parts;  // how much of the head this is; how much of a foot, negative on the left; segment of a leg
in vec3 facing;
in vec2 uv;
in vec3 paint;

#if !DEPTH_ONLY
out vec3 position;
out vec3 normal;
out vec2 on_texture;
out vec3 colour;
flat out vec4 over;
#endif

void main() {
    Person person = this_person();
    mat3x4 pose = bone(person, int(bones.x));
#if LEVEL < 2
    pose = pose * weights.x + bone(person, int(bones.y)) * weights.y
         + bone(person, int(bones.z)) * weights.z + bone(person, int(bones.w)) * weights.w;
#elif LEVEL == 2
    pose = (pose * weights.x + bone(person, int(bones.y)) * weights.y) / (weights.x + weights.y);
#endif
    vec3 point = vec4(p3d_Vertex, 1.0) * pose;
    vec3 outward = vec4(facing, 0.0) * pose;
#if LEVEL < 2
    vec3 neck = pose_row(person, POSE_ROWS - 2).xyz;
    mat3 head_turn = gaze(person, parts.x);
    point = neck + head_turn * (point - neck);
    outward = head_turn * outward;
#endif
    climb(person, point, outward, parts.z);
    point.xy += redirected_step(person, parts.y);
    float above_hips = max(point.z / jostle_height - 0.52, 0.0);
    point.y += look(person, 5).x * jostle_height * 2.5 * above_hips * above_hips;
    vec4 vertex = placed(person, point);
    gl_Position = p3d_ModelViewProjectionMatrix * vertex;

#if !DEPTH_ONLY
    position = (p3d_ModelViewMatrix * vertex).xyz;
    normal = p3d_NormalMatrix * (person.turn * outward);
    on_texture = uv;
    colour = paint * unpack_colour(look(person, 2).x);
    over = vec4(unpack_colour(max(person.tint, 0.0)), step(0.0, person.tint));
#endif
}
