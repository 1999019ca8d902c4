from concurrent.futures import ThreadPoolExecutor

from benchmarks.classroom import hold_class, wrong_findings


def test_visitors_at_once_each_get_the_result_of_a_lone_run(server):
    with ThreadPoolExecutor(1) as pool:  # Playwright has this thread's event loop
        visits = pool.submit(hold_class, server, range(8), changes=2, pause_s=0, generations=30).result()
    assert len({sentence for seen in visits for _, _, sentence in seen.findings}) == 8 * 2 + 3
    assert wrong_findings(visits) == 0
