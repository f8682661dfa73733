from sec_fast.report.averages_text import interval_text


def test_an_interval_of_orders_of_magnitude_is_called_undetermined():
    assert interval_text((950.2, 12_049.7), "mn") == "950–12,050"
    assert interval_text((1.0, 1.25), "dispersity", 4, " to ") == "1.0000 to 1.2500"
    assert interval_text((11.0, 4.6e8), "mw") == "undetermined"
