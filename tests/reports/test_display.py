import pytest

from mureactor.reports.display import cell_text
from mureactor.studies.findings import Amount


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (Amount(58e-6, "m"), "58 µm"),
        (Amount(1.12, "m"), "1.12 m"),
        (Amount(1_246_680, "Pa"), "1247 kPa"),
        (Amount(36.8, "Pa"), "36.8 Pa"),
        (Amount(273.15, "K"), "0 °C"),
        (Amount(2, "K", difference=True), "2 K"),
        (Amount(1e-6 / 60, "m^3/s"), "1 mL/min"),
        (Amount(1.38e-9, "m^2/s"), "1.38e-9 m²/s"),
        (Amount(99_999.7), "100000"),
    ],
)
def test_amounts_read_as_an_engineer_would_write_them(amount, text):
    assert cell_text(amount) == text
