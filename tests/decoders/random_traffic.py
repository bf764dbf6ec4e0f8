"""Seeded damage: glitches, same-tick edges, unknown levels and cut captures."""


def damaged(rng, waveform, lines, with_x):
    edges = [edge for line in lines for edge in waveform.edges_ns(line)] or [0]
    for _ in range(rng.choice((0, 0, 1, 3, 8))):
        line, at = rng.choice(lines), rng.choice(edges) + rng.choice((0, 0, 20, 50, 400))
        width = rng.choice((10, 50, 60, 300))
        if with_x and rng.random() < 0.5:
            waveform.set(line, "x", at=at).set(line, rng.randint(0, 1), at=at + width)
        else:
            waveform.glitch(line, at, width)
    start = rng.choice((0, 0, rng.choice(edges) // 2))
    end = rng.choice((None, None, start + rng.choice(edges) + 1))
    return waveform.capture(rng.choice((None, "100MHz", "24MHz", "4MHz")), start, end)
