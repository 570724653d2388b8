#version 150

#define SHADOW_OFFSET 0.05
#pragma include "../../render/shaders/lighting.glsl"

uniform sampler2DArray patterns;

in vec3 position;
in vec3 normal;
in vec4 colour;
in vec3 texel;
in vec2 wall;

out vec4 fragment;

void main() {
    float tone = texture(patterns, texel).r * 2.0;
    // A wall is darker at its foot, and above that gains the light that the ground throws back.
    float occlusion = 1.0 + wall.y * (0.32 * clamp(wall.x * 0.6, 0.0, 1.0) - 0.1);
    float opacity = colour.a < 1.0 ? colour.a * (tone * 4.0 - 3.0) : 1.0;
    fragment = vec4(shade(colour.rgb * tone, position, normal, occlusion, 0.0), clamp(opacity, 0.0, 1.0));
}
