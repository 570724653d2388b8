// People who come or go lose a share of their pixels, which needs no sorting and suits shadow maps too.

flat in float opacity;

void dissolve() {
    // Steps of 1/p and 1/p^2, for the plastic number p, spread thresholds evenly over the picture.
    if (opacity < fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)))) discard;
}
