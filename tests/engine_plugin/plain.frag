#version 150
#pragma include "../../engine_plugin/render/shaders/lighting.glsl"

in vec3 position;
in vec3 normal;
out vec4 pixel;

void main() {
    pixel = vec4(shade(vec3(1.0), position, normal, 1.0, 0.0), 1.0);
}
