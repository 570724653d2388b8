#version 150
#pragma include "person.glsl"
#pragma include "treads.glsl"

in vec3 p3d_Vertex;
out vec2 offset;
out vec3 position;

void main() {
    Person person = this_person();
#if TREADS
    Flight flight = flight_of(person);
    opacity *= 1.0 - on_flight(flight, flight.count);  // a flat patch would cut through the treads
#endif
    person.lift = 0.0;
    float striding = min(person.gait / 7.0, 1.0);
    vec4 vertex = placed(person, vec3(p3d_Vertex.xy * vec2(0.36, 0.32 + 0.2 * striding) + vec2(0.0, 0.03), 0.012));
    offset = p3d_Vertex.xy;
    position = (p3d_ModelViewMatrix * vertex).xyz;
    gl_Position = p3d_ModelViewProjectionMatrix * vertex;
}
