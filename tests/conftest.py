import os

import pytest
import soundfile
from helpers import tone
from hypothesis import HealthCheck, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def wav(tmp_path):
    """Writes a sound file; by default three seconds of 50.02 Hz at 8000 samples/s."""

    def write(samples=None, sample_rate=8000, name="mains.wav", **options):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(
            path,
            tone(50.02, sample_rate, 3, 0.3) if samples is None else samples,
            sample_rate,
            **options,
        )
        return path

    return write
