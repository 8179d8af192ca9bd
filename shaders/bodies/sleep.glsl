// Whether a body sits this step out. With `sleep: false`, every island is restless.
uniform Points islands;
uniform Points unrest;

bool sleeps(int body) {
    if (traits_of(body).inverse_mass > 0.0) return unrest_restless(int(islands_label(body))) == 0.0;
    return motion_velocity(body) == vec3(0.0) && motion_spin(body) == vec3(0.0);
}
