#version 150
#pragma include "person.glsl"
#pragma include "treads.glsl"

const int HEAD = 3, HAND = 6, THIGH = 7, SKIRT_FRONT = 11, SKIRT_BACK = 12, LEFT = 9;
const int SKIN = 0, HAIR = 1, TOP = 2, BOTTOM = 3, ACCENT = 5, SHIRT = 6, FACE = 8, BODICE = 10;
const int LEGS = 2, SKIRT = 3, SHOES = 5, CARRIED = 9;
const vec3 NECK = vec3(0.0, 0.0, 1.55), WRIST = vec3(0.186, 0.0, 0.875);
const float HEAD_SCALE = 1.09;

uniform samplerBuffer jostle_shapes;  // three texels a point: see `Loft.texels`
in vec3 p3d_Vertex;                   // first point, points a variant, slot

#if !DEPTH_ONLY
out vec3 position;
out vec3 normal;
out float occlusion;
flat out vec3 colour;
#if LEVEL < 2
out vec3 at_rest;
flat out vec3 second_colour;
flat out ivec2 paint;  // what part this is, and the bits of `wardrobe._details`
flat out float eyelids;
#endif
#endif

vec3 colour_of(Person person, int material, float over) {
    bool cloth = material >= TOP && material <= SHIRT;
    vec3 own = unpack_colour(cloth && over >= 0.0 ? over : look(person, 2 + (material >> 2))[material & 3]);
    return cloth && over >= 0.0 && material != TOP && material != SHIRT ? own * 0.8 : own;
}

// See `climb`. The front of a skirt is lifted by the thigh.
float leg_segment(int bone) {
    int own = bone > SKIRT_BACK ? bone - LEFT : bone;
    return own == SKIRT_FRONT ? 2.0 : own == SKIRT_BACK ? 0.0 : float(clamp(own - THIGH + 1, 0, 3));
}

void main() {
    Person person = this_person();
    vec4 worn = look(person, 1);
    ivec3 outfit = ivec3(worn.xyz);
    int slot = int(p3d_Vertex.z);
    int variant = (slot < 6 ? outfit.x >> 4 * slot : outfit.y >> 4 * (slot - 6)) & 15;
    int texel = 3 * (int(p3d_Vertex.x) + variant * int(p3d_Vertex.y));
    vec4 shape = texelFetch(jostle_shapes, texel);
    vec4 surface = texelFetch(jostle_shapes, texel + 1);
    vec4 flesh = texelFetch(jostle_shapes, texel + 2);

    ivec2 bones = ivec2(int(flesh.z) & 31, int(flesh.z) >> 5);
    vec3 point = shape.xyz + vec3(flesh.xy * person.body.z, 0.0);
    if (slot == SKIRT) {  // on a lap it lies flat, and does not stand out as a hoop
        float fall = 1.0 - smoothstep(0.6, 0.92, shape.z);
        vec2 lap = vec2(0.185, mix(0.13, 0.075, fall));
        point.xy += (clamp(shape.xy, vec2(-lap.x, mix(-0.15, -0.04, fall)), lap) - shape.xy) * person.crouch * min(4.0 * fall, 1.0);
    }
    vec3 facing = surface.xyz;
    float of_head = bones.x == HEAD ? 1.0 - flesh.w : bones.y == HEAD ? flesh.w : 0.0;
    point = NECK + (point - NECK) * mix(1.0, HEAD_SCALE + worn.w, of_head) - vec3(0.0, 0.0, 0.012 * of_head);
    if (slot == CARRIED && bones.x == HAND) point = mix(point, WRIST, person.acting);  // hands are needed
    mat3x4 pose = bone(person, bones.x);
#if LEVEL < 2
    pose = pose * (1.0 - flesh.w) + bone(person, bones.y) * flesh.w;
    mat3 head_turn = gaze(person, of_head);
    point = NECK + head_turn * (point - NECK);
    facing = head_turn * facing;
#endif
    point = vec4(point, 1.0) * pose;
    facing = vec4(facing, 0.0) * pose;
    float segment = mix(leg_segment(bones.x), leg_segment(bones.y), LEVEL < 2 ? flesh.w : 0.0);
    climb(person, point, facing, (shape.x > 0.0 ? 1.0 : -1.0) * (slot == SKIRT ? min(segment, 1.0) : segment));
    float of_leg = slot == LEGS || slot == SHOES ? clamp((0.9 - shape.z) / 0.8, 0.0, 1.0) : 0.0;
    point.xy += redirected_step(person, shape.x > 0.0 ? of_leg : -of_leg);
    vec4 vertex = placed(person, point);
    gl_Position = p3d_ModelViewProjectionMatrix * vertex;

#if !DEPTH_ONLY
    int material = int(shape.w);
    float over = person.tint;
    position = (p3d_ModelViewMatrix * vertex).xyz;
    normal = p3d_NormalMatrix * (person.turn * facing);
    occlusion = surface.w * mix(0.8, 1.0, min(point.z, 1.0));
    colour = colour_of(person, material & 7, over);
#if LEVEL < 2
    bool open_front = (outfit.z & 3) == 3;
    int beneath = slot == SHOES ? 7 : material == FACE ? HAIR : open_front ? SHIRT : SKIN;
    at_rest = shape.xyz;
    second_colour = colour_of(person, beneath, over);
    paint = ivec2(slot == SHOES ? -1 : material, over >= 0.0 ? outfit.z & ~4 : outfit.z);
    float seed = look(person, 4).w;
    eyelids = smoothstep(0.0, 0.025, abs(fract(jostle_clock.y * (0.2 + 0.1 * seed) + seed * 31.0) - 0.5));
#endif
#endif
}
