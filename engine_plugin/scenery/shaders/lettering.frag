#version 150

#pragma include "../../render/shaders/lighting.glsl"

uniform sampler2D p3d_Texture0;

in vec3 position;
in vec2 texel;

out vec4 fragment;

const vec3 GILT = vec3(0.98, 0.92, 0.76);

void main() {
    fragment = vec4(fogged(GILT, position), texture(p3d_Texture0, texel).a);
}
