import numpy as np
import pytest

from tests.dsp.walks import read, settled, slope, stand, walk

# Yamazaki et al. 2009, Table 3, the walking cells: grade %, km/h, VM, measured VO2.
TABLE_3 = [
    (-15, 2.7, 159, 8.2), (-10, 2.9, 157, 8.6), (-5, 3.0, 154, 8.6), (0, 3.0, 151, 11.1),
    (5, 3.1, 154, 13.2), (10, 2.8, 144, 15.6), (15, 2.5, 137, 17.6),
    (-15, 3.7, 236, 10.8), (-10, 3.9, 220, 9.3), (-5, 4.0, 213, 9.9), (0, 4.0, 198, 12.9),
    (5, 4.2, 203, 16.5), (10, 3.8, 190, 20.0), (15, 3.3, 178, 22.3),
    (-15, 4.6, 322, 10.8), (-10, 4.8, 293, 10.5), (-5, 5.0, 284, 12.1), (0, 5.0, 267, 15.9),
    (5, 5.2, 272, 21.2), (10, 4.7, 253, 24.8), (15, 4.1, 223, 27.2), (0, 5.9, 343, 20.0),
]  # fmt: skip


def rise_m_min(grade_pct, kmh):
    return kmh * 1000 / 60 * np.sin(np.arctan(grade_pct / 100))


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def test_the_whole_pipeline_reproduces_table_3():
    vm_of_a_tenth_g = (settled(on_slope(walk(110, bounce_g=0.1), 0), "yamazaki") - 3.6) / 0.044 + 13
    modelled, estimated = [], []
    for grade_pct, kmh, vm, measured in TABLE_3:
        accel_g = walk(200, bounce_g=0.1 * vm / vm_of_a_tenth_g)
        readings = on_slope(accel_g, rise_m_min(grade_pct, kmh))
        modelled.append(settled(readings, "yamazaki") - measured)
        estimated.append(settled(readings) - measured)
    assert rms(modelled) < 1.2
    assert rms(estimated) < 1.8  # our own estimate, which was not fitted to this table


def on_slope(accel_g, m_min):
    return read(accel_g=accel_g, altitude_m=slope((len(accel_g) // 50, m_min)))


@pytest.mark.parametrize(("accel_g", "m_min"), [(stand(110), 0), (walk(110), -40)], ids=range(2))
def test_rest_is_its_floor(accel_g, m_min):
    assert settled(on_slope(accel_g, m_min), "yamazaki") == pytest.approx(3.6, abs=0.3)


def test_it_is_null_without_altitude():
    assert read(accel_g=walk(70))[-1]["models"]["yamazaki"] is None
