import os
import shutil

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

LONGEST = {"install", "flowgraphs", "conformance", "papers", "serving", "neighbours", "failures"}


def pytest_collection_modifyitems(items):
    """The longest files first, so that the workers end together."""
    items.sort(key=lambda item: item.path.stem.removeprefix("test_") not in LONGEST)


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


@pytest.fixture(scope="module")
def browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    # As root Chromium has no sandbox. It resolves no name, so a page cannot lean on the internet.
    for flag in ("headless=new", "no-sandbox", "window-size=1200,2400", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as driver:
        yield driver
