from qollapse.presets import preset


def test_rules_merge_into_as_few_as_accept_the_same_neighbourhoods():
    table = preset("pipes").rule_table
    assert (len(table.tile), len(table.merged().tile)) == (2048, 8)
