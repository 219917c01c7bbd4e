from support import run


def test_doctor_passes():
    done = run("doctor")
    assert (done.status, done.out.count("works")) == (0, 2)
