#version 150

#pragma include "../../render/shaders/lighting.glsl"

in vec3 position;
in vec4 colour;

out vec4 fragment;

void main() {
    fragment = vec4(fogged(colour.rgb, position), colour.a);
}
