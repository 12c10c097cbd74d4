from qollapse.quantum.cache import Cache


def test_cache_drops_what_was_used_longest_ago():
    cache = Cache(4, len)
    for key in ("ab", "cd", "ab", "ef"):
        cache.get(key, key.upper)
    assert [cache.get(key, str) for key in ("ab", "ef", "cd")] == ["AB", "EF", ""]
