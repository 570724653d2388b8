#version 150
// The soft shade under a person, which grounds them in a game with no shadow maps.
#pragma include "lighting.glsl"

flat in float opacity;
in vec2 offset;
in vec3 position;
out vec4 pixel;

void main() {
    float near = max(1.0 - dot(offset, offset), 0.0);
    pixel = vec4(fogged(vec3(0.0), position), 0.36 * opacity * near * near);
}
