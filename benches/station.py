"""Project files for a through station of any size, laid out as the samples are."""

import json
from pathlib import Path


def write_station(platforms: int) -> str:
    """Takes the properties from the sample in the current folder, and returns the new file's name."""
    numbers = range(1, platforms + 1)
    lines = ['model = "locking.xmi"', "[objects]", *(f'platform{n} = {{ class = "Track" }}' for n in numbers)]
    for side in ("west", "east"):
        lines += [f'{side}_line = {{ class = "Track" }}', f'{side}_signal = {{ class = "Signal" }}']
        lines += [f'{side}_point{n} = {{ class = "Point" }}' for n in numbers[:-1]]
    for side, opposite in (("west", "east"), ("east", "west")):
        for n in numbers:
            links = {
                "tracks": [f"{side}_line", f"platform{n}"],
                "left_points": [f"{side}_point{before}" for before in range(1, n)],
                "right_points": [f"{side}_point{n}"] if n < platforms else [],
                "entry_signal": [f"{side}_signal"],
                "conflicts": [f"{side}_route{other}" for other in numbers if other != n] + [f"{opposite}_route{n}"],
            }
            roles = ", ".join(f"{role} = {json.dumps(objects)}" for role, objects in links.items())
            lines.append(f'{side}_route{n} = {{ class = "Route", {roles} }}')
    _, heading, properties = Path("station-2.toml").read_text().partition("[[property]]")
    name = f"station-{platforms}.toml"
    Path(name).write_text("\n".join([*lines, heading + properties]))
    return name
