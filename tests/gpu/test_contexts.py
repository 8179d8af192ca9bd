import os
import subprocess
import sys

import pytest

from support import GL_33, NO_GL, ROOT, command, needs_mesa, particle

CORE = (
    "parabola or cosine or birth_rate or centre or identical or agree or coulomb or tip or blob or morphing"
)


@pytest.mark.slow
@needs_mesa
@pytest.mark.platforms
def test_the_physics_and_pictures_hold_in_a_gl_33_context():
    chosen = ["tests/effects", "tests/render/test_vectors.py", "-k", f"feedback and ({CORE})"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *chosen],
        cwd=ROOT,
        env=os.environ | GL_33,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout[-3000:]


@pytest.mark.slow
@needs_mesa
def test_compute_binds_one_at_a_time_in_a_gl_43_context():
    call = [sys.executable, "-m", "pytest", "-q", "tests/gpu/test_kernels.py", "-k", "compute"]
    environment = os.environ | {"MESA_GL_VERSION_OVERRIDE": "4.3"}
    result = subprocess.run(call, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:]


@pytest.mark.slow
@needs_mesa
def test_a_named_backend_is_refused_and_auto_falls_back(write, tmp_path):
    call = ("simulate", write(effects=[particle()]), "--steps", 1, "--out", tmp_path / "out.npz")
    refused = command(*call, "--backend", "compute", **GL_33)
    assert (refused.returncode, refused.stderr) == (
        1,
        "the compute backend cannot run here: it needs OpenGL 4.3, and this context is 3.3\n",
    )
    assert "backend: feedback" in command(*call, **GL_33).stderr
    assert command(*call, **NO_GL).stderr == "backend: cpu\n"


@needs_mesa
@pytest.mark.slow
def test_with_no_gl_it_names_what_to_install(tmp_path):
    result = command(cwd=tmp_path, **NO_GL)
    assert result.returncode == 1
    assert "apt install" in result.stderr
    assert "Traceback" not in result.stderr


def test_checking_and_cpu_simulation_load_no_gl():
    code = (
        "import sys, kinescene, kinescene.cli.main; kinescene.load('fountain', backend='cpu').step();"
        "assert not {'kinescene_effects.bodies', 'pyglet', 'arcade', 'trimesh', 'scipy', 'av'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
