// Whether a body sits this step out. With `sleep: false`, every island is restless.
uniform Points islands;
uniform Points unrest;

bool sleeps(int body, vec3 velocity, vec3 spin) {
    if (traits_of(body).inverse_mass > 0.0) return unrest_restless(int(islands_label(body))) == 0.0;
    return velocity == vec3(0.0) && spin == vec3(0.0);
}
