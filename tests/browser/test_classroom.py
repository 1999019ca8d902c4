from benchmarks.classroom import hold_class, wrong_findings


def test_visitors_at_once_each_get_the_result_of_a_lone_run(server):
    visits = hold_class(server, visitors=8, changes=2, pause_s=0, generations=30)
    assert len({sentence for seen in visits for _, _, sentence in seen.findings}) == 8 * 2 + 3
    assert wrong_findings(visits) == 0
